"""A front from what is stored already, whichever objective it was simulated for."""

import numpy as np

from overhaul.optimise.asking import Asking, Held, Meter
from overhaul.optimise.brief import Finding
from overhaul.optimise.front import windows
from overhaul.optimise.front.brief import FrontBrief
from overhaul.optimise.front.choosing import add_means, add_surfaces, unconfirmed
from overhaul.optimise.front.dominance import front_of
from overhaul.optimise.front.evolution import evolve
from overhaul.optimise.front.outlook import Outlook, as_simulated, usable
from overhaul.optimise.front.search import generations, near
from overhaul.space import Array, Point, Space

_LABEL = "Reading"
_LEAST_SPREAD = 0.8


def stored_front(brief: FrontBrief, meter: Meter, held: Held) -> Asking[Finding]:
    space = brief.usual.space
    points = [point for point, _ in held]
    unit = windows.unit_of(space, points)
    is_allowed = ((unit >= 0) & (unit <= 1)).all(axis=1) & space.allows(space.encode(points))
    allowed = [pair for pair, kept in zip(held, is_allowed, strict=True) if kept]
    if allowed and (brief.usual.is_direct or len(allowed) >= space.size):
        return (yield from _among_stored(brief, meter, allowed))
    window, earlier = space, list[Point]()
    for number in range(1, brief.usual.rounds + 1):
        observed = yield from meter.ask(_LABEL, *_richest(window, held), brief.names)
        outlook = Outlook(brief, window, usable(brief, observed))
        front = evolve(outlook, earlier, generations(space, number == brief.usual.rounds))
        window, earlier = near(brief, outlook, front, number), front.points
    finding = unconfirmed(brief, front)
    add_surfaces(finding, outlook)
    if len(held) < windows.enough_for(space):
        finding.warnings.append(f"the surfaces rest on only {len(held)} stored points")
    return finding


def _among_stored(brief: FrontBrief, meter: Meter, held: Held) -> Asking[Finding]:
    """The fewest batches pick out the front, and its points are read on all that they share."""
    points, counts = [point for point, _ in held], [count for _, count in held]
    observed = usable(brief, (yield from meter.ask(_LABEL, points, min(counts), brief.names)))
    front = front_of(as_simulated(brief, observed))
    batches = min(counts[points.index(point)] for point in front.points)
    richer = [point for point, count in held if count >= batches]
    observed = usable(brief, (yield from meter.ask(_LABEL, richer, batches, brief.names)))
    finding = unconfirmed(brief, front_of(as_simulated(brief, observed)))
    add_means(finding, brief, observed)
    return finding


def _richest(window: Space, held: Held) -> tuple[list[Point], int]:
    """Enough points, spread over the window, with as many batches in common as can be had."""
    nearby = windows.points_for(window, [point for point, _ in held])
    for batches in sorted({count for _, count in held}, reverse=True):
        points = windows.points_for(window, [point for point, count in held if count >= batches])
        is_enough = len(points) >= min(windows.enough_for(window), len(held))
        if is_enough and (_spread(window, points) >= _LEAST_SPREAD * _spread(window, nearby)).all():
            break
    return points, batches


def _spread(window: Space, points: list[Point]) -> Array:
    return np.ptp(windows.unit_of(window, points).clip(0, 1), axis=0)
