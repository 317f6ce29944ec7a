"""Points as genes between 0 and 1: one for each variable, or for each digit of a schedule."""

import numpy as np

from overhaul.optimise.windows import to_round_numbers
from overhaul.space import Array, Bits, Point, Range, Space

_FINEST_STEP = 1 / 50  # of a continuous range: finer ones are not worth a simulation each


class Genome:
    def __init__(self, space: Space) -> None:
        self.space = space
        widths = [
            variable.length if isinstance(variable, Bits) else 1 for variable in space.variables
        ]
        self._starts = np.cumsum([0, *widths])
        self.length = int(self._starts[-1])
        finite = [variable.levels < np.inf for variable in space.variables]
        self.discrete: list[int] = np.flatnonzero(np.repeat(finite, widths)).tolist()

    def points(self, genes: Array) -> list[Point]:
        columns = []
        for variable, own in zip(self.space.variables, self._split(genes), strict=True):
            if isinstance(variable, Bits):
                columns.append((own >= 0.5) @ 2.0 ** np.arange(variable.length)[::-1])
                continue
            values = variable.rounded(variable.from_unit(own[:, 0]))
            if isinstance(variable, Range) and variable.levels == np.inf:
                values = to_round_numbers(variable, values, _FINEST_STEP)
            columns.append(values)
        return self.space.decode(np.column_stack(columns))

    def genes(self, points: list[Point]) -> Array:
        columns = [
            np.array([[float(digit) for digit in str(point[variable.name])] for point in points])
            if isinstance(variable, Bits)
            else variable.to_unit(column).clip(0, 1)[:, None]
            for variable, column in zip(
                self.space.variables, self.space.encode(points).T, strict=True
            )
        ]
        return np.hstack(columns)

    def _split(self, genes: Array) -> list[Array]:
        return np.split(genes, self._starts[1:-1], axis=1)
