"""Pareto local search, where no surface can propose points: the steps away from a front."""

from collections.abc import Iterator, Sequence

import numpy as np

from overhaul.optimise.asking import distinct, key_of
from overhaul.space import Bits, Choice, Point, Space, Value, Variable

_STRIDES = (0.2, 0.05, 0.0125)  # of a range


def untried_neighbours(
    space: Space, front: list[Point], simulated: Sequence[Point], rng: np.random.Generator
) -> list[Point]:
    """Those that differ from a point of the front in one variable, in a random order."""
    seen = set(map(key_of, simulated))
    moved = distinct(
        [
            point | {variable.name: value}
            for point in front
            for variable in space.variables
            for value in _steps(variable, point[variable.name])
        ]
    )
    new = [point for point in moved if key_of(point) not in seen]
    return [new[row] for row in rng.permutation(np.flatnonzero(space.allows(space.encode(new))))]


def _steps(variable: Variable, value: Value) -> Iterator[Value]:
    if isinstance(variable, Choice):
        yield from variable.values
    elif isinstance(variable, Bits):
        number, places = int(variable.encode(value)), range(variable.length)
        yield from (variable.decode(number ^ 1 << place) for place in places)
        # Flipping two unlike neighbours moves a task by one period.
        unlike = (place for place in places[:-1] if (number >> place & 3) in (1, 2))
        yield from (variable.decode(number ^ 3 << place) for place in unlike)
    else:
        unit = variable.to_unit(np.array([float(value)])) + np.outer((-1, 1), _STRIDES).ravel()
        values = variable.rounded(variable.from_unit(unit.clip(0, 1)))
        if variable.integer:
            values = np.append(values, [float(value) - 1, float(value) + 1])
        yield from map(variable.decode, values.clip(variable.low, variable.high).tolist())
