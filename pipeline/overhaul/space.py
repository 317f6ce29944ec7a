"""The decision variables and the region they span.

A *point* maps variable names to values. A *matrix* holds one point a row and one variable a
column, in the variable's own units; a choice is held as its position in the list.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Value = float | int | str
Point = dict[str, Value]
Array = NDArray[np.float64]
Margin = Callable[[Array], Array]
"""For each row of a matrix, how far inside a constraint it lies: negative is outside."""


@dataclass(frozen=True)
class Range:
    """A number between two bounds, both included."""

    name: str
    low: float
    high: float
    integer: bool = False
    log: bool = False
    extend: bool = False
    """Whether a search may pass the bounds."""

    @property
    def levels(self) -> float:
        """How many distinct values there are."""
        if self.integer or self.low == self.high:
            return self.high - self.low + 1
        return math.inf

    def from_unit(self, unit: Array) -> Array:
        """Unrounded values, with 0 at `low` and 1 at `high`."""
        if self.log:
            return self.low * (self.high / self.low) ** unit
        return self.low + (self.high - self.low) * unit

    def to_unit(self, values: Array) -> Array:
        if self.low == self.high:
            return np.zeros_like(values)
        if self.log:
            return np.log(values / self.low) / math.log(self.high / self.low)
        return (values - self.low) / (self.high - self.low)

    def rounded(self, values: Array) -> Array:
        """Values to a thousandth of the range or finer, so that a rerun meets its stored points."""
        if self.integer:
            return np.rint(values) + 0.0
        if self.low == self.high:
            return values
        if self.log:
            widths = values * min(math.log(self.high / self.low), 1.0)
        else:
            widths = np.full(len(values), self.high - self.low)
        digits = 3 - np.floor(np.log10(widths)).astype(int)
        near = np.array([round(float(x), int(n)) for x, n in zip(values, digits, strict=True)])
        slack = 1e-9 * widths
        inside = (values >= self.low - slack) & (values <= self.high + slack)
        near = np.where(inside, np.clip(near, self.low, self.high), near)
        for bound in (self.low, self.high):
            near[np.abs(values - bound) <= slack] = bound
        return near + 0.0

    def encode(self, value: Value) -> float:
        return float(value)

    def decode(self, number: float) -> Value:
        return round(number) if self.integer else float(number)


@dataclass(frozen=True)
class Bits(Range):
    """A yes/no schedule. Its value is its digits; a matrix holds the number that they spell."""

    length: int = 1

    @classmethod
    def of(cls, name: str, length: int) -> "Bits":
        return cls(name, 0.0, 2.0**length - 1, integer=True, length=length)

    def encode(self, value: Value) -> float:
        return float(int(str(value), 2))

    def decode(self, number: float) -> Value:
        return format(round(number), f"0{self.length}b")


@dataclass(frozen=True)
class Choice:
    """One of a list of values, which have no order."""

    name: str
    values: tuple[Value, ...]

    @property
    def levels(self) -> float:
        return len(self.values)

    def from_unit(self, unit: Array) -> Array:
        """Positions in the list, each taking an equal share of [0, 1]."""
        return np.clip(np.floor(unit * len(self.values)), 0, len(self.values) - 1)

    def to_unit(self, values: Array) -> Array:
        return (values + 0.5) / len(self.values)

    def rounded(self, values: Array) -> Array:
        return np.rint(values)

    def encode(self, value: Value) -> float:
        return float(self.values.index(value))

    def decode(self, number: float) -> Value:
        return self.values[round(number)]


Variable = Range | Choice


@dataclass(frozen=True)
class Space:
    """Variables, and the constraints between them that need no simulation."""

    variables: tuple[Variable, ...]
    constraints: tuple[Margin, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(variable.name for variable in self.variables)

    @property
    def size(self) -> float:
        """How many distinct points there are, constraints aside."""
        return math.prod(variable.levels for variable in self.variables)

    def from_unit(self, unit: Array) -> Array:
        return self._by_column(unit, lambda variable, column: variable.from_unit(column))

    def to_unit(self, matrix: Array) -> Array:
        return self._by_column(matrix, lambda variable, column: variable.to_unit(column))

    def rounded(self, matrix: Array) -> Array:
        return self._by_column(matrix, lambda variable, column: variable.rounded(column))

    def allows(self, matrix: Array) -> NDArray[np.bool_]:
        """Which rows meet every constraint. Bounds are not looked at."""
        allowed = np.ones(len(matrix), dtype=bool)
        for margin in self.constraints:
            allowed &= margin(matrix) >= 0
        return allowed

    def encode(self, points: Sequence[Mapping[str, Value]]) -> Array:
        rows = [[v.encode(point[v.name]) for v in self.variables] for point in points]
        return np.array(rows, dtype=float).reshape(len(points), len(self.variables))

    def decode(self, matrix: Array) -> list[Point]:
        return [
            {v.name: v.decode(x) for v, x in zip(self.variables, row, strict=True)}
            for row in matrix.tolist()
        ]

    def _by_column(self, matrix: Array, convert: Callable[[Variable, Array], Array]) -> Array:
        converted = np.empty(matrix.shape)
        for index, variable in enumerate(self.variables):
            converted[:, index] = convert(variable, matrix[:, index])
        return converted
