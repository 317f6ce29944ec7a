"""Sequential quadratic programming from several starts, and the finish that all methods share."""

import contextlib
import itertools
import warnings
from collections.abc import Callable

import numpy as np

from overhaul.optimise.landscape import WORST, Landscape
from overhaul.space import Array

MOST_COMBINATIONS = 32
"""How many combinations of choices get a start of their own."""

_STARTS, _QUICK_STARTS = 8, 2
_START_SPACING = 0.08
_STEP = 1e-6
_TOLERANCE = 1e-6
_ROUNDING = 1e-3  # the coarsest step of a rounded value, as a share of its range
_ROUNDINGS_TRIED = 192
_RELAXATIONS_KEPT = 4
_NEIGHBOURS_POLISHED = 6
_MOST_MOVES_PAIRED = 100
_MOST_CLIMBS = 200
_MOST_POLISHED_CLIMBS = 10


def search(land: Landscape) -> Array:
    """The best rounded row of local searches in which integers may be fractional."""
    free = land.continuous + land.integers
    ends = np.array([_descend(land, start, free) for start in _spaced_starts(land)])
    _, firsts = np.unique(land.space.to_unit(ends).round(3), axis=0, return_index=True)
    ends = ends[np.sort(firsts)]
    if not land.integers:
        return land.best(*(_rounded(land, end) for end in ends))
    kept = land.ranked(ends, _TOLERANCE)[:_RELAXATIONS_KEPT]
    return land.best(*(_polish(land, row) for end in kept for row in _whole_near(land, end)))


def refine(land: Landscape, row: Array) -> Array:
    """A rounded row near this one that no step in an integer or a choice was found to improve."""
    row = _polish(land, row)
    for _ in range(_MOST_POLISHED_CLIMBS if land.continuous else _MOST_CLIMBS):
        singles, pairs = _neighbours(land, row)
        if land.continuous and len(singles):
            singles = land.ranked(singles)[:_NEIGHBOURS_POLISHED]
            pairs = land.ranked(pairs)[:2] if len(pairs) else pairs
            better = land.best(row, *(_polish(land, near) for near in (*singles, *pairs)))
        else:
            better = land.best(row, singles, pairs)
        if np.array_equal(better, row):
            break
        row = better
    return row


def _spaced_starts(land: Landscape) -> Array:
    """The best sampled rows that lie apart, and the best for each combination of choices."""
    unit = land.space.to_unit(land.sample)
    _, firsts = np.unique(land.sample[:, land.choices], axis=0, return_index=True)
    picked = set(np.sort(firsts)[:MOST_COMBINATIONS].tolist())
    apart = np.ones(len(unit), dtype=bool)
    for _ in range(_QUICK_STARTS if land.is_quick else _STARTS):
        first = int(apart.argmax())
        picked.add(first)
        apart &= np.abs(unit - unit[first]).max(axis=1) > _START_SPACING
    return land.sample[sorted(picked)]


def _whole_near(land: Landscape, row: Array) -> Array:
    """The most promising ways to round each integer up or down."""
    rows = np.tile(row, (_ROUNDINGS_TRIED, 1))
    offsets = land.rng.random((len(rows), len(land.integers)))
    offsets[0] = 0.5
    rows[:, land.integers] = np.floor(rows[:, land.integers] + offsets)
    return land.ranked(np.unique(rows, axis=0))[: _NEIGHBOURS_POLISHED // 2 + 1]


def _neighbours(land: Landscape, row: Array) -> tuple[Array, Array]:
    """The rows one discrete step away, and two: along a constraint, steps come in pairs."""
    moves = [(column, row[column] + step) for column in land.integers for step in (-1, 1)]
    moves += [(column, to) for column in land.choices for to in range(int(land.high[column]) + 1)]
    moves = [(i, to) for i, to in moves if land.low[i] <= to <= land.high[i] and to != row[i]]
    paired = itertools.combinations(moves if len(moves) <= _MOST_MOVES_PAIRED else (), 2)

    def after(changes: list[dict[int, float]]) -> Array:
        rows = np.tile(row, (len(changes), 1))
        for changed, change in zip(rows, changes, strict=True):
            changed[list(change)] = list(change.values())
        return rows

    pairs = [dict(pair) for pair in paired if pair[0][0] != pair[1][0]]
    return after([dict([move]) for move in moves]), after(pairs)


def _polish(land: Landscape, row: Array) -> Array:
    """Optimise the continuous variables alone, and round."""
    return _rounded(land, _descend(land, row, land.continuous))


def _rounded(land: Landscape, row: Array) -> Array:
    """The best rounding of a local optimum, which often lies on the very edge of a constraint."""
    if not land.continuous:
        return row
    best = _best_rounding(land, row, leave_bounds=False)
    if land.is_feasible(best) or land.scores(row[None])[0, 0] > _TOLERANCE:
        return best
    # Many edges meet here, so step back from each by as much as rounding can cost.
    inner = _Local(land, row, land.continuous).minimum(clearance=_ROUNDING / 2)
    others = (_best_rounding(land, near, leave_bounds=True) for near in (row, inner))
    other = land.best(*others)
    rescued = land.is_feasible(other) or not land.space.allows(best[None])[0]
    return land.best(best, other) if rescued else best


def _best_rounding(land: Landscape, row: Array, *, leave_bounds: bool) -> Array:
    columns = land.continuous
    unit = land.space.to_unit(row[None])[0]
    on_bound = np.minimum(unit[columns], 1 - unit[columns]) < _ROUNDING / 20
    unit[columns] = np.where(on_bound, np.rint(unit[columns]), unit[columns])
    nudges = land.rng.uniform(-_ROUNDING, _ROUNDING, (_ROUNDINGS_TRIED, len(columns)))
    nudges *= np.linspace(0, 1, len(nudges))[:, None] ** 2
    near = np.tile(unit, (len(nudges), 1))
    near[:, columns] += nudges * (leave_bounds | ~on_bound)
    return land.best(land.space.rounded(land.whole(near)))


def _descend(land: Landscape, row: Array, free: list[int]) -> Array:
    """A local optimum in the free columns or, failing that, the least violation."""
    if not free:
        return row
    end = _Local(land, row, free).minimum()
    if land.is_feasible(end, _TOLERANCE):
        return end
    start = land.best(row, end, tolerance=_TOLERANCE)
    nearest = land.best(_Local(land, start, free).least_violation(), start, tolerance=_TOLERANCE)
    if not land.is_feasible(nearest, _TOLERANCE):
        return nearest
    return land.best(_Local(land, nearest, free).minimum(), nearest, tolerance=_TOLERANCE)


class _Local:
    """SLSQP on some columns of a row, in unit coordinates."""

    def __init__(self, land: Landscape, row: Array, free: list[int]) -> None:
        self._land, self._row, self._free = land, row, free
        self._unit = land.space.to_unit(row[None])[0]
        self._known: dict[bytes, tuple[Array, Array]] = {}

    def minimum(self, clearance: float = 0.0) -> Array:
        """Stays feasible even if each variable then moves by `clearance`, to first order."""

        def objective(x: Array) -> tuple[float, Array]:
            values, slopes = self._at(x)
            return values[0], slopes[0]

        slopes = self._at(self._unit[self._free])[1][1:]
        return self._run(objective, slice(1, None), clearance * np.abs(slopes).sum(axis=1))

    def least_violation(self) -> Array:
        def violation(x: Array) -> tuple[float, Array]:
            values, slopes = (part[self._land.margin_columns] for part in self._at(x))
            shortfalls = np.minimum(values, 0)
            size = float(np.linalg.norm(shortfalls))
            return size, shortfalls @ slopes / (size or 1.0)

        return self._run(violation, self._land.constraint_columns, 0.0)

    def _run(
        self, goal: Callable[[Array], tuple[float, Array]], held: slice, floor: Array | float
    ) -> Array:
        from scipy.optimize import minimize

        start = np.clip(self._unit[self._free], 0, 1)
        constraints = {
            "type": "ineq",
            "fun": lambda x: self._at(x)[0][held] - floor,
            "jac": lambda x: self._at(x)[1][held],
        }
        path = [start]

        def record(x: Array) -> None:
            path.append(x.copy())
            # On an infeasible problem SLSQP would spend every iteration on a futile line search.
            if len(self._known) > (20 if self._land.is_quick else 60) + 10 * len(x):
                raise StopIteration

        with warnings.catch_warnings(), contextlib.suppress(StopIteration):
            warnings.simplefilter("ignore", RuntimeWarning)  # of steps that it clips to the bounds
            result = minimize(
                goal,
                start,
                jac=True,
                method="SLSQP",
                bounds=[(0, 1)] * len(start),
                constraints=constraints if len(self._at(start)[0][held]) else (),
                options={
                    "ftol": 1e-7 if self._land.is_quick else 1e-10,
                    "maxiter": 50 + 5 * len(start),
                },
                callback=record,
            )
            path.append(result.x)
        return self._rows(path[-1][None])[0] if np.isfinite(path[-1]).all() else self._row

    def _at(self, x: Array) -> tuple[Array, Array]:
        """The value and gradient of every function, from one call of each."""
        if (key := x.tobytes()) not in self._known:
            x = np.clip(np.nan_to_num(x), 0, 1)
            steps = _STEP * np.eye(len(x))
            above, below = np.minimum(x + steps, 1), np.maximum(x - steps, 0)
            table = self._land.scaled(self._rows(np.vstack([x, above, below])))
            values, around = table[0], table[1:]
            defined = (np.abs(around) < WORST) & (np.abs(values) < WORST)
            higher, lower = np.split(np.where(defined, around, values), 2)
            self._known[key] = values, (higher - lower).T / np.diag(above - below)
        # SLSQP writes into the gradient that it is given.
        return self._known[key][0], np.array(self._known[key][1], order="C")

    def _rows(self, values: Array) -> Array:
        unit = np.tile(self._unit, (len(values), 1))
        unit[:, self._free] = values
        rows = np.tile(self._row, (len(values), 1))
        rows[:, self._free] = self._land.relaxed(unit)[:, self._free]
        return rows
