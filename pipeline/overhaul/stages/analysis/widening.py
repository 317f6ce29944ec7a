"""Intervals that also count the error of averaging over only so many values of a parameter."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from overhaul.dataset.batches import SIZES, replications_in
from overhaul.dataset.estimates import Z95, Estimate
from overhaul.optimise.asking import Observed
from overhaul.problem.briefing import headline
from overhaul.problem.goal import Goal
from overhaul.stages.analysis.variation import Smoother, Variation
from overhaul.stages.averaging import Averager
from overhaul.stages.sampling import Sampler
from overhaul.study.expressions import names_in

_WORTH_A_WARNING = 0.0025  # of the value: half of the usual 95% half-width


@dataclass(frozen=True)
class Widened(Observed):
    variations: Sequence[Mapping[str, Variation | None]]
    """For each point, by name."""

    def estimate(self, name: str, row: int = 0) -> Estimate:
        plain, variation = super().estimate(name, row), self.variations[row].get(name)
        if variation is None or not variation.error:
            return plain
        se = math.hypot(plain.se, variation.error)
        half_width = math.hypot(plain.half_width, Z95 * variation.error)
        return Estimate(plain.mean, se, plain.mean - half_width, plain.mean + half_width)

    def taking(self, rows: NDArray[np.intp]) -> "Widened":
        some, variations = super().taking(rows), [self.variations[row] for row in rows]
        return Widened(some.points, some.batches, some.resampled, variations)


def widened(sampler: Sampler, observed: Observed, stream: int) -> Observed:
    """As it is, where no parameter is uncertain."""
    goal, averager = sampler.goal, sampler.measurer
    if not isinstance(averager, Averager):
        return observed
    smoother = Smoother(goal.problem.uncertain, averager.lanes)
    series, sizes = (sampler.seed, stream, observed.batches), SIZES[: observed.batches]
    names, variations = list(filter(goal.is_by_history, observed.resampled)), []
    for point in observed.points:
        has_failed = sampler.runner and sampler.runner.failure_at(point)
        by_value = () if has_failed else averager.by_value(point, series, names)
        variations.append({name: smoother.variation(values, sizes) for name, values in by_value})
    return Widened(observed.points, observed.batches, observed.resampled, variations)


def averaging_warnings(goal: Goal, observed: Observed) -> Iterator[str]:
    """For the first point: where the values are too few, or the replications of each."""
    lanes, name = goal.problem.lanes, varying_measure(goal)
    if not (lanes and isinstance(observed, Widened)):
        return
    least = max(observed.errors(name)[0], _WORTH_A_WARNING / Z95 * abs(observed.means(name)[0]))
    if (variation := observed.variations[0].get(name)) and variation.error > least:
        yield (
            f"most of the error of {name} comes from averaging over only {lanes.width} values of "
            "each parameter; raise uncertainty.values"
        )
    if lanes.count == 1:
        return
    each = replications_in(observed.batches) // lanes.count
    if each < 2:
        yield (
            f"with fewer than {2 * lanes.count} replications, two for each value of the uncertain "
            "parameters, the intervals are wide and a ratio may be biased"
        )
    elif undefined := [n for n in headline(goal) if not np.isfinite(observed.errors(n)[0])]:
        yield (
            f"each value of the uncertain parameters had {each:,} replications, which for some "
            f"value is too few to give {', '.join(undefined)}; raise the replications, or lower "
            "uncertainty.values"
        )


def varying_measure(goal: Goal) -> str:
    """The objective. If that follows from the variables alone, then what limits it."""
    limiting = [name for condition in goal.problem.conditions for name in names_in(condition)]
    aims = [aim.name for aim in goal.aims]
    names = [name for name in (*aims, *limiting, *headline(goal)) if name in goal.measures]
    variables = set(goal.problem.space.names)
    varying = (name for name in names if not variables.issuperset(names_in(goal.nodes[name])))
    return next(varying, names[0])
