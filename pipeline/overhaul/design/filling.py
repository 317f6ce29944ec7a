"""Space-filling designs of a given size."""

import math

import numpy as np

from overhaul.design.extremes import extreme
from overhaul.design.region import Region
from overhaul.design.repair import repaired
from overhaul.design.rows import choices, distinct, factors, from_shares
from overhaul.space import Array, Space

_FEW_FACTORS = {0: 1, 1: 13, 2: 20, 3: 26}
_FINE_LINE = 20_001  # finer than any rounding of a linear range
_POOL = 2048
_MOST_CELLS_OPTIMISED = 200


def default_points(space: Space) -> int:
    """Enough for a cubic in one or two variables, and beyond that for a quadratic, with spare."""
    numeric = len(factors(space))
    terms = math.comb(numeric + 2, 2)
    points = _FEW_FACTORS.get(numeric, math.ceil(1.5 * terms) + 9)
    # Each further value of a choice brings a level and a slope in every number.
    alternatives = sum(len(choice.values) - 1 for choice in choices(space).values())
    return int(min(points + 2 * alternatives * (numeric + 1), space.size))


def sobol(region: Region, points: int) -> Array:
    return region.sample(points)


def latin_hypercube(region: Region, points: int) -> Array:
    """Points at the middles of their strata. Any that are infeasible give way to gap fillers."""
    from scipy.stats import qmc

    width = len(region.space.variables)
    small = points * width <= _MOST_CELLS_OPTIMISED
    engine = qmc.LatinHypercube(
        width,
        scramble=False,
        optimization="random-cd" if small else None,
        rng=np.random.default_rng(region.seed),
    )
    rows = from_shares(region.space, engine.random(points))
    return region.completed(rows, points, into_gaps=True)


def auto(region: Region, points: int) -> Array:
    """Points that reach every bound and choice, so that a surface need not extrapolate."""
    varying = [variable for variable in region.space.variables if variable.levels > 1]
    if len(varying) == len(factors(region.space)) == 1:
        return region.completed(_line(region, points), points, into_gaps=True)
    return region.completed(_skeleton(region, points), points, into_gaps=region.is_thin)


def _line(region: Region, points: int) -> Array:
    def evenly(count: int) -> Array:
        unit = np.linspace(0, 1, count) if count > 1 else np.array([0.5])
        columns = np.tile(unit[:, None], len(region.space.variables))
        return region.feasible(region.space.from_unit(columns))

    rows = evenly(points)
    if len(rows) == points or not len(fine := evenly(_FINE_LINE)):
        return rows
    return fine[np.rint(np.linspace(0, len(fine) - 1, points)).astype(int)]


def _skeleton(region: Region, points: int) -> Array:
    """The centre and the face centres, with the choices dealt out among them."""
    space = region.space
    unit = np.full((1, len(space.variables)), 0.5)
    faces = [(column, end) for column in factors(space) for end in (0, 1)]
    if points > len(faces):
        unit = np.repeat(unit, 1 + len(faces), axis=0)
        for row, (column, end) in enumerate(faces, start=1):
            unit[row, column] = end
    elif points > 1:
        # Too few for the faces; two opposite corners reach every bound as well.
        unit, faces = np.vstack([0 * unit, 2 * unit, unit]), []
    rows = _with_choices(region, space.rounded(space.from_unit(unit)))
    for row, (column, end) in enumerate(faces, start=1):
        if not space.allows(rows[[row]])[0]:
            rows[row] = extreme(region, column, end)
    return _with_lost_choices(region, repaired(region, distinct(rows)))


def _with_choices(region: Region, rows: Array) -> Array:
    """Deal each choice's values round the rows, adding rows where it has more values."""
    options = choices(region.space)
    missing = max((len(choice.values) for choice in options.values()), default=0) - len(rows)
    if missing > 0:
        rows = np.vstack([rows, region.sample(missing)])
    rng = np.random.default_rng(region.seed)
    for column, choice in options.items():
        count = len(choice.values)
        deals = [rng.permutation(count) for _ in range(math.ceil(len(rows) / count))]
        rows[:, column] = np.concatenate(deals)[: len(rows)]
    return rows


def _with_lost_choices(region: Region, rows: Array) -> Array:
    """Bring back the values of choices that moving points into the region took away."""
    for column, choice in choices(region.space).items():
        for value in np.setdiff1d(np.arange(len(choice.values)), rows[:, column]):
            pool = region.sample(_POOL)
            rows = np.vstack([rows, pool[pool[:, column] == value][:1]])
    return rows
