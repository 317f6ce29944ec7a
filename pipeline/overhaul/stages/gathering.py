"""Reading from an open dataset what the report shows beyond the result."""

from collections import defaultdict
from typing import TYPE_CHECKING

import numpy as np

from overhaul.errors import StudyError
from overhaul.optimise.asking import Request
from overhaul.optimise.brief import Finding
from overhaul.problem.briefing import headline
from overhaul.problem.spending import counter_means, spending_of
from overhaul.report.evidence import Evidence, Simulated
from overhaul.space import Point
from overhaul.stages import storing
from overhaul.stages.baseline import Outcome
from overhaul.stages.sampling import Sampler

if TYPE_CHECKING:
    from overhaul.dataset.store import Store

_MOST_POINTS = 400
_MOST_VALUES = 20_000_000  # batch sums read for them
_MOST_MEASURES = 12


def gather(
    store: "Store", sampler: Sampler, finding: Finding, other: Outcome | None = None
) -> Evidence:
    goal, point, spending = sampler.goal, finding.point, None
    if batches := finding.confirmation_batches:
        spending = spending_of(goal, point, counter_means(goal, store, point, batches))
    baseline = (other.baseline, other.spending) if other else (None, None)
    return Evidence(_simulated(store, sampler), spending, *baseline)


def _simulated(store: "Store", sampler: Sampler) -> Simulated | None:
    goal = sampler.goal
    if goal.problem.space.size == 1 or goal.draws:
        return None
    try:
        held = storing.searched_points(goal.problem, store)
    except StudyError:
        return None
    each = len(goal.counters) * max(batches for _, batches in held)
    most = min(len(held), _MOST_POINTS, max(_MOST_VALUES // each, 20))
    # Drawn, since a stride can fall in step with a factorial design.
    sample = np.sort(np.random.default_rng(0).choice(len(held), most, replace=False))
    alike: dict[int, list[Point]] = defaultdict(list)
    for point, batches in (held[row] for row in sample):
        alike[batches].append(point)
    margins = [constraint.margin for constraint in goal.constraints]
    names = headline(goal)[:_MOST_MEASURES] + [n for x in margins for n in x.inputs]
    asked = list(dict.fromkeys([*names, *(margin.name for margin in margins)]))
    answers = [sampler.answer(Request("", points, n, asked)) for n, points in alike.items()]
    means = {name: np.concatenate([answer.means(name) for answer in answers]) for name in asked}
    matrix = goal.problem.space.encode([point for points in alike.values() for point in points])
    feasible = goal.problem.space.allows(matrix)
    for margin in margins:
        feasible &= means[margin.name] >= 0
    return Simulated(matrix, {name: means[name] for name in names}, feasible, len(held))
