"""The part of the space that a round looks at, and the points that it simulates there."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from overhaul.design.build import Recipe, build_design, default_points
from overhaul.errors import StudyError
from overhaul.optimise.asking import distinct
from overhaul.space import Array, Point, Range, Space

SHRINK = 0.55
_EDGE = 0.02
_COARSEST_STEP = 1 / 20  # of a variable's range


def next_window(space: Space, window: Space, centre: Point, shrink: bool) -> Space:
    """Around the centre. A range whose edge held the centre back moves and keeps its size."""
    variables = [
        _next_range(whole, part, float(centre[whole.name]), shrink)
        if isinstance(whole, Range) and isinstance(part, Range) and whole.levels > 1
        else whole
        for whole, part in zip(space.variables, window.variables, strict=True)
    ]
    return replace(space, variables=tuple(variables))


def _next_range(whole: Range, part: Range, centre: float, shrink: bool) -> Range:
    low, middle, high = whole.to_unit(np.array([part.low, centre, part.high]))
    width = high - low
    held_back = (low > 0 and middle - low <= _EDGE * width) or (
        high < 1 and high - middle <= _EDGE * width
    )
    if not held_back and not shrink and abs(middle - (low + high) / 2) <= width / 4:
        return part
    width *= SHRINK if shrink and not held_back else 1
    start = min(max(middle - width / 2, 0), 1 - width)
    ends = whole.from_unit(np.array([start, start + width]))
    steps = _round_steps(replace(whole, low=ends[0], high=ends[1]), ends, _COARSEST_STEP)
    ends = _to_multiples(ends, steps)
    if whole.integer:
        ends = np.array([min(ends[0], centre - 1), max(ends[1], centre + 1)])
    if ends[0] >= ends[1]:
        return part
    low = whole.low if start <= 1e-9 else max(float(ends[0]), whole.low)
    high = whole.high if start + width >= 1 - 1e-9 else min(float(ends[1]), whole.high)
    return replace(whole, low=low, high=high)


def design_in(window: Space, points: int, seed: int) -> list[Point]:
    try:
        return on_round_numbers(build_design(Recipe(points=points), window, seed), window)
    except StudyError:
        return []  # the constraints leave too thin a part of it


def on_round_numbers(points: list[Point], space: Space) -> list[Point]:
    """Round numbers read well, and other windows and bounds meet the same, stored, points."""
    matrix = space.encode(points)
    moved = matrix.copy()
    numeric = [v for v in space.variables if type(v) is Range and v.levels > 1]
    share = min(_COARSEST_STEP, len(points) ** (-1 / max(len(numeric), 1)) / 1.2)
    for variable in numeric:
        column = space.names.index(variable.name)
        moved[:, column] = to_round_numbers(variable, matrix[:, column], share)
    rounded = space.decode(np.where(space.allows(moved)[:, None], moved, matrix))
    return rounded if len(distinct(rounded)) == len(points) else points


def to_round_numbers(variable: Range, values: Array, share: float) -> Array:
    """Moved by less than this share of the range. Values on or past a bound stay as they are."""
    free = (variable.low < values) & (values < variable.high)
    near = _to_multiples(values, _round_steps(variable, values, share))
    return np.where(free & (variable.low <= near) & (near <= variable.high), near, values)


def _round_steps(variable: Range, values: Array, share: float) -> Array:
    """At each value the largest of ..., 0.5, 1, 5, 10, ... within this share of the range."""
    width = math.log(variable.high / variable.low) if variable.log else variable.high - variable.low
    longest = np.maximum(share * width * (values if variable.log else np.ones(len(values))), 1e-300)
    decades = 10.0 ** np.floor(np.log10(longest))
    steps = np.where(5 * decades <= longest, 5 * decades, decades)
    return np.maximum(steps, 1) if variable.integer else steps


def _to_multiples(values: Array, steps: Array) -> Array:
    return np.array([float(f"{x:.15g}") for x in np.rint(values / steps) * steps]) + 0.0


def holds(window: Space, matrix: Array) -> NDArray[np.bool_]:
    return _distance(window, matrix) == 0


def allowed(space: Space, points: list[Point]) -> list[Point]:
    """Those within the bounds that meet the constraints between variables."""
    matrix = space.encode(points)
    return list(itertools.compress(points, holds(space, matrix) & space.allows(matrix)))


def enough_for(window: Space) -> int:
    """The fewest points that a surface over the window should rest on."""
    return math.ceil(0.65 * default_points(window))


def points_for(window: Space, points: Sequence[Point]) -> list[Point]:
    """Those in the window and, if they are too few, the nearest of the others."""
    distance = _distance(window, window.encode(points))
    reach = np.sort(distance)[: enough_for(window)].max(initial=0)
    return [point for point, far in zip(points, distance, strict=True) if far <= reach]


def _distance(window: Space, matrix: Array) -> Array:
    distance = np.zeros(len(matrix))
    for variable, column in zip(window.variables, matrix.T, strict=True):
        if isinstance(variable, Range) and len(column):
            width = variable.high - variable.low or np.ptp(column) or 1
            outside = np.maximum(variable.low - column, column - variable.high)
            distance = np.maximum(distance, outside / width)
    return distance


def widened(window: Space, point: Point) -> Space:
    variables = [
        replace(v, low=min(v.low, float(point[v.name])), high=max(v.high, float(point[v.name])))
        if isinstance(v, Range)
        else v
        for v in window.variables
    ]
    return replace(window, variables=tuple(variables))


def bounds_of(window: Space) -> dict[str, list[float]]:
    return {v.name: [v.low, v.high] for v in window.variables if isinstance(v, Range)}
