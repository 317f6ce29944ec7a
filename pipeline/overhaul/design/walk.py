"""Sampling a feasible region too thin for rejection, with a crowd of random walkers.

A walker takes any step that does not add to its violation of the constraints. Outside the region
that is a descent towards it; inside, it is a Metropolis walk whose long-run law is uniform.
"""

from collections.abc import Iterator

import numpy as np

from overhaul.design.rows import from_shares
from overhaul.space import Array, Space

_WALKERS = 1024
_STEPS_PER_ROUND = 20
_ROUNDS_TO_ARRIVE = 40
_ROUNDS_TO_SPREAD = 15


def walk(space: Space, starts: Array, rng: np.random.Generator) -> Iterator[Array]:
    """Blocks of unrounded rows from the best of `starts` (unit rows); one, if none is feasible."""
    crowd = _Crowd(space, starts, rng)
    for _ in range(_ROUNDS_TO_ARRIVE):
        if not crowd.violations.any():
            break
        crowd.advance()
        crowd.regroup()
    if crowd.violations.all():
        # Rounding may yet land them on a region without volume, such as one corner.
        yield from_shares(space, crowd.unit)
        return
    for _ in range(_ROUNDS_TO_SPREAD):
        crowd.advance()
    while True:
        yield from_shares(space, crowd.unit)
        crowd.advance()


class _Crowd:
    def __init__(self, space: Space, starts: Array, rng: np.random.Generator) -> None:
        self._space, self._rng = space, rng
        margins = np.nan_to_num(self._margins(starts), posinf=0, neginf=0)
        spread = np.median(np.abs(margins), axis=1, keepdims=True)
        self._scales = np.where(spread > 0, spread, 1.0)
        violations = self._violations(starts)
        best = np.argsort(violations, kind="stable")[:_WALKERS]
        self.unit, self.violations = starts[best], violations[best]

    def advance(self) -> None:
        for _ in range(_STEPS_PER_ROUND):
            moved = self.unit + self._steps()
            inside = ((moved >= 0) & (moved <= 1)).all(axis=1)
            violations = self._violations(np.clip(moved, 0, 1))
            taken = inside & (violations <= self.violations)
            self.unit[taken], self.violations[taken] = moved[taken], violations[taken]

    def regroup(self) -> None:
        """Put the stragglers of the worse half where the better half stands."""
        better, worse = np.split(np.argsort(self.violations, kind="stable"), 2)
        outside = self.violations[worse] > 0
        self.unit[worse[outside]] = self.unit[better[outside]]
        self.violations[worse[outside]] = self.violations[better[outside]]

    def _steps(self) -> Array:
        """Half follow the gap between two walkers, so the region's shape; half follow one axis."""
        rng, (count, width) = self._rng, self.unit.shape
        steps = self.unit[rng.permutation(count)] - self.unit[rng.permutation(count)]
        on_axis = np.flatnonzero(rng.random(count) < 0.5)
        steps[on_axis] = 0
        steps[on_axis, rng.integers(width, size=len(on_axis))] = rng.normal(size=len(on_axis))
        return steps * 10 ** rng.uniform(-1.5, 0, (count, 1))

    def _margins(self, unit: Array) -> Array:
        matrix = from_shares(self._space, unit)
        return np.array([margin(matrix) for margin in self._space.constraints])

    def _violations(self, unit: Array) -> Array:
        shortfalls = np.maximum(-self._margins(unit) / self._scales, 0).sum(axis=0)
        return np.where(np.isnan(shortfalls), np.inf, shortfalls)
