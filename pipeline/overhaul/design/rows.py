"""Making, merging and ordering the rows of a design matrix."""

from collections.abc import Iterable, Sequence

import numpy as np

from overhaul.space import Array, Choice, Range, Space, Variable


def factors(space: Space) -> dict[int, Range]:
    """The numeric variables that can vary, by column."""
    return {i: v for i, v in enumerate(space.variables) if isinstance(v, Range) and v.levels > 1}


def choices(space: Space) -> dict[int, Choice]:
    return {i: v for i, v in enumerate(space.variables) if isinstance(v, Choice)}


def all_values(variable: Variable) -> Array:
    """Every value of a variable that has finitely many."""
    first = variable.low if isinstance(variable, Range) else 0
    return first + np.arange(variable.levels, dtype=float)


def crossed(axes: Sequence[Array]) -> Array:
    """Every combination of one value from each axis, the last changing fastest."""
    rows = np.empty((1, 0))
    for axis in axes:
        rows = np.column_stack([np.repeat(rows, len(axis), axis=0), np.tile(axis, len(rows))])
    return rows


def from_shares(space: Space, unit: Array) -> Array:
    """Values for rows of the unit cube, where the end values of an integer get a whole share."""
    matrix = space.from_unit(unit)
    for column, variable in factors(space).items():
        if variable.integer:
            wider = Range(variable.name, variable.low, variable.high + 1, log=variable.log)
            values = np.floor(wider.from_unit(unit[:, column]))
            matrix[:, column] = np.minimum(values, variable.high)
    return matrix


def distinct(matrix: Array) -> Array:
    return first_distinct([matrix], len(matrix))


def first_distinct(blocks: Iterable[Array], count: int) -> Array:
    """The first `count` different rows, or all there are. Later blocks are never asked for."""
    seen: set[bytes] = set()
    kept = []
    for block in blocks:
        kept.append(block[claim(block, seen)])
        if len(seen) >= count:
            break
    return np.vstack(kept)[:count]


def claim(matrix: Array, seen: set[bytes]) -> list[int]:
    """The positions of the rows not seen before, which from now on are."""
    fresh = []
    for position, row in enumerate(matrix + 0.0):  # adding zero turns -0.0 into 0.0
        if (key := row.tobytes()) not in seen:
            seen.add(key)
            fresh.append(position)
    return fresh


def farthest_first(space: Space, pool: Array, taken: Array) -> Array:
    """The pool, ordered so that each row is the farthest from `taken` and the rows before it."""
    from scipy.spatial import KDTree

    unit = space.to_unit(pool)
    # Measured against the pool's own extent, so that a narrow direction is covered too.
    extent = np.maximum(np.ptp(unit, axis=0), 1e-12)
    unit /= extent
    gaps = np.full(len(pool), np.inf)
    if len(taken):
        gaps = KDTree(space.to_unit(taken) / extent).query(unit)[0]
    order = []
    for _ in pool:
        order.append(int(gaps.argmax()))
        gaps = np.minimum(gaps, np.linalg.norm(unit - unit[order[-1]], axis=1))
        gaps[order[-1]] = -1
    return pool[order]
