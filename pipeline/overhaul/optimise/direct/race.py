"""Racing candidates on common random numbers: each stage doubles the replications of those left."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from overhaul.dataset.batches import covering, replications_in
from overhaul.optimise.asking import LEVELLING, Asking, Meter, Observed, distinct
from overhaul.optimise.brief import Brief
from overhaul.optimise.judging import leader, ranking, violations
from overhaul.optimise.levelling import BACK_OFF_IN_A_RACE
from overhaul.space import Point

_DROPPED_AT = 3.5  # standard errors; higher than for one look, since there are many
_DECIDED_AT = 3.0
_MOST_DOUBTED = 3
_FEWEST_AFTER_HALVING = 8


def race(
    brief: Brief,
    meter: Meter,
    label: str,
    points: Sequence[Point],
    stages: range,
    *,
    halving: bool,
    allowance: float,
) -> Asking[Observed | None]:
    """The last stage that the allowance paid for, with the best point first.

    `stages` runs from the batches of the first stage to those of the last. With `halving`, the
    worse half goes at each stage even where noise leaves that in doubt.
    """
    points, batches, stop_at = distinct(points), stages.start, meter.spent + allowance
    standing = None
    while meter.spent + meter.cost(points, batches) <= stop_at:
        observed = yield from meter.ask(label, points, batches, brief.names)
        order = ranking(brief, observed, back_off(brief, observed))
        standing = observed.taking(order)
        meter.note(solver="race", proposal=standing.points[0])
        alive = _in_the_running(brief, standing)
        if halving:
            alive &= np.cumsum(alive) <= max(len(points) // 2, _FEWEST_AFTER_HALVING)
        points = [point for point, kept in zip(standing.points, alive, strict=True) if kept]
        if batches >= stages.stop:
            break
        batches = min(covering(2 * replications_in(batches)), stages.stop)
    return standing


def settle_feasibility(
    brief: Brief, meter: Meter, standing: Observed, most_batches: int
) -> Asking[Observed]:
    """Go on doubling for points that would win, while noise leaves a constraint undecided."""
    assert brief.objective is not None
    inside, outside = _decided(brief, standing)
    values, safe = standing.means(brief.objective.name), np.flatnonzero(inside)
    bar = values[safe].min(initial=np.inf)
    doubted = [row for row in np.argsort(values) if not outside[row] and values[row] < bar]
    for row in doubted[:_MOST_DOUBTED]:
        observed = standing.taking(np.array([row]))
        while observed.batches < most_batches and not np.any(_decided(brief, observed)):
            batches = min(covering(2 * replications_in(observed.batches)), most_batches)
            observed = yield from meter.ask(LEVELLING, observed.points, batches, brief.names)
        if violations(brief, observed, back_off(brief, observed))[0] == 0:
            return observed
    return standing.taking(safe) if doubted and len(safe) else standing


def _decided(brief: Brief, observed: Observed) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Which points surely meet every constraint, and which surely break one."""
    inside, outside = np.ones(len(observed.points), bool), np.zeros(len(observed.points), bool)
    for margin in brief.margins:
        means, errors = observed.means(margin.name), observed.errors(margin.name)
        inside &= means >= _DECIDED_AT * errors
        outside |= ~(means >= -_DECIDED_AT * errors)
    return inside, outside


def back_off(brief: Brief, observed: Observed) -> list[float]:
    """For each margin, from the errors of the point that is best without one."""
    row = leader(brief, observed, [0.0] * len(brief.margins))
    errors = (
        np.nan_to_num(observed.errors(margin.name)[row], posinf=0) for margin in brief.margins
    )
    return [-BACK_OFF_IN_A_RACE * float(error) for error in errors]


def _in_the_running(brief: Brief, ranked: Observed) -> NDArray[np.bool_]:
    """A point is out once it is surely infeasible, or surely worse than a surely feasible one."""
    assert brief.objective is not None
    count = len(ranked.points)
    alive, surely_feasible = np.ones(count, bool), np.ones(count, bool)
    for margin in brief.margins:
        means, errors = ranked.means(margin.name), ranked.errors(margin.name)
        surely_feasible &= means >= _DROPPED_AT * errors
        behind, doubt = ranked.differences(margin.name, 0)
        alive &= ~((means < -_DROPPED_AT * errors) & (behind < -_DROPPED_AT * doubt))
    if surely_feasible.any():
        behind, doubt = ranked.differences(brief.objective.name, int(np.argmax(surely_feasible)))
        alive &= ~(behind > _DROPPED_AT * doubt)
    alive &= np.isfinite(ranked.means(brief.objective.name))
    alive[0] = True
    return alive
