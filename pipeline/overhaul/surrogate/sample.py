"""The data that one surface is fitted to, and what is declared about it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from overhaul.errors import StudyError, unknown
from overhaul.space import Array, Choice, Space
from overhaul.surrogate.weights import weights_on

LEAVE_ONE_OUT_UP_TO = 20
FOLDS = 10
LARGE_SAMPLE, FOLDS_WHEN_LARGE = 500, 5


@dataclass(frozen=True, eq=False)
class Sample:
    space: Space
    matrix: Array
    means: Array
    errors: Array
    monotone: Mapping[str, int]
    limits: tuple[float, float]

    def __post_init__(self) -> None:
        count = self.means.size
        shapes = (self.matrix.shape, self.means.shape, self.errors.shape)
        if not count or shapes != ((count, len(self.space.variables)), (count,), (count,)):
            raise ValueError(
                f"expected one or more points, each with a mean and an error: {shapes}"
            )
        if not (np.isfinite(self.matrix).all() and np.isfinite(self.means).all()):
            raise ValueError("points and means must be finite")
        if not self.limits[0] <= self.limits[1]:
            raise ValueError(f"the limits {self.limits} are reversed")
        for name, sign in self.monotone.items():
            if name not in self.space.names:
                raise StudyError(unknown(name, self.space.names, "not a variable"))
            if self.space.names.index(name) in self.choice_columns:
                raise StudyError(f"{name!r} has no order, so nothing can be monotone in it")
            if sign not in (1, -1):
                raise StudyError(f"the direction of {name!r} must be +1 or -1, not {sign!r}")

    @cached_property
    def low(self) -> Array:
        return self.matrix.min(axis=0)

    @cached_property
    def high(self) -> Array:
        return self.matrix.max(axis=0)

    @cached_property
    def choice_columns(self) -> list[int]:
        return [
            i for i, variable in enumerate(self.space.variables) if isinstance(variable, Choice)
        ]

    @cached_property
    def signs(self) -> tuple[int, ...]:
        """The declared direction along each column, or 0."""
        return tuple(self.monotone.get(name, 0) for name in self.space.names)

    @cached_property
    def distinct(self) -> int:
        """How many different points there are."""
        return int(self._point_of_row.max()) + 1

    @cached_property
    def folds(self) -> list[NDArray[np.bool_]]:
        """The rows that each fold holds out. Repeats go together, or they would leak."""
        count = FOLDS if self.distinct <= LARGE_SAMPLE else FOLDS_WHEN_LARGE
        if self.distinct <= LEAVE_ONE_OUT_UP_TO:
            count = self.distinct
        fold_of_point = np.random.default_rng(0).permutation(self.distinct) % count
        return [fold_of_point[self._point_of_row] == fold for fold in range(count)]

    @cached_property
    def fewest_trained(self) -> int:
        """How many different points the smallest training set has."""
        return self.distinct - int(np.ceil(self.distinct / len(self.folds)))

    def weights(self, scale: str) -> Array:
        return weights_on(scale, self.means, self.errors)

    @cached_property
    def _point_of_row(self) -> NDArray[np.intp]:
        return np.unique(self.matrix, axis=0, return_inverse=True)[1].ravel()
