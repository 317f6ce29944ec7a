"""What is known of each unit's life, in ages."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from overhaul.space import Array

Mask = NDArray[np.bool_]
Places = NDArray[np.intp]
Record = tuple[float, float, float, float]


def sums_by(places: Places, weights: Array, size: int) -> Array:
    return np.bincount(places, weights, size).astype(float)


@dataclass(frozen=True)
class Records:
    """Each is `count` units, watched from the age `entry`, that failed between `low` and `high`.

    The two are equal where the age at failure is known. `high` is infinite for a suspension.
    """

    low: Array
    high: Array
    entry: Array
    count: Array

    @classmethod
    def of(cls, records: Sequence[Record]) -> "Records":
        """Sorted and with like records merged, so that the order of rows changes no digit."""
        table = np.array(records, dtype=float).reshape(-1, 4)
        distinct, which = np.unique(table[:, :3], axis=0, return_inverse=True)
        low, high, entry = distinct.T
        return cls(low, high, entry, sums_by(which.ravel(), table[:, 3], len(distinct)))

    @cached_property
    def is_failure(self) -> Mask:
        return np.isfinite(self.high)

    @cached_property
    def is_exact(self) -> Mask:
        return self.low == self.high

    @property
    def failures(self) -> int:
        return self.number(self.is_failure)

    @cached_property
    def middle(self) -> Array:
        """The age at which each record ends, or the middle of its interval."""
        return np.where(self.is_failure, self.low / 2 + self.high / 2, self.low)

    @property
    def exposure(self) -> float:
        """The time that all units together were watched."""
        return float(self.count @ (self.middle - self.entry))

    def number(self, chosen: Mask) -> int:
        return round(self.count[chosen].sum())

    def divided_by(self, scale: float) -> "Records":
        return Records(self.low / scale, self.high / scale, self.entry / scale, self.count)
