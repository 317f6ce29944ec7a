"""The box around a front, which the next surfaces are fitted over, and its points."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from overhaul.design.build import Recipe, build_design, default_points
from overhaul.errors import StudyError
from overhaul.optimise.asking import distinct, key_of
from overhaul.optimise.front.brief import Estimated
from overhaul.space import Array, Point, Range, Space

_POINTS_ON_A_LINE = 7  # close points share their noise, so more replications tell more
_FIRST_BORDER, _LAST_BORDER = 0.2, 0.08  # of each range


def points_per_round(space: Space) -> int:
    is_line = sum(variable.levels > 1 for variable in space.variables) == 1
    return min(default_points(space), _POINTS_ON_A_LINE if is_line else 10**6)


def window_around(space: Space, points: Sequence[Point], round_number: int) -> Space:
    """With a border, across which a front that the last window cut short can move."""
    border = max(_FIRST_BORDER * 0.6 ** (round_number - 1), _LAST_BORDER)
    variables = []
    for variable, column in zip(space.variables, space.encode(points).T, strict=True):
        if isinstance(variable, Range) and variable.levels > 1:
            unit = variable.to_unit(column.clip(variable.low, variable.high))
            ends = variable.from_unit(np.clip([unit.min() - border, unit.max() + border], 0, 1))
            if variable.integer:
                ends = np.array([math.floor(ends[0]), math.ceil(ends[1])], dtype=float)
            low, high = variable.rounded(ends).clip(variable.low, variable.high).tolist()
            variable = replace(variable, low=low, high=high)
        variables.append(variable)
    return replace(space, variables=tuple(variables))


def next_points(
    space: Space, window: Space, front: Estimated, simulated: Sequence[Point], seed: int
) -> list[Point]:
    """Half along the front, where the surfaces must be right; half around it, to move it."""
    count, seen = points_per_round(space), set(map(key_of, simulated))
    along = _far_apart(window, front.points, simulated, math.ceil(count / 2))
    try:
        around = build_design(Recipe(points=2 * count), window, seed)
    except StudyError:  # the constraints leave too thin a part of it
        around = []
    around = _far_apart(window, around, [*simulated, *along], count - len(along))
    return [point for point in distinct([*along, *around]) if key_of(point) not in seen]


def points_for(window: Space, points: Sequence[Point]) -> list[Point]:
    """Those in the window and, if they are too few for a surface, the nearest of the others."""
    unit = unit_of(window, points)
    outside = np.maximum(np.maximum(-unit, unit - 1), 0).max(axis=1)
    reach = np.sort(outside)[: enough_for(window)].max()
    return [point for point, far in zip(points, outside, strict=True) if far <= reach + 1e-9]


def enough_for(window: Space) -> int:
    return math.ceil(0.75 * default_points(window))


def unit_of(window: Space, points: Sequence[Point]) -> Array:
    """A value other than the one that a variable is pinned to is a whole range away."""
    matrix = window.encode(points)
    with np.errstate(all="ignore"):
        unit = np.nan_to_num(window.to_unit(matrix), nan=-1e6, posinf=1e6, neginf=-1e6)
    for column, variable in enumerate(window.variables):
        if isinstance(variable, Range) and variable.levels == 1:
            offsets = matrix[:, column] - variable.low
            unit[:, column] = (offsets != 0) + np.abs(offsets) / (np.ptp(offsets) or 1)
    return unit


def _far_apart(
    window: Space, candidates: list[Point], taken: Sequence[Point], count: int
) -> list[Point]:
    """Each is the farthest from all that have been taken, those before it included."""
    if not candidates:
        return []
    unit, picked = unit_of(window, candidates), list[Point]()
    gaps = np.min([np.linalg.norm(unit - row, axis=1) for row in unit_of(window, taken)], axis=0)
    while len(picked) < count and gaps.max() > 0:
        row = int(np.argmax(gaps))
        picked.append(candidates[row])
        gaps = np.minimum(gaps, np.linalg.norm(unit - unit[row], axis=1))
    return picked
