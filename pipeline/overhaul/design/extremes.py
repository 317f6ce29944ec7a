"""Reaching a variable's bound where constraints cut off the middle of that face of the box."""

import warnings

import numpy as np

from overhaul.design.region import Region
from overhaul.design.rows import factors
from overhaul.space import Array

_POOL = 512
_PULL = 100.0  # of the bound, against staying near the centre
_STEP = 1e-6
_ROUNDING = 1e-3  # the coarsest step of a rounded value, as a share of its range
_ROUNDINGS_TRIED = 128


def extreme(region: Region, column: int, end: int) -> Array:
    """A feasible row with one variable as near its low (0) or high (1) end as can be found."""
    space = region.space
    pool = region.sample(_POOL)
    start = pool[np.abs(space.to_unit(pool)[:, column] - end).argmin()]
    unit = _pushed(region, space.to_unit(start[None])[0], column, end)

    # The nearest rounding may be infeasible. Try others, those that stay on the bound first.
    reach = np.zeros(len(unit))
    for index, variable in factors(space).items():
        reach[index] = max(_ROUNDING, 1 / (variable.levels - 1))
    rng = np.random.default_rng(region.seed)
    nudges = rng.uniform(-1, 1, (_ROUNDINGS_TRIED, len(unit))) * reach
    nudges[0] = 0
    nudges[: _ROUNDINGS_TRIED // 2, column] = 0
    found = np.vstack([region.feasible(space.from_unit(np.clip(unit + nudges, 0, 1))), start])
    return found[np.abs(space.to_unit(found)[:, column] - end).argmin()]


def _pushed(region: Region, start: Array, column: int, end: int) -> Array:
    from scipy.optimize import minimize

    space = region.space
    free = list(factors(space))
    pull = np.where(np.array(free) == column, _PULL * (1 - 2 * end), 0.0)

    def filled(values: Array) -> Array:
        unit = np.tile(start, (len(values), 1))
        unit[:, free] = np.clip(values, 0, 1)
        return unit

    def margins(values: Array) -> Array:
        matrix = space.from_unit(filled(np.atleast_2d(values)))
        return np.array([margin(matrix) for margin in space.constraints])

    def slopes(values: Array) -> Array:
        steps = np.where(values < 0.5, _STEP, -_STEP)
        return (margins(values + np.diag(steps)) - margins(values)) / steps

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        result = minimize(
            lambda x: (pull @ x + np.sum((x - 0.5) ** 2) / 2, pull + x - 0.5),
            start[free],
            jac=True,
            method="SLSQP",
            bounds=[(0, 1)] * len(free),
            constraints={"type": "ineq", "fun": lambda x: margins(x)[:, 0], "jac": slopes},
        )
    # The solver stops a hair short of a bound.
    return filled(np.round(np.nan_to_num(result.x, nan=0.5), 6)[None])[0]
