"""How many replications: a fixed number, enough for a precision, or a share of a budget."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from overhaul import limits
from overhaul.dataset.batches import covering, replications_in, within
from overhaul.dataset.estimates import SEARCH
from overhaul.optimise.asking import Asking, Meter, Observed
from overhaul.space import Array, Point

FEWEST = 2  # replications that give a standard error
FEWEST_TO_PLAN_FROM = 100  # replications, whose variance tells how many more it takes
_MOST_GROWTH = 30  # a small sample's variance is too rough to plan further ahead
_SPARE = 1.1


@dataclass(frozen=True)
class Precision:
    relative: float
    """Half the 95% interval, over the mean."""
    names: tuple[str, ...]
    least: int
    most: int


@dataclass(frozen=True)
class Effort:
    """One of the three is set."""

    replications: int | None = None
    precision: Precision | None = None
    budget: int | None = None

    @property
    def most(self) -> int:
        """The most replications for any one point."""
        return self.precision.most if self.precision else self.budget or limits.REPLICATIONS

    def batches_for_one_point(self) -> int:
        """Where there is a precision to reach, those to begin with."""
        if self.precision:
            return min(covering(self.precision.least), within(self.precision.most))
        return covering(self.replications) if self.replications else within(self.budget or 0)


def sized(
    meter: Meter,
    effort: Effort,
    label: str,
    points: Sequence[Point],
    *,
    share: float = 0,
    guess: float = 0,
    stream: int = SEARCH,
) -> Asking[tuple[int, list[str]]]:
    """The batches for each of these points, and a warning if they fall short of the precision.

    `share` is what a budget can spare for each, and `guess` what a precision is thought to need.
    """
    if effort.budget:
        return within(max(share, FEWEST)), []
    batches = effort.batches_for_one_point()
    if not (precision := effort.precision):
        return batches, []
    batches = max(batches, covering(min(guess, replications_in(within(precision.most)))))
    batches, precise = yield from _reach_precision(meter, label, points, batches, precision, stream)
    return batches, [] if precise else [_precision_missed(batches)]


def _precision_missed(batches: int) -> str:
    return (
        f"simulation.precision was not reached in {replications_in(batches):,} replications; "
        "raise simulation.precision.max"
    )


def _reach_precision(
    meter: Meter,
    label: str,
    points: Sequence[Point],
    batches: int,
    precision: Precision,
    stream: int,
) -> Asking[tuple[int, bool]]:
    """The batches that make every point precise, up to the cap, and whether they do."""
    most = within(precision.most)
    while True:
        observed = yield from meter.ask(label, points, batches, precision.names, stream)
        needed = replications_needed(observed, precision.names, precision.relative)
        has = replications_in(batches)
        if needed <= has or batches >= most:
            return batches, needed <= has
        # A long step stops short, so that the last one is planned from a good variance.
        aim = _SPARE * needed if needed < 4 * has else min(needed / 2, _MOST_GROWTH * has)
        batches = min(covering(aim), most)


def replications_needed(observed: Observed, names: Sequence[str], relative: float) -> float:
    """For the least precise point. A measure that has only been 0 so far is taken as unknown."""
    worst = 0.0
    for name in names:
        means = observed.means(name)
        rows = np.flatnonzero(np.isfinite(means))  # the others are left out of a fit
        if not len(rows):
            return math.inf
        sizes = _sizes(means[rows])
        with np.errstate(all="ignore"):
            ratios = np.nan_to_num(observed.errors(name)[rows] / sizes, nan=np.inf, posinf=np.inf)
        index = int(np.argmax(ratios))
        half_width, size = observed.estimate(name, int(rows[index])).half_width, float(sizes[index])
        worst = max(worst, half_width / size if size and math.isfinite(half_width) else math.inf)
    return replications_in(observed.batches) * min(worst / relative, 1e100) ** 2


def _sizes(means: Array) -> Array:
    """What an error is relative to. Near a zero, such as a saving's, that cannot be the mean."""
    sizes = np.abs(means)
    return np.maximum(sizes, np.median(sizes)) if means.min() <= 0 <= means.max() else sizes
