"""How many replications: a fixed number, enough for a precision, or a share of a budget."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from overhaul import limits
from overhaul.dataset.batches import covering, replications_in, within
from overhaul.optimise.asking import Asking, Meter, Observed
from overhaul.space import Point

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


def reach_precision(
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
        with np.errstate(all="ignore"):
            ratios = np.nan_to_num(observed.errors(name) / np.abs(observed.means(name)), nan=np.inf)
        estimate = observed.estimate(name, int(np.argmax(ratios)))
        known = estimate.mean != 0 and math.isfinite(estimate.half_width)
        worst = max(worst, estimate.half_width / abs(estimate.mean) if known else math.inf)
    return replications_in(observed.batches) * min(worst / relative, 1e100) ** 2
