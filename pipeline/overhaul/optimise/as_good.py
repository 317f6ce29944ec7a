"""The settings that do as well as the answer within noise, and the plainest among them."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from overhaul.dataset.estimates import Z95
from overhaul.optimise.brief import AsGood
from overhaul.optimise.levelling import BACK_OFF
from overhaul.space import Array, Bits, Choice, Point, Range, Space, Value

if TYPE_CHECKING:
    from overhaul.optimise.belief import Belief

_STEPS = np.unique([*np.geomspace(1e-4, 1, 80), *np.linspace(0, 1, 61)])
_UNSEEN = 0.2  # of the precision that the objective is confirmed to
_MOST_TRIED = 40


def as_good_as(belief: "Belief", point: Point) -> dict[str, AsGood]:
    """Nothing, if the point is only the nearest to feasible."""
    space, test = belief.brief.space, _Test(belief, point)
    if belief.shortfall(test.origin[None], -Z95)[0] > 0:
        return {}
    plain, found = test.origin.copy(), {}
    for column, (variable, seen) in enumerate(
        zip(space.variables, belief.box.variables, strict=True)
    ):
        if variable.levels == 1:
            continue
        if isinstance(variable, Choice):
            is_good = test.along(test.origin, column, np.arange(variable.levels))
            values = [v for v, good in zip(variable.values, is_good, strict=True) if good]
            found[variable.name] = _listed(values, point[variable.name])
            continue
        assert isinstance(seen, Range)
        ends = max(variable.low, seen.low), min(variable.high, seen.high)
        low, high = (test.farthest(variable, column, end) for end in ends)
        tried = np.array(_by_plainness(low, high, test.origin[column], variable.integer))
        plain[column] = [*tried[test.along(plain, column, tried)], plain[column]][0]
        low, high = _inwards(low, high, test.origin[column], plain[column])
        found[variable.name] = _ranged(variable, low, high, plain[column])
    return found


def rules_out(found: dict[str, AsGood], point: Point, rival: Point) -> bool:
    """The ranges rest on every round, so they outweigh a tie in one small sample."""
    changed = [name for name in point if rival[name] != point[name]]
    if len(changed) != 1 or changed[0] not in found:
        return False
    good, value = found[changed[0]], rival[changed[0]]
    if good.low is None or good.high is None:
        return value not in (good.choices or ())
    return not good.low <= float(value) <= good.high


def among_ties(space: Space, point: Point, tied: list[Point]) -> dict[str, AsGood]:
    """From the simulated points that differ from the answer in one variable, and tie with it."""
    found, plain = {}, point
    for variable in (v for v in space.variables if v.levels > 1):
        name = variable.name
        values = {other[name] for other in tied if other | {name: point[name]} == point}
        values.add(point[name])
        if isinstance(variable, Choice | Bits):
            order = variable.values if isinstance(variable, Choice) else sorted(map(str, values))
            found[name] = _listed([value for value in order if value in values], point[name])
            continue
        numbers = sorted(map(float, values))
        low = high = float(point[name])
        while variable.integer and (low - 1 in numbers or high + 1 in numbers):
            low, high = low - (low - 1 in numbers), high + (high + 1 in numbers)
        low, high = (low, high) if variable.integer else (numbers[0], numbers[-1])
        tried = _by_plainness(low, high, float(point[name]), variable.integer)
        moves = (plain | {name: variable.decode(value)} for value in tried)
        plain = next((move for move in moves if move in (plain, *tied)), plain)
        found[name] = _ranged(variable, low, high, float(plain[name]))
    return found


class _Test:
    """A setting passes if its loss could be noise, and it is as safely feasible as the answer."""

    def __init__(self, belief: "Belief", point: Point) -> None:
        self._belief, self.origin = belief, belief.window.encode([point])[0]
        row = self.origin[None]
        self._value = belief.mean(0, row)[0]
        # Differences can be exact under common random numbers, yet too small to show in a result.
        unseen = _UNSEEN * belief.brief.confirm_to * abs(self._value)
        self._unseen = min(unseen, Z95 * belief.error(0, row)[0])
        self._floors = belief.margins(row) - belief.margins(row, BACK_OFF).clip(0)

    def along(self, row: Array, column: int, values: Array) -> NDArray[np.bool_]:
        belief, matrix = self._belief, np.tile(row, (len(values), 1))
        matrix[:, column] = values
        losses, errors = (
            belief.mean(0, matrix) - self._value,
            belief.error_from(0, matrix, self.origin),
        )
        # Doubt about a gap that no point has tried is not noise, and it may hide a step.
        noise = belief.noise_from(0, matrix, self.origin)
        doubt = np.minimum(errors, noise) - (errors - noise).clip(0) * belief.is_rough
        is_good = losses <= np.maximum(Z95 * doubt, self._unseen + np.minimum(doubt, 0))
        is_good &= (belief.margins(matrix) >= self._floors).all(axis=0)
        is_good &= belief.brief.space.allows(matrix) & (belief.definedness(matrix, 3.0) >= 0)
        return np.asarray(is_good | (matrix == self.origin).all(axis=1))

    def farthest(self, variable: Range, column: int, end: float) -> float:
        """Towards that end, with all the way there passing."""
        start = float(self.origin[column])
        values = start + _STEPS * (end - start)
        values[-1] = end
        values = np.rint(values) if variable.integer else values
        passed = np.logical_and.accumulate(self.along(self.origin, column, values))
        return float(values[passed.sum() - 1])


def _by_plainness(low: float, high: float, near: float, integer: bool) -> list[float]:
    """Numbers from low to high, those with the fewest digits first, and then the nearest."""
    found = [0.0] * (low <= 0 <= high)
    for step in _steps_down(max(abs(low), abs(high)), 1 if integer else (high - low) / 20):
        multiples = np.arange(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
        values = (float(f"{multiple * step:.12g}") for multiple in multiples[:_MOST_TRIED])
        found += sorted((x for x in values if low <= x <= high), key=lambda x: abs(x - near))
        if len(found) > _MOST_TRIED:
            break
    return list(dict.fromkeys([*found, near]))


def _steps_down(size: float, finest: float) -> Iterator[float]:
    """..., 100, 50, 10, 5, 1, ..."""
    if size > 0 and finest > 0:
        top = math.floor(math.log10(size))
        for power in range(top, max(math.floor(math.log10(finest)), top - 10) - 1, -1):
            yield from (step for step in (5 * 10.0**power, 10.0**power) if step >= finest)


def _inwards(low: float, high: float, *inside: float) -> tuple[float, float]:
    """Rounded to two digits or so of their distance, and still holding these values."""
    if low == high:
        return low, high
    step = 10.0 ** math.floor(math.log10((high - low) / 5))
    ends = math.ceil(low / step - 1e-9) * step, math.floor(high / step + 1e-9) * step
    low, high = (min(max(float(f"{end:.12g}"), low), high) for end in ends)
    return min(low, *inside), max(high, *inside)


def _ranged(variable: Range, low: float, high: float, plain: float) -> AsGood:
    ends = [round(end) if variable.integer else float(end) + 0.0 for end in (low, high)]
    return AsGood(low=ends[0], high=ends[1], choices=None, round=variable.decode(plain + 0.0))


def _listed(values: list[Value], best: Value) -> AsGood:
    return AsGood(low=None, high=None, choices=values, round=best)
