"""The automatic design of a first round that others will follow."""

from dataclasses import replace

import numpy as np

from overhaul.design.build import Recipe, build_design, default_points
from overhaul.design.rows import factors
from overhaul.optimise.asking import distinct
from overhaul.optimise.plan import FIRST_SHARE
from overhaul.optimise.windows import allowed, on_round_numbers, rounded_within
from overhaul.space import Point, Range, Space

_MOST_TIMES_USUAL, _MOST_POINTS = 3, 130
_MOST_PER_VARIABLE = 36
_FEWEST_EACH = 40  # replications, below which a budget buys no further points
_DECADES = 3


def opening(space: Space, budget: float, seed: int) -> list[Point]:
    """A budget buys more points than a surface needs, since no later round finds a missed basin."""
    usual = default_points(space)
    affordable = FIRST_SHARE * budget / _FEWEST_EACH
    wanted = max(_MOST_TIMES_USUAL * usual, _MOST_PER_VARIABLE * min(len(factors(space)), 2))
    count = max(usual, int(min(affordable, wanted, _MOST_POINTS, space.size)))
    points = build_design(Recipe(points=count), space, seed)
    if len(points) >= space.size:
        return points
    scouts = _scouts(space, seed) if not budget or affordable >= usual else []
    return distinct([*on_round_numbers(points, space), *scouts])


def _scouts(space: Space, seed: int) -> list[Point]:
    """A range that begins at 0 gives no hint of its scale, so a few points try smaller ones."""
    columns = [
        i
        for i, v in enumerate(space.variables)
        if isinstance(v, Range) and v.low == 0 and v.levels > 10**_DECADES / 10 and not v.log
    ]
    if not columns:
        return []
    rng, width = np.random.default_rng(seed), len(space.variables)
    count = _DECADES + min(2 * (len(columns) - 1), 6)
    matrix = space.from_unit(rng.random((count, width)))
    variables = list(space.variables)
    for column in columns:
        variable = variables[column]
        assert isinstance(variable, Range)
        small = variable.high * rng.permutation(np.logspace(-1.5, -_DECADES, count))
        is_small = rng.random(count) < max(2 / len(columns), 0.5) ** (len(columns) > 1)
        matrix[:, column] = np.where(is_small, small, matrix[:, column])
        variables[column] = replace(variable, low=variable.high / 10 ** (_DECADES + 1), log=True)
    on_log_scales = replace(space, variables=tuple(variables))
    return allowed(space, space.decode(rounded_within(on_log_scales, matrix, 0.04)))
