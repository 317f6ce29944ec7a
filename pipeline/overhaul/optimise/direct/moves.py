"""Candidates to begin with, and those that are one change away from a point."""

import itertools
from collections.abc import Iterator

import numpy as np

from overhaul.optimise.asking import distinct
from overhaul.optimise.windows import allowed, to_round_numbers
from overhaul.space import Bits, Choice, Point, Space, Value, Variable

POPULATION = 40
_STEPS = (0.02, 0.06, 0.2, 1.0)  # of a range; the last reaches its bounds
_LONGEST_PERIOD = 6


def even_schedules(space: Space, points: list[Point]) -> list[Point]:
    """Some of the points with every digit set, every second, ..., and none.

    Random schedules are all about half full, and the best one often is not.
    """
    schedules = [variable for variable in space.variables if isinstance(variable, Bits)]
    periods = (*range(1, _LONGEST_PERIOD + 1), 0) if schedules else ()
    return allowed(
        space,
        [
            point | {bits.name: _every(period, bits.length) for bits in schedules}
            for period, point in zip(periods, itertools.cycle(points))
        ],
    )


def _every(period: int, length: int) -> str:
    return "".join("1" if period and place % period == 0 else "0" for place in range(1, length + 1))


def neighbours(space: Space, point: Point) -> list[Point]:
    changes = (
        point | {variable.name: value}
        for variable in space.variables
        for value in _near(variable, point[variable.name])
        if value != point[variable.name]
    )
    return allowed(space, distinct(list(changes)))


def _near(variable: Variable, value: Value) -> Iterator[Value]:
    if isinstance(variable, Choice):
        yield from variable.values
    elif isinstance(variable, Bits):
        yield from _near_schedules(str(value))
    elif variable.levels > 1:
        unit = variable.to_unit(np.array([float(value)])) + np.outer(_STEPS, [-1, 1]).ravel()
        values = variable.rounded(variable.from_unit(unit.clip(0, 1)))
        if variable.integer:
            values = np.concatenate([float(value) + np.array([-1, 1]), values])
        yield from map(variable.decode, to_round_numbers(variable, values, _STEPS[0] / 2))


def _near_schedules(digits: str) -> Iterator[str]:
    """With one digit flipped, one 1 moved, or everything from a 1 on made later or earlier."""
    for place, digit in enumerate(digits):
        before, after = digits[:place], digits[place + 1 :]
        yield before + "10"[int(digit)] + after
        yield before + after[:1] + digit + after[1:]
        if digit == "1":
            yield f"{before}01{after}"[:-1]
            yield f"{before[:-1]}1{after}0"[-len(digits) :]


def combined(point: Point, better: list[Point]) -> list[Point]:
    """The point with the two best changes made at once, then the three best, and so on."""
    combinations, current = [], point
    changed: set[str] = set()
    for other in better:
        changes = {name: value for name, value in other.items() if value != point[name]}
        if changed.isdisjoint(changes):
            changed.update(changes)
            combinations.append(current := current | changes)
    return combinations[1:]
