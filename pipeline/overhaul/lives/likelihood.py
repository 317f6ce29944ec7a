"""The likelihood of censored and truncated records, and its maxima.

A record adds log f(age) for a failure at a known age, log S(age) for a suspension, or
log(S(low) - S(high)) for a failure in an interval; and each takes away log S(entry).
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import optimize

from overhaul.lives.laws import Family
from overhaul.lives.records import Mask, Records, sums_by
from overhaul.space import Array

IMPOSSIBLE = 1e300
_DEEPEST_ENTRY = 1e7  # of -log S(entry): past it, the difference from log S(age) is rounding
_MOST_RESTARTS = 4


class Likelihood:
    def __init__(self, family: Family, records: Records) -> None:
        self.family, self.records = family, records
        is_interval = records.is_failure & ~records.is_exact
        self._exact = _merged(records.low, records.count, records.is_exact)
        self._survived = _merged(records.low, records.count, ~records.is_failure)
        self._entered = _merged(records.entry, records.count, records.entry > 0)
        self._between = [x[is_interval] for x in (records.low, records.high, records.count)]

    def values(self, coordinates: Array) -> list[float]:
        return [p.value(x) for p, x in zip(self.family.parameters, coordinates, strict=True)]

    def deficit(self, coordinates: Array) -> float:
        """Minus the log-likelihood."""
        values, survival = self.values(coordinates), self.family.log_survival
        ages, counts = self._exact
        total = float(counts @ self.family.log_density(ages, *values))
        ages, counts = self._survived
        if len(ages):
            total += float(counts @ survival(ages, *values))
        low, high, counts = self._between
        if len(low):
            alive = survival(low, *values)
            total += float(counts @ (alive + np.log(-np.expm1(survival(high, *values) - alive))))
        ages, counts = self._entered
        if len(ages):
            alive = survival(ages, *values)
            total = total - float(counts @ alive) if alive[-1] > -_DEEPEST_ENTRY else math.nan
        return -total if abs(total) < IMPOSSIBLE else IMPOSSIBLE

    def best(self) -> tuple[Array, float]:
        """The coordinates of the maximum, and the deficit there."""
        starts = self.family.starts(self.records.exposure / self.records.failures)
        peaks = (_descend(self.deficit, np.array(x, dtype=float), 0.3, 1e-3) for x in starts)
        place, least = min(peaks, key=lambda peak: peak[1])
        for _ in range(_MOST_RESTARTS):  # a simplex can collapse short of the maximum
            before, (place, least) = least, _descend(self.deficit, place, 0.01, 1e-9)
            if before - least < 1e-3:
                break
        return place, least

    def profile(self, index: int, best: Array) -> Callable[[float], float]:
        """The least deficit that the other coordinates allow, for each value of this one."""
        known = {best[index]: np.delete(best, index)}

        def least_at(held: float) -> float:
            def deficit(others: Array) -> float:
                return self.deficit(np.array([*others[:index], held, *others[index:]]))

            nearest = min(known, key=lambda other: abs(other - held))
            if len(best) == 1:
                return deficit(known[nearest])
            step = min(max(abs(held - nearest), 1e-6), 0.5)
            known[held], least = _descend(deficit, known[nearest], step, step / 30, 1e-4)
            return least

        return least_at


def _descend(
    deficit: Callable[[Array], float],
    start: Array,
    step: float,
    within: float,
    level_within: float = math.inf,
) -> tuple[Array, float]:
    """By Nelder and Mead's simplex, which overflows and flat ridges do not upset."""
    simplex = np.vstack([start, start + step * np.eye(len(start))])
    options = {"initial_simplex": simplex, "xatol": within, "fatol": level_within}
    found = optimize.minimize(
        deficit, start, method="Nelder-Mead", options=options | {"maxfev": 300 * len(start)}
    )
    return found.x, float(found.fun)


def _merged(ages: Array, counts: Array, chosen: Mask) -> tuple[Array, Array]:
    distinct, which = np.unique(ages[chosen], return_inverse=True)
    return distinct, sums_by(which, counts[chosen], len(distinct))
