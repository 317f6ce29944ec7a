"""Ranking a few confirmed points by paired differences, corrected for the number of pairs."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from overhaul.dataset.batches import SIZES, replications_in
from overhaul.dataset.estimates import Estimate, estimate_of, mean_and_error
from overhaul.space import Array

LEVEL = 0.05
"""The chance of calling any two different that are not."""
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Place:
    row: int
    rank: int
    difference: Estimate
    """From the first place."""
    p_value: float
    tied_with: list[int]


class Pairs:
    """`values` has a row for each contender: its value, then that without each batch in turn."""

    def __init__(self, values: Array) -> None:
        self.values, self.means = values, values[:, 0]
        self._sizes = SIZES[: values.shape[1] - 1]
        with np.errstate(all="ignore"):
            gaps, errors = zip(
                *(mean_and_error(values - row, self._sizes) for row in values), strict=True
            )
            # Equal histories can be summed in another order.
            is_rounding = np.abs(gaps) <= _ROUNDING * np.abs(self.means)
        is_same = (is_rounding & np.isfinite(gaps)) | (self.means == self.means[:, None])
        self.gaps, self.errors = np.array(gaps), np.array(errors)
        self.is_same = is_same & ~(self.errors > _ROUNDING * np.abs(self.means))

    def difference(self, row: int, other: int) -> Estimate:
        if self.is_same[row, other]:
            return Estimate(0.0, 0.0, 0.0, 0.0)
        with np.errstate(all="ignore"):
            return estimate_of(self.values[row] - self.values[other], self._sizes)

    def p_values(self, among: NDArray[np.bool_]) -> Array:
        """Two-sided and corrected, for each pair of those contenders; NaN for the others.

        All pairs count, since which one comes first is itself decided by these data.
        """
        from scipy.special import stdtr

        degrees = float(self._sizes.sum()) ** 2 / float((self._sizes * 1.0) @ self._sizes) - 1
        with np.errstate(all="ignore"):
            raw = np.nan_to_num(2 * stdtr(degrees, -np.abs(self.gaps / self.errors)), nan=1.0)
        raw[np.isinf(self.gaps)] = 0.0
        raw[self.is_same] = 1.0
        rows, columns = np.nonzero(np.triu(among & among[:, None], 1))
        corrected = np.full(raw.shape, np.nan)
        corrected[rows, columns] = corrected[columns, rows] = holm(raw[rows, columns])
        corrected[among, among] = 1.0
        return corrected

    def replications_for(self, relative: float, among: NDArray[np.bool_]) -> float:
        """To know each value, and its difference from the least, within this share of its size.

        This reads variances alone. Going on until a difference shows would find false ones.
        """
        rows = np.flatnonzero(among & np.isfinite(self.means))
        if not len(rows):
            return 0.0
        least = rows[np.argmin(self.means[rows])]
        sizes = np.maximum(np.abs(self.means[rows]), abs(self.means[least]))
        own = mean_and_error(self.values[rows], self._sizes)[1]
        with np.errstate(all="ignore"):
            shares = np.nan_to_num(np.maximum(own, self.errors[least, rows]) / sizes, posinf=1e100)
        needed = min(2 * float(shares.max()) / relative, 1e100) ** 2
        return replications_in(len(self._sizes)) * needed


def holm(p_values: Array) -> Array:
    """Holm's (1979) step-down correction, which holds however the tests depend on each other."""
    order = np.argsort(p_values, kind="stable")
    corrected = np.empty(len(order))
    corrected[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return corrected.clip(max=1.0)


def places(pairs: Pairs, is_feasible: NDArray[np.bool_], shortfalls: Array) -> list[Place]:
    """The least value first; the infeasible last, and of those the nearest to feasible first."""
    means = pairs.means.copy()
    for row, same in enumerate(pairs.is_same):  # equals keep the order that they came in
        means[row] = means[np.argmax(same)] if same.any() else means[row]
    order = np.lexsort((means, np.where(is_feasible, 0, shortfalls), ~is_feasible)).tolist()
    p_values = pairs.p_values(is_feasible & ~np.isnan(means))
    first = leader = order[0]
    ranks: dict[int, int] = {}
    for position, row in enumerate(order, start=1):
        if row == first or p_values[first, row] > LEVEL:
            ranks[row] = 1
        elif p_values[leader, row] > LEVEL:
            ranks[row] = ranks[leader]
        else:
            leader, ranks[row] = row, position
    return [
        Place(
            row,
            ranks[row],
            pairs.difference(row, first),
            float(p_values[first, row]),
            [other for other in order if other != row and p_values[row, other] > LEVEL],
        )
        for row in order
    ]
