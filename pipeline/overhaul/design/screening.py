"""Designs that sift many variables with few points.

A *ladder* is the values that one variable takes in such a design, from its least to its greatest.
"""

import numpy as np

from overhaul.design.recipe import Recipe, check_size
from overhaul.design.rows import all_values, crossed
from overhaul.errors import StudyError
from overhaul.space import Array, Choice, Space, Variable

_DEFAULT_TRAJECTORIES = 10
_DEFAULT_LEVELS = 4


def has_order(variable: Variable) -> bool:
    """Whether a step from its first value to its last means anything."""
    is_worded = isinstance(variable, Choice) and isinstance(variable.values[0], str)
    return not is_worded or variable.levels <= 2


def ladder(variable: Variable, levels: int) -> Array:
    """A choice keeps all its values: numbers by size, and words as they are listed."""
    if isinstance(variable, Choice):
        is_worded = isinstance(variable.values[0], str)
        return all_values(variable) if is_worded else np.argsort(variable.values).astype(float)
    return np.unique(variable.rounded(variable.from_unit(np.linspace(0, 1, levels))))


def plackett_burman(recipe: Recipe, space: Space, seed: int) -> Array:
    """Each variable at its two ends, once for every value of those that have no order."""
    import pydoe

    variables = space.variables
    two_level = [i for i, v in enumerate(variables) if v.levels > 1 and has_order(v)]
    others = [i for i in range(len(variables)) if i not in two_level]
    is_high = np.empty((1, 0), dtype=bool)
    runs = 4 * (len(two_level) // 4 + 1)
    while two_level and not is_high.size:
        if _has_hadamard_matrix(runs):
            is_high = pydoe.pbdesign(runs - 1)[:, : len(two_level)] > 0
        runs += 4
    check_size(len(is_high) * int(np.prod([variables[i].levels for i in others])), "design.kind")
    options = crossed([all_values(variables[column]) for column in others])
    rows = np.empty((len(options) * len(is_high), len(variables)))
    rows[:, others] = np.repeat(options, len(is_high), axis=0)
    for column, highs in zip(two_level, is_high.T, strict=True):
        low, high = ladder(variables[column], 2)[[0, -1]]
        rows[:, column] = np.tile(np.where(highs, high, low), len(options))
    return rows


def _has_hadamard_matrix(runs: int) -> bool:
    """Among those that pydoe builds: of 1, 12 or 20 rows, doubled any number of times."""
    return any(runs % base == 0 and (runs // base).bit_count() == 1 for base in (1, 12, 20))


def morris(recipe: Recipe, space: Space, seed: int) -> Array:
    """Trajectories along which each variable in turn jumps half its ladder (Morris, 1991)."""
    levels = _DEFAULT_LEVELS if recipe.levels is None else recipe.levels
    if not isinstance(levels, int) or not 2 <= levels <= 1000 or levels % 2:
        cause = f"must be one even number, from 2 to 1,000, for a Morris design; got {levels}"
        raise StudyError(cause, "design.levels")
    count, width = recipe.trajectories or _DEFAULT_TRAJECTORIES, len(space.variables)
    check_size(count * (width + 1), "design.trajectories")
    rng = np.random.default_rng(seed)
    before, after = np.empty((2, count, width))
    for column, variable in enumerate(space.variables):
        values = ladder(variable, levels)
        # Dealt out, not drawn, so that a few trajectories start from every level.
        starts = rng.permutation(np.resize(rng.permutation(len(values)), count))
        before[:, column] = values[starts]
        after[:, column] = values[(starts + len(values) // 2) % len(values)]
    turns = rng.random((count, 1, width)).argsort(axis=2)
    has_moved = turns < np.arange(width + 1)[:, None]
    return np.where(has_moved, after[:, None], before[:, None]).reshape(-1, width)
