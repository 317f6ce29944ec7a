"""A minimisation problem as every method sees it: scaled, ranked and kept within its bounds."""

from collections.abc import Callable, Sequence

import numpy as np

from overhaul.space import Array, Choice, Margin, Range, Space

WORST = 1e30
"""Stands for a scaled value or shortfall that is not a finite number."""

_SAMPLE, _QUICK_SAMPLE = 4096, 512
_SHARE_ON_A_BOUND = 0.03
_CONSTRAINT_WEIGHT = 100.0


class Landscape:
    """The space's *constraints* must hold; the *margins* should; then the objective decides."""

    def __init__(
        self,
        space: Space,
        objective: Callable[[Array], Array],
        margins: Sequence[Margin],
        starts: Array,
        rng: np.random.Generator,
        is_quick: bool = False,
    ) -> None:
        self.space, self.rng, self.is_quick = space, rng, is_quick
        self._functions = (objective, *space.constraints, *margins)
        self.constraint_columns = slice(1, 1 + len(space.constraints))
        self.margin_columns = slice(1 + len(space.constraints), None)

        varying = {i: v for i, v in enumerate(space.variables) if v.levels > 1}
        ranges = {i: v for i, v in varying.items() if isinstance(v, Range)}
        self.continuous = [i for i, v in ranges.items() if not v.integer]
        self.integers = [i for i, v in ranges.items() if v.integer]
        self.choices = [i for i in varying if i not in ranges]
        self.low, self.high = np.array([_bounds(v) for v in space.variables]).reshape(-1, 2).T

        count = _QUICK_SAMPLE if is_quick else _SAMPLE
        unit = rng.uniform(-_SHARE_ON_A_BOUND, 1 + _SHARE_ON_A_BOUND, (count, len(self.low)))
        self.starts = np.clip(starts, self.low, self.high)
        sample = np.vstack([self.starts, self.whole(unit)])
        self._origins, self._scales = _origins_and_scales(self._raw(sample))
        self.sample = self.ranked(sample)

    def relaxed(self, unit: Array) -> Array:
        """The rows at these unit coordinates, with integers left fractional."""
        return np.clip(self.space.from_unit(np.clip(unit, 0, 1)), self.low, self.high)

    def whole(self, unit: Array) -> Array:
        matrix = self.relaxed(unit)
        matrix[:, self.integers] = np.rint(matrix[:, self.integers])
        return matrix

    def scaled(self, matrix: Array) -> Array:
        """A column for the objective, then each constraint, then each margin, all of order one."""
        table = (self._raw(matrix) - self._origins) / self._scales
        table[~np.isfinite(table[:, 0]), 0] = WORST
        return np.clip(np.where(np.isnan(table), -WORST, table), -WORST, WORST)

    def scores(self, matrix: Array) -> Array:
        """For each row: violation of the constraints, violation of the margins, scaled value."""
        table = self.scaled(matrix)
        shortfalls = np.minimum(table, 0)
        parts = (self.constraint_columns, self.margin_columns)
        violations = [np.linalg.norm(shortfalls[:, part], axis=1) for part in parts]
        return np.column_stack([*violations, table[:, 0]])

    def value_and_violation(self, unit: Array) -> tuple[Array, Array]:
        """For the methods that search the unit cube and know one kind of violation."""
        constraints, margins, values = self.scores(self.whole(unit)).T
        return values, _CONSTRAINT_WEIGHT * constraints + margins

    def ranked(self, matrix: Array, tolerance: float = 0.0) -> Array:
        """The rows from best to worst; the earlier row wins a tie."""
        constraints, margins, values = self.scores(matrix).T
        keys = (values, np.maximum(margins, tolerance), np.maximum(constraints, tolerance))
        return matrix[np.lexsort(keys)]

    def best(self, *rows: Array, tolerance: float = 0.0) -> Array:
        return self.ranked(np.vstack(rows), tolerance)[0]

    def is_feasible(self, row: Array, tolerance: float = 0.0) -> bool:
        return bool(self.scores(row[None])[0, :2].max() <= tolerance)

    def _raw(self, matrix: Array) -> Array:
        table = np.empty((len(matrix), len(self._functions)))
        for column, function in enumerate(self._functions):
            table[:, column] = function(matrix)
        return table


def _bounds(variable: Range | Choice) -> tuple[float, float]:
    if isinstance(variable, Choice):
        return 0.0, len(variable.values) - 1.0
    return float(variable.low), float(variable.high)


def _origins_and_scales(table: Array) -> tuple[Array, Array]:
    """Quartiles set the scales, because a cost rate soars where an interval nears zero."""
    origins, scales = np.zeros(table.shape[1]), np.ones(table.shape[1])
    for column, values in enumerate(table.T):
        if not len(finite := values[np.isfinite(values)]):
            continue
        least, lower, upper, most = np.percentile(finite, [0, 25, 75, 100])
        spread = upper - lower
        if column == 0:
            origins[0], spread = lower, min(spread, lower - least)
        scales[column] = spread or most - least or 1.0
    return origins, scales
