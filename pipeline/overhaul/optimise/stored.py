"""The search on what is stored already: the same windows, with no new simulation."""

from collections.abc import Sequence

import numpy as np

from overhaul.optimise import windows
from overhaul.optimise.asking import Asking, Meter
from overhaul.optimise.brief import Brief, Finding
from overhaul.optimise.fitting import Fit
from overhaul.optimise.judging import leader
from overhaul.optimise.settling import BACK_OFF
from overhaul.space import Array, Point, Space

Held = Sequence[tuple[Point, int]]
"""Points, each with the number of batches that is stored for it."""
_LABEL = "Reading"
_LEAST_SPREAD = 0.7


def search_stored(brief: Brief, meter: Meter, held: Held) -> Asking[Finding]:
    fit = yield from _fit(brief, meter, brief.space, held)
    point = fit.optimum().point
    every = brief.space.encode([point for point, _ in held])
    for _ in range(brief.rounds - 1):
        # A budget gives later, smaller windows more replications, which are worth going after.
        smaller = fit.next_window(point, shrink=True)
        shrink = _richest(smaller, held)[1] > fit.observed.batches or fit.should_shrink(point, 1)
        window = fit.next_window(point, shrink)
        if window == fit.window or not windows.holds(window, every).any():
            break
        closer = yield from _fit(brief, meter, window, held)
        if not windows.holds(closer.domain, window.encode([point]))[0]:
            break
        fit, point = closer, closer.optimum().point
    shifts, errors = yield from _levels(fit, meter, held, point)
    if brief.margins:
        point = fit.optimum(list(shifts - BACK_OFF * errors)).point
    if len(fit.observed.points) >= fit.domain.size:
        point = fit.observed.points[leader(brief, fit.observed, list(shifts))]
    finding = fit.finding(point)
    margins = np.array([fit.at(margin, point) for margin in brief.margins]) + shifts
    finding.margins = list(zip(margins.tolist(), errors.tolist(), strict=True))
    if len(held) < windows.enough_for(brief.space):
        finding.warnings.append(f"the surfaces rest on only {len(held)} stored points")
    return finding


def _fit(brief: Brief, meter: Meter, window: Space, held: Held) -> Asking[Fit]:
    points, batches = _richest(window, held)
    return Fit(brief, window, (yield from meter.ask(_LABEL, points, batches, brief.names)))


def _richest(window: Space, held: Held) -> tuple[list[Point], int]:
    """Enough points, spread over the window, with as many batches in common as can be had."""
    nearby = windows.points_for(window, [point for point, _ in held])
    reach = _spread(window, nearby)
    for batches in sorted({count for _, count in held}, reverse=True):
        points = windows.points_for(window, [point for point, count in held if count >= batches])
        is_enough = len(points) >= min(windows.enough_for(window), len(held))
        if is_enough and (_spread(window, points) >= _LEAST_SPREAD * reach).all():
            break
    return points, batches


def _spread(window: Space, points: list[Point]) -> Array:
    with np.errstate(all="ignore"):
        unit = np.nan_to_num(window.to_unit(window.encode(points)))
    return np.ptp(unit.clip(0, 1), axis=0)


def _levels(fit: Fit, meter: Meter, held: Held, point: Point) -> Asking[tuple[Array, ...]]:
    """Each margin's shift and its error, from the point with the most replications."""
    margins, batches = fit.brief.margins, fit.observed.batches
    errors = np.array([fit.error_near(margin, point) for margin in margins])
    inside = windows.holds(fit.domain, fit.domain.encode([point for point, _ in held]))
    richer = [pair for pair, kept in zip(held, inside, strict=True) if kept and pair[1] > batches]
    if not margins or not richer:
        return np.zeros(len(margins)), errors
    anchor, most = max(richer, key=lambda pair: pair[1])
    precise = yield from meter.ask(_LABEL, [anchor], most, fit.brief.names)
    shifts = [precise.means(margin.name)[0] - fit.at(margin, anchor) for margin in margins]
    errors = np.array([precise.errors(margin.name)[0] for margin in margins])
    return np.nan_to_num(shifts, posinf=0, neginf=0), np.nan_to_num(errors, posinf=0)
