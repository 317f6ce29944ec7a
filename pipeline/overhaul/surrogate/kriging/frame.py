"""Coordinates within a box, and the family of scales that a process chooses from."""

import math

import numpy as np

from overhaul.space import Array, Choice, Range, Space

_STRAIGHT = 1e-6
_WIDEST = 1000.0  # the ratio that a range from zero is first tried with


def bent(shares: Array, bend: Array | float) -> Array:
    """From [0, 1] onto itself. A bend of log(high / low) is the log scale, and 0 the plain one."""
    bend = _off_zero(bend)
    return np.asarray(np.log1p(shares * np.expm1(bend)) / bend)


def unbent(values: Array, bend: float) -> Array:
    safe = _off_zero(bend)
    return np.asarray(np.expm1(np.minimum(safe * values, 200)) / np.expm1(safe))


def bent_slope(shares: Array, bend: float) -> Array:
    safe = _off_zero(bend)
    return np.asarray(np.expm1(safe) / (safe * (1 + shares * np.expm1(safe))))


def _off_zero(bend: Array | float) -> Array | float:
    return bend + 2 * _STRAIGHT * (np.abs(bend) < _STRAIGHT)


class Frame:
    """A column for each number that varies, and then one for each value of each choice."""

    def __init__(self, box: Space) -> None:
        varying = {i: v for i, v in enumerate(box.variables) if v.levels > 1}
        ranges = {i: v for i, v in varying.items() if isinstance(v, Range)}
        self._choices = {i: v for i, v in varying.items() if isinstance(v, Choice)}
        self.columns = list(ranges)
        self._low = np.array([v.low for v in ranges.values()])
        self._width = np.array([v.high - v.low for v in ranges.values()])
        self.numbers, self.variables = len(ranges), len(varying)
        counts = [1] * len(ranges) + [len(v.values) for v in self._choices.values()]
        self.owners = np.repeat(np.arange(len(counts)), counts)
        """For each column, its variable."""
        self.log_bends = np.array([_log_bend(v) for v in ranges.values()])
        self.declared_bends = self.log_bends * [v.log for v in ranges.values()]

    def shares(self, matrix: Array) -> Array:
        return np.asarray(((matrix[:, self.columns] - self._low) / self._width).clip(0, 1))

    def coded(self, matrix: Array, bends: Array) -> Array:
        """Numbers run from -1 to 1."""
        columns = [2 * bent(self.shares(matrix), bends) - 1]
        for column, choice in self._choices.items():
            columns.append(np.rint(matrix[:, column, None]) == np.arange(len(choice.values)))
        return np.concatenate(columns, axis=1)

    def places(self, matrix: Array) -> Array:
        """A column for each variable: a number's share on its declared scale, a choice's index."""
        numbers = bent(self.shares(matrix), self.declared_bends)
        return np.concatenate([numbers, matrix[:, list(self._choices)]], axis=1)


def _log_bend(variable: Range) -> float:
    if variable.low > 0 and variable.log:
        return math.log(variable.high / variable.low)
    if variable.low < 0:
        return 0.0
    return math.log(variable.high / max(variable.low, variable.high / _WIDEST))
