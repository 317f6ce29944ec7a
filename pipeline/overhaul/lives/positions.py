"""The points of a probability plot: the share failed by each age, estimated without a law.

Hazards are failures over units at risk, as in Kaplan and Meier's estimate with delayed entry. A
failure in an interval is shared among the ages it may have had, by Turnbull's iteration. One is
added to the units at risk, as by Herd and Johnson, so that the last failure stays on the paper.
"""

from collections.abc import Callable

import numpy as np

from overhaul.lives.records import Places, Records, sums_by
from overhaul.space import Array

_MOST_ITERATIONS = 500


def plotting_positions(
    records: Records, log_survival: Callable[[Array], Array]
) -> tuple[Array, Array]:
    """Ages and shares. Over ages at which no unit was watched, `log_survival` stands in."""
    ages = _possible_ages(records)
    hazards = _hazards(records, ages)
    logs = np.cumsum(np.log1p(-hazards)) + _unwatched(records, ages, log_survival)
    shares = -np.expm1(logs)
    is_shown = (hazards > 0.02 / (records.count.sum() + 1)) & (shares > 0) & (shares < 1)
    return ages[is_shown], shares[is_shown]


def _possible_ages(records: Records) -> Array:
    """The known ages at failure, and the ends of the innermost intervals."""
    ends = np.unique(records.high[records.is_failure])
    starts = np.concatenate([records.low, records.entry])
    is_innermost = np.diff(np.searchsorted(np.sort(starts), ends), prepend=0) > 0
    return ends[is_innermost | np.isin(ends, records.high[records.is_exact])]


def _hazards(records: Records, ages: Array) -> Array:
    def from_each(places: Places, weights: Array) -> Array:
        return np.cumsum(sums_by(places, weights, len(ages) + 1))[:-1]

    # A record is surely at risk from `entered` up to `first`, and fails before `last`.
    first = np.searchsorted(ages, records.low, "right") - records.is_exact
    last = np.searchsorted(ages, records.high, "right")
    entered = np.minimum(np.searchsorted(ages, records.entry, "right"), first)
    surely = from_each(entered, records.count) - from_each(first, records.count)
    failed = records.is_failure
    first, last, count = first[failed], last[failed], records.count[failed]

    hazards = 1 / np.arange(len(ages) + 1.0, 1, -1)
    for _ in range(_MOST_ITERATIONS):
        alive = np.concatenate([[1], np.cumprod(1 - hazards)])
        weights = count / np.maximum(alive[first] - alive[last], 1e-300)
        within = _covering(first, last, weights, len(ages))
        at_risk = (
            surely + within * alive[:-1] - _covering(first, last, weights * alive[last], len(ages))
        )
        failures = within * alive[:-1] * hazards
        before, hazards = hazards, np.clip(failures / (np.maximum(at_risk, failures) + 1), 0, 1)
        if np.abs(hazards - before).max() < 1e-9:
            break
    return hazards


def _covering(first: Places, last: Places, weights: Array, size: int) -> Array:
    """For each age, the sum of the weights of the records that may have failed at it."""
    steps = sums_by(first, weights, size + 1) - sums_by(last, weights, size + 1)
    return np.cumsum(steps)[:-1]


def _unwatched(records: Records, ages: Array, log_survival: Callable[[Array], Array]) -> Array:
    order = np.argsort(records.entry)
    ends = np.where(records.is_failure, records.high, records.low)[order]
    starts, reached = records.entry[order], np.maximum.accumulate(np.concatenate([[0], ends[:-1]]))
    is_gap = starts > reached
    losses = log_survival(starts[is_gap]) - log_survival(reached[is_gap])
    return np.concatenate([[0], np.cumsum(losses)])[np.searchsorted(starts[is_gap], ages, "right")]
