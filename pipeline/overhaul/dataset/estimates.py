"""Estimates with standard errors, from sums per batch.

Any smooth function of the counters' means gets its error by the jackknife over batches, so ratios
and paired differences need no formula of their own.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from overhaul.space import Array

Z95 = 1.96
SEARCH, CONFIRMATION = 0, 1
"""Streams: disjoint ranges of replications. No fit or search reads the second."""


@dataclass(frozen=True)
class Estimate:
    """A simulated value, its standard error, and the ends of its 95% interval."""

    mean: float
    se: float
    low: float
    high: float

    @property
    def is_bound(self) -> bool:
        """Whether it is a probability that the sample could only bound."""
        return self.low < self.high and self.mean in (self.low, self.high)

    @property
    def half_width(self) -> float:
        return (self.high - self.low) / 2


def resampled_means(sums: Array, sizes: NDArray[np.int64]) -> Array:
    """Along the batch axis: the means of everything, then the means without each batch in turn."""
    total = sums.sum(axis=-2, keepdims=True)
    counts = sizes.sum() - np.concatenate([[0], sizes])
    with np.errstate(all="ignore"):
        return np.concatenate([total, total - sums], axis=-2) / counts[:, None]


def mean_and_error(resampled: Array, sizes: NDArray[np.int64]) -> tuple[Array, Array]:
    """From a function's values on `resampled_means`, along the last axis."""
    mean, n = resampled[..., 0], float(sizes.sum())
    with np.errstate(all="ignore"):
        # Each is the batch's sum less what the mean expects of it, in the function's units.
        residuals = (mean[..., None] - resampled[..., 1:]) * (n - sizes)
        error = np.sqrt((residuals**2).sum(axis=-1) / (n * n - (sizes * 1.0) @ sizes))
        return mean, np.where(error < 1e-12 * np.abs(mean), 0.0, error)


def unseen_below(trials: Array) -> Array:
    """The 95% upper bound on the probability of what never happened in this many trials."""
    return np.asarray(-np.expm1(math.log(0.05) / np.maximum(trials, 1)))


def with_unseen(estimate: Estimate, trials: float) -> Estimate:
    """A probability of 0 or 1 in a sample gets its bound, and the error that would give it."""
    if estimate.se != 0 or estimate.mean not in (0, 1):
        return estimate
    mean, width = estimate.mean, float(unseen_below(np.array(trials)))
    return Estimate(mean, width / Z95, max(mean - width, 0.0), min(mean + width, 1.0))


def estimate_of(resampled: Array, sizes: NDArray[np.int64]) -> Estimate:
    from scipy.special import stdtrit

    mean, se = map(float, mean_and_error(resampled, sizes))
    # Satterthwaite's count, since the large batches carry most of the variance.
    degrees = float(sizes.sum()) ** 2 / float((sizes * 1.0) @ sizes) - 1
    half_width = se * float(stdtrit(degrees, 0.975)) if degrees > 0 else math.nan
    return Estimate(mean, se, mean - half_width, mean + half_width)
