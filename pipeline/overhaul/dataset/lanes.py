"""Averages over uncertain parameters, from replications that are dealt out among their values.

Replication r belongs to *lane* r mod K, and lane k always has the k-th value of each parameter.
Sums are kept by lane, a measure is worked out in each, and the lanes are averaged. So the average
of a cost rate is a mean of ratios, whatever the sizes of the batches, and every point sees the same
values on the same random numbers. Parameters that only prices read need no lanes: the same sums
serve all their values.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from overhaul.dataset.controls import controlled_means
from overhaul.space import Array

Counts = NDArray[np.int64]
Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Lanes:
    values: dict[str, list[float]]
    """Of each parameter: equally many, and equally likely."""
    simulated: list[str]
    """The parameters that change a history."""
    by_history: bool
    """Whether single replications are stored, which makes columns by lane needless."""

    @property
    def width(self) -> int:
        return len(next(iter(self.values.values())))

    @property
    def count(self) -> int:
        return self.width if self.simulated else 1

    @property
    def has_columns(self) -> bool:
        return bool(self.simulated) and not self.by_history

    def at(self, replication: int) -> dict[str, float]:
        return {name: values[replication % self.width] for name, values in self.values.items()}

    def columns(self, counters: Sequence[str]) -> tuple[str, ...]:
        """As they are stored."""
        if not self.has_columns:
            return tuple(counters)
        return tuple(f"{name}@{lane}" for lane in range(self.count) for name in counters)

    def counters(self, columns: Sequence[str]) -> tuple[str, ...]:
        if not self.has_columns:
            return tuple(columns)
        return tuple(name.removesuffix("@0") for name in columns[: len(columns) // self.count])

    def sizes(self, boundaries: Counts) -> Counts:
        """The replications in each batch and lane."""
        return np.diff(before(boundaries[:, None], np.arange(self.count), self.count), axis=0)


def before(replications: Counts, lane: int | Counts, lanes: int) -> Counts:
    """How many of the first replications are in the lane."""
    return (replications - lane + lanes - 1) // lanes


def resampled_sizes(sizes: Counts) -> Counts:
    """By lane: all replications, then all but each batch's."""
    return np.vstack([sizes.sum(axis=0), sizes.sum(axis=0) - sizes])


def lane_means(sums: Array, sizes: Counts, controls: Sequence[int] = ()) -> Array:
    """From sums by point, batch, lane and counter. NaN where a lane is left empty."""
    total = sums.sum(axis=1, keepdims=True)
    counts = resampled_sizes(sizes)[..., None]
    means = np.concatenate([total, total - sums], axis=1) / np.where(counts, counts, np.nan)
    # A control has a mean of zero in every lane, but other slopes in each.
    for lane, own in enumerate(sizes.T) if controls else ():
        if len(batches := np.flatnonzero(own)) > 1:
            controlled = controlled_means(sums[:, batches, lane], own[batches], controls)
            means[:, :, lane] = controlled[:, :1]
            means[:, 1 + batches, lane] = controlled[:, 1:]
    return means


def without_bias(resampled: Array, sizes: Counts) -> Array:
    """A lane has few replications, so a ratio's bias is taken off: that of the jackknife.

    This is its form for groups of unequal size, and it leaves a plain mean as it is.
    """
    whole, left = resampled[:, :1], resampled_sizes(sizes)
    with np.errstate(all="ignore"):
        shifts = (resampled[:, 1:] - whole) * (left[1:] / left[0])
        bias = np.where(left[1:] > 0, shifts, 0).sum(axis=1, keepdims=True)
        return resampled - np.where(np.isfinite(bias) & (abs(bias) > 1e-11 * abs(whole)), bias, 0)


def averaged(resampled: Array, sizes: Counts, among: Mask | bool = True) -> Array:
    """Over the last axis. An empty lane is passed over, and the jackknife counts that as error."""
    counted = np.broadcast_to((resampled_sizes(sizes) > 0) & among, resampled.shape[-2:])
    with np.errstate(all="ignore"):
        return np.asarray(np.where(counted, resampled, 0).sum(axis=-1) / counted.sum(axis=-1))
