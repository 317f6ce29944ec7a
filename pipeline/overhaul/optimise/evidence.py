"""What has been simulated so far, though points differ in their replications."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from overhaul.dataset.batches import BOUNDARIES, SIZES
from overhaul.dataset.estimates import mean_and_error
from overhaul.optimise.asking import Asking, Held, Key, Meter, Observed, key_of
from overhaul.space import Array, Point, Space
from overhaul.surrogate.kriging.noise import Readings

_LABEL = "Reading"
_MOST_POINTS = 300


@dataclass(frozen=True)
class Evidence:
    held: Held
    """Points with finite values. After the first `count`, one comes again with fewer batches."""
    count: int
    readings: dict[str, Readings]
    undefined: list[Point]

    @property
    def points(self) -> list[Point]:
        return [point for point, _ in self.held[: self.count]]


class Records:
    """Reads what is simulated already, each point and number of batches once."""

    def __init__(self, meter: Meter, names: Sequence[str]) -> None:
        self._meter, self._names = meter, names
        self._rows: dict[tuple[Key, int], list[Array]] = {}

    def evidence(self, space: Space, held: Held) -> Asking[Evidence]:
        """The richest point comes with every number of batches, which ties their noise together."""
        yield from self._read(held)
        is_finite = [np.isfinite(self._means(pair)).all() for pair in held]
        undefined = [
            point for (point, _), finite in zip(held, is_finite, strict=True) if not finite
        ]
        rows = self._thinned([pair for pair, finite in zip(held, is_finite, strict=True) if finite])
        if not rows:
            return Evidence([], 0, {}, undefined)
        count, (anchor, most) = len(rows), _richest(rows)
        links = [(anchor, batches) for batches in sorted({batches for _, batches in rows} - {most})]
        yield from self._read(links)
        rows += [link for link in links if np.isfinite(self._means(link)).all()]
        matrix = space.encode([point for point, _ in rows])
        readings = {name: self._readings(i, matrix, rows) for i, name in enumerate(self._names)}
        return Evidence(rows, count, readings, undefined)

    def _read(self, held: Held) -> Asking[None]:
        missing = [pair for pair in held if (key_of(pair[0]), pair[1]) not in self._rows]
        for batches, points in _by_batches(missing).items():
            observed = yield from self._meter.ask(_LABEL, points, batches, self._names)
            for row, point in enumerate(points):
                self._rows[key_of(point), batches] = [
                    observed.resampled[n][row] for n in self._names
                ]

    def _means(self, pair: tuple[Point, int]) -> list[float]:
        return [row[0] for row in self._rows[key_of(pair[0]), pair[1]]]

    def _thinned(self, held: list[tuple[Point, int]]) -> list[tuple[Point, int]]:
        """Of too many: the latest, the best that look feasible, and others at random."""
        if len(held) <= _MOST_POINTS:
            return held
        means, third = np.array([self._means(pair) for pair in held]), _MOST_POINTS // 3
        best = np.lexsort((means[:, 0], (means[:, 1:] < 0).any(axis=1)))
        others = np.random.default_rng(0).permutation(len(held))
        order = [*range(len(held) - third, len(held)), *best[:third], *others]
        return [held[row] for row in sorted(list(dict.fromkeys(order))[:_MOST_POINTS])]

    def _readings(self, column: int, matrix: Array, rows: Held) -> Readings:
        batches = np.array([count for _, count in rows])
        means, errors = np.empty((2, len(rows)))
        residuals = np.zeros((len(rows), batches.max()))
        for count in np.unique(batches).tolist():
            some = np.flatnonzero(batches == count).tolist()
            table = np.array([self._rows[key_of(rows[i][0]), count][column] for i in some])
            means[some], errors[some] = mean_and_error(table, SIZES[:count])
            residuals[some, :count] = _changes(table)[:, 1:] * (SIZES[:count] - BOUNDARIES[count])
        return Readings(matrix, means, errors, batches, SIZES[: batches.max()], residuals)


def pooled(meter: Meter, held: Held, names: Sequence[str]) -> Asking[Observed]:
    """All points as one sample, for fitting surfaces.

    Each keeps its own precision, and is moved by as much of the richest point's error at that many
    batches as the two are seen to share.
    """
    groups, (anchor, most) = _by_batches(held), _richest(held)
    fewest = min(groups)
    points = [point for group in groups.values() for point in group]
    base = yield from meter.ask(_LABEL, points, fewest, names)
    if len(groups) == 1:
        return base
    precise = yield from meter.ask(_LABEL, [anchor], most, names)
    parts: dict[str, list[Array]] = {name: [] for name in names}
    for batches, group in groups.items():
        observed = yield from meter.ask(_LABEL, [anchor, *group], batches, names)
        for name, rows in parts.items():
            rows.append(_moved(observed.resampled[name], precise.means(name)[0]))
    shrink = np.sqrt(BOUNDARIES[fewest] / BOUNDARIES[[b for b, g in groups.items() for _ in g]])
    tables = {}
    for name, table in base.resampled.items():
        tables[name] = np.concatenate(parts[name])[:, None] + _changes(table) * shrink[:, None]
    return Observed(points, fewest, tables)


@np.errstate(all="ignore")
def _moved(table: Array, precise: float) -> Array:
    """The first row is the anchor, which serves the others as a control variate."""
    changes = _changes(table)
    shares = changes[1:] @ changes[0] / (changes[0] @ changes[0])
    return table[1:, 0] + np.nan_to_num(shares * (precise - table[0, 0]), posinf=0, neginf=0)


@np.errstate(all="ignore")
def _changes(table: Array) -> Array:
    """What leaving out each batch does to a row's mean."""
    return np.nan_to_num(table - table[:, :1], posinf=0, neginf=0)


def _by_batches(held: Held) -> dict[int, list[Point]]:
    groups = defaultdict(list)
    for point, batches in held:
        groups[batches].append(point)
    return groups


def _richest(held: Held) -> tuple[Point, int]:
    """The latest of them, which lies nearest to the optimum as a rule."""
    return max(reversed(held), key=lambda pair: pair[1])
