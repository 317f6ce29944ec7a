"""Control variates: counters whose true mean is known to be zero.

What such a counter shows in a sample is luck. Every other counter is regressed on the controls,
batch by batch, and read off where they are zero. The regression is repeated without each batch in
turn, so the jackknife's error includes what it costs to estimate the slopes.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from overhaul.dataset.estimates import resampled_means
from overhaul.space import Array

_FEWEST_BATCHES = 10  # that must show a thing before a slope is fitted to it
_BATCHES_PER_CONTROL = 12
_RIDGE = 0.01  # so that controls that are nearly alike get no huge slopes of opposite sign


def controlled_means(sums: Array, sizes: NDArray[np.int64], controls: Sequence[int]) -> Array:
    """As `resampled_means`, with the luck that these columns show taken out of all."""
    means, most = resampled_means(sums, sizes), len(sizes) // _BATCHES_PER_CONTROL
    if not controls or not most:
        return means
    groups = np.arange(min(len(controls), most)) * len(controls) // min(len(controls), most)
    luck = np.add.reduceat(sums[..., controls], groups, axis=-1)
    # One that has hardly been on both sides of zero would be extrapolated far beyond the sample.
    is_seen = np.minimum((luck > 0).sum(axis=-2), (luck < 0).sum(axis=-2)) >= _FEWEST_BATCHES
    with np.errstate(all="ignore"):
        explained = _explained(sums, luck * is_seen[..., None, :], sizes)
        return np.where(_varies(sums, sizes), means - explained, means)


def _explained(sums: Array, luck: Array, sizes: NDArray[np.int64]) -> Array:
    """Slopes times mean luck: on all batches, and then without each."""
    x, y = _deviations(luck, sizes), _deviations(sums, sizes)
    lengths = np.maximum(np.linalg.norm(x, axis=-2, keepdims=True), 1e-300)
    x, mean_luck = x / lengths, resampled_means(luck, sizes) / lengths
    pulls = x @ np.linalg.inv(x.mT @ x + _RIDGE * np.eye(x.shape[-1]))
    slopes = pulls.mT @ y
    explained = mean_luck @ slopes
    # Leaving a batch out moves the slopes along its pull (Sherman and Morrison).
    leverages = (pulls * x).sum(axis=-1, keepdims=True)
    steps = (y - x @ slopes) / (1 - sizes[:, None] / sizes.sum() - leverages)
    explained[..., 1:, :] -= (mean_luck[..., 1:, :] * pulls).sum(axis=-1, keepdims=True) * steps
    return np.asarray(explained)


def _deviations(sums: Array, sizes: NDArray[np.int64]) -> Array:
    """Of each batch from the mean, scaled to the spread of one replication."""
    expected = sums.sum(axis=-2, keepdims=True) * (sizes / sizes.sum())[:, None]
    return np.asarray((sums - expected) / np.sqrt(sizes)[:, None])


def _varies(sums: Array, sizes: NDArray[np.int64]) -> NDArray[np.bool_]:
    """A constant stays exact, and the count of a rare event is not pushed below zero."""
    each = sums / sizes[:, None]
    usual = np.isclose(each, np.median(each, axis=-2, keepdims=True), rtol=1e-9, atol=0)
    is_finite = np.isfinite(each).all(axis=-2, keepdims=True)
    return np.asarray(is_finite & ((~usual).sum(axis=-2, keepdims=True) >= _FEWEST_BATCHES))
