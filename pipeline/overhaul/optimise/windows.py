"""The part of the space that a round looks at, and the points that lie in it."""

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from overhaul.design.build import default_points
from overhaul.optimise.asking import distinct
from overhaul.space import Array, Point, Range, Space

Reach = Mapping[str, tuple[float, float]]
"""For each variable that may be extended, how far."""

_EDGE = 0.03
_PADDING = 0.2
_MOST_SHRINKING = 0.12
_NARROWEST = 1e-5  # of the values' size
_MOVE, _EXTENSION = 0.7, 3.0  # widths by which a window grows within its bounds, and past them
_MOST_FACTOR = 10.0  # by which one extension multiplies or divides a bound
_COARSEST_STEP = 1 / 20  # of a variable's range


def next_window(space: Space, reach: Reach, window: Space, kept: Array) -> Space:
    """Around the rows to be kept. An edge that holds the first of them back gives way."""
    variables = [
        _next_range(whole, reach.get(whole.name, (whole.low, whole.high)), part, column)
        if isinstance(whole, Range) and isinstance(part, Range) and whole.levels > 1
        else whole
        for whole, part, column in zip(space.variables, window.variables, kept.T, strict=True)
    ]
    return replace(space, variables=tuple(variables))


def _next_range(whole: Range, reach: tuple[float, float], part: Range, kept: Array) -> Range:
    unit = part.to_unit(kept)
    width = max(np.ptp(unit), _MOST_SHRINKING)
    spare = (width - np.ptp(unit)) / 2 + _PADDING * width
    is_held = np.array([unit[0] <= _EDGE, unit[0] >= 1 - _EDGE])
    shares = np.where(is_held, [-_MOVE, 1 + _MOVE], [unit.min() - spare, unit.max() + spare])
    is_on_bound = is_held & [part.low == whole.low, part.high == whole.high]
    bounds = np.where(is_on_bound, _extended(whole).clip(*reach), [whole.low, whole.high])
    ends = np.where(is_on_bound, bounds, part.from_unit(shares).clip(*bounds))
    if ends[1] - ends[0] <= _NARROWEST * abs(kept[0]):
        return part
    steps = _round_steps(replace(whole, low=ends[0], high=ends[1]), ends, _COARSEST_STEP)
    ends = _to_multiples(ends + steps * [-0.499, 0.499], steps)
    if whole.integer:
        ends = np.array([min(ends[0], kept[0] - 1), max(ends[1], kept[0] + 1)])
    low, high = ends.clip(*bounds).tolist()
    return replace(whole, low=low, high=high)


def _extended(whole: Range) -> Array:
    """The bounds after one extension, in which neither changes its sign."""
    bounds = np.array([whole.low, whole.high])
    ends = whole.from_unit(np.array([-_EXTENSION, 1 + _EXTENSION]))
    if whole.low >= 0:
        ends[0] = max(ends[0], whole.low / _MOST_FACTOR)
    if whole.high <= 0:
        ends[1] = min(ends[1], whole.high / _MOST_FACTOR)
    if whole.log:
        ends[1] = min(ends[1], whole.high * _MOST_FACTOR)
    ends = np.array([float(f"{end:.12g}") for end in ends])
    if whole.integer:
        ends = np.trunc(ends) + np.where(np.abs(ends) < 1, np.sign(bounds), 0)
    return ends + 0.0


def on_round_numbers(points: list[Point], space: Space) -> list[Point]:
    """Round numbers read well, and other windows and bounds meet the same, stored, points."""
    numeric = [v for v in space.variables if type(v) is Range and v.levels > 1]
    share = min(_COARSEST_STEP, len(points) ** (-1 / max(len(numeric), 1)) / 1.2)
    matrix = space.encode(points)
    moved = _moved(space, matrix, share)
    rounded = space.decode(np.where(space.allows(moved)[:, None], moved, matrix))
    return rounded if len(distinct(rounded)) == len(points) else points


def rounded_within(window: Space, matrix: Array, share: float) -> Array:
    """On round numbers that are this share of the window apart at most, where it allows them."""
    moved = _moved(window, matrix, share)
    barred = ~window.allows(moved)
    moved[barred] = window.rounded(matrix[barred])
    whole = [isinstance(v, Range) and v.integer for v in window.variables]
    return np.where(whole, np.rint(moved), moved) + 0.0


def _moved(space: Space, matrix: Array, share: float) -> Array:
    moved = matrix.copy()
    for column, variable in enumerate(space.variables):
        if type(variable) is Range and variable.levels > 1:
            moved[:, column] = to_round_numbers(variable, matrix[:, column], share)
    return moved


def to_round_numbers(variable: Range, values: Array, share: float) -> Array:
    """Moved by less than this share of the range. Values on or past a bound stay as they are."""
    free = (variable.low < values) & (values < variable.high)
    near = _to_multiples(values, _round_steps(variable, values, share))
    return np.where(free, near.clip(variable.low, variable.high), values)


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


def clipped(window: Space, matrix: Array) -> Array:
    ends = [(v.low, v.high) if isinstance(v, Range) else (0, v.levels) for v in window.variables]
    return matrix.clip(*np.transpose(ends))


def allowed(space: Space, points: list[Point]) -> list[Point]:
    """Those within the bounds that meet the constraints between variables."""
    matrix = space.encode(points)
    return list(itertools.compress(points, holds(space, matrix) & space.allows(matrix)))


def enough_for(window: Space) -> int:
    """The fewest points that a surface over the window should rest on."""
    return math.ceil(0.65 * default_points(window))


def bearing_on(window: Space, points: Sequence[Point]) -> NDArray[np.bool_]:
    """Those in the window and, if they are too few or leave an end bare, the nearest others."""
    matrix = window.encode(points)
    distance = _distance(window, matrix)
    chosen = distance <= np.sort(distance)[: enough_for(window)].max(initial=0)
    for variable, column in zip(window.variables, matrix.T, strict=True):
        if isinstance(variable, Range):
            slack = _PADDING / 2 * (variable.high - variable.low)
            for inward in (column - variable.low, variable.high - column):
                if inward[chosen].min() > slack and (inward <= 0).any():
                    chosen[np.argmin(np.where(inward <= 0, distance, np.inf))] = True
    return chosen


def _distance(window: Space, matrix: Array) -> Array:
    """Outside the window, in its widths."""
    distance = np.zeros(len(matrix))
    for variable, column in zip(window.variables, matrix.T, strict=True):
        if isinstance(variable, Range) and len(column):
            width = variable.high - variable.low or np.ptp(column) or 1
            outside = np.maximum(variable.low - column, column - variable.high) / width
            if variable.log and variable.levels > 1 and column.min() > 0:
                outside = np.where(outside > 0, np.abs(variable.to_unit(column) - 0.5) - 0.499, 0)
            distance = np.maximum(distance, outside)
    return distance


def widened(window: Space, matrix: Array) -> Space:
    """To hold these rows too."""
    return _with_ends(window, matrix, lambda v, x: (x.min(initial=v.low), x.max(initial=v.high)))


def around(space: Space, row: Array) -> Space:
    """The window that holds this one point."""
    return _with_ends(space, row[None], lambda _, x: (x[0], x[0]))


def joined(space: Space, window: Space) -> Space:
    ends = [(v.low, v.high) if isinstance(v, Range) else (0, 0) for v in window.variables]
    return widened(space, np.transpose(ends))


def _with_ends(
    space: Space, matrix: Array, ends_of: Callable[[Range, Array], tuple[float, float]]
) -> Space:
    variables = list(space.variables)
    for index, (variable, column) in enumerate(zip(space.variables, matrix.T, strict=True)):
        if isinstance(variable, Range):
            low, high = map(float, ends_of(variable, column))
            variables[index] = replace(variable, low=low, high=high, log=variable.log and low > 0)
    return replace(space, variables=tuple(variables))


def bounds_of(window: Space) -> dict[str, list[float]]:
    return {v.name: [v.low, v.high] for v in window.variables if isinstance(v, Range)}
