"""Moving the points of a fixed pattern into the feasible region."""

import numpy as np

from overhaul.design.region import Region
from overhaul.design.rows import choices, claim, factors
from overhaul.space import Array, Space

_LEAST_POOL = 2048
_BISECTIONS = 14
_RETREATS = (0.0, 0.01, 0.05, 0.25, 0.5, 1.0)
_CHOICE_WEIGHT = 1000.0  # a point changes its choices only where it must


def repaired(region: Region, rows: Array) -> Array:
    """Distinct rounded rows, each infeasible one replaced by a feasible one near it.

    Rows are lost only where the region has too few points.
    """
    from scipy.spatial import KDTree

    space = region.space
    kept = space.allows(rows)
    if kept.all():
        return rows
    seen: set[bytes] = set()
    claim(rows[kept], seen)
    pool = region.sample(max(_LEAST_POOL, 2 * len(rows)))
    weights = np.ones(rows.shape[1])
    weights[list(choices(space))] = _CHOICE_WEIGHT
    pool_unit = space.to_unit(pool)
    targets = np.clip(space.to_unit(rows), 0, 1)
    tree = KDTree(pool_unit * weights)
    waiting = np.flatnonzero(~kept)
    anchors = pool_unit[tree.query(targets[waiting] * weights, eps=0.5)[1]]
    edges = _approach(space, anchors, targets[waiting])

    rows = rows.copy()
    # Rounding can push a point back out, and two points can meet: both retreat inwards.
    for retreat in _RETREATS:
        left = np.flatnonzero(~kept[waiting])
        moved = space.rounded(space.from_unit(edges[left] + retreat * (anchors - edges)[left]))
        allowed = np.flatnonzero(space.allows(moved))
        placed = allowed[claim(moved[allowed], seen)]
        rows[waiting[left[placed]]], kept[waiting[left[placed]]] = moved[placed], True

    spare = pool[claim(pool, seen)]
    homeless = np.flatnonzero(~kept)[: len(spare)]
    nearest = _nearest_each(targets[homeless] * weights, space.to_unit(spare) * weights)
    rows[homeless], kept[homeless] = spare[nearest], True
    return rows[kept]


def _approach(space: Space, anchors: Array, targets: Array) -> Array:
    """From feasible unit rows towards their targets: straight, then along each axis in turn."""
    reached = anchors.copy()
    numeric = list(factors(space))
    integers = [column for column, variable in factors(space).items() if variable.integer]
    for columns in (numeric, *([column] for column in numeric)):
        goal = reached.copy()
        goal[:, columns] = targets[:, columns]
        trial = goal.copy()
        for _ in range(_BISECTIONS):
            matrix = space.from_unit(trial)
            matrix[:, integers] = np.rint(matrix[:, integers])
            allowed = space.allows(matrix)[:, None]
            reached, goal = np.where(allowed, trial, reached), np.where(allowed, goal, trial)
            trial = (reached + goal) / 2
    return reached


def _nearest_each(targets: Array, spare: Array) -> list[int]:
    """A different spare row for each target: the nearest free one, of a bounded number."""
    free = list(range(len(spare) - 1, -1, -1))
    taken = []
    for target in targets:
        shortlist = free[-_LEAST_POOL:] if len(targets) <= _LEAST_POOL else free[-32:]
        best = int(np.linalg.norm(spare[shortlist] - target, axis=1).argmin())
        taken.append(free.pop(best - len(shortlist)))
    return taken
