"""Answering a search's requests: from the dataset where it has them, by simulation otherwise."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from overhaul.dataset.batches import BOUNDARIES, SIZES
from overhaul.dataset.estimates import Z95, mean_and_error, resampled_means, unseen_below
from overhaul.dataset.statistics import as_a_mean
from overhaul.execute.function_simulator import check_same_measures
from overhaul.execute.runner import Runner
from overhaul.execute.simulator import Piece, Sums
from overhaul.execute.tasks import size_of
from overhaul.model.measure import COUNTER
from overhaul.optimise.asking import Asking, Key, Observed, Request, distinct, key_of
from overhaul.problem.draws import draws_of
from overhaul.problem.goal import Goal
from overhaul.space import Array, Point
from overhaul.study.expressions import evaluate

T = TypeVar("T")
Series = tuple[int, int, int]
"""A seed, a stream and a number of batches."""
Values = dict[str, Any]
_VALUES_AT_ONCE = 2**21
_TYPICAL = 101  # draws whose median stands for a requirement where means are compared


class Cache(Protocol):
    """The part of a dataset's store that sampling needs."""

    def batches(self, point: Point, seed: int, stream: int) -> int: ...
    def read(self, point: Point, seed: int, stream: int, batches: int) -> Array: ...
    def read_histories(self, point: Point, seed: int, stream: int, batches: int) -> Array: ...
    def append(
        self, point: Point, seed: int, stream: int, sums: Array, histories: Array | None = None
    ) -> None: ...
    def flush(self) -> None: ...


class MemoryCache:
    def __init__(self) -> None:
        self._runs: dict[tuple[Key, int, int], list[Array]] = defaultdict(list)
        self._histories: dict[tuple[Key, int, int], list[Array]] = defaultdict(list)

    def batches(self, point: Point, seed: int, stream: int) -> int:
        return sum(map(len, self._runs[key_of(point), seed, stream]))

    def read(self, point: Point, seed: int, stream: int, batches: int) -> Array:
        return np.concatenate(self._runs[key_of(point), seed, stream])[:batches]

    def read_histories(self, point: Point, seed: int, stream: int, batches: int) -> Array:
        return np.concatenate(self._histories[key_of(point), seed, stream])[: BOUNDARIES[batches]]

    def append(
        self, point: Point, seed: int, stream: int, sums: Array, histories: Array | None = None
    ) -> None:
        self._runs[key_of(point), seed, stream].append(sums)
        if histories is not None:
            self._histories[key_of(point), seed, stream].append(histories)

    def flush(self) -> None:
        pass


class Sampler:
    def __init__(self, goal: Goal, cache: Cache, runner: Runner | None) -> None:
        """Without a runner, only what is stored may be asked for."""
        self.goal, self.cache, self.runner = goal, cache, runner
        self.seed = goal.problem.study.simulation.seed
        self._draws: dict[str, Array] = {}
        self.new = 0
        """The replications simulated so far."""

    def serve(self, asking: Asking[T]) -> T:
        try:
            request = next(asking)
            while True:
                request = asking.send(self.answer(request))
        except StopIteration as finished:
            result: T = finished.value
            return result

    def answer(self, request: Request) -> Observed:
        self._simulate_missing(request)
        points, batches, stream = request.points, request.batches, request.stream
        parts: dict[str, list[Array]] = {name: [] for name in request.names}
        held = [(self.seed, stream, batches)]
        portions = (
            [[point] for point in points] if request.singly else self._portions(points, batches)
        )
        for some in portions if parts else ():
            values = (
                self._by_history(some[0], held) if request.singly else self._resampled(some, held)
            )
            for name, rows in parts.items():
                rows.append(self._evaluated(name, values))
        return Observed(points, batches, {name: np.vstack(rows) for name, rows in parts.items()})

    def keep(self, piece: Piece, sums: Sums) -> None:
        if sums.counters is not self.goal.counters:
            check_same_measures(self.goal.counters, sums.counters, piece.point)
        totals, histories = sums.values, sums.values if piece.singly else None
        if piece.singly:
            starts = BOUNDARIES[piece.batches.start : piece.batches.stop]
            totals = np.add.reduceat(np.ascontiguousarray(totals), starts - starts[0])
        self.cache.append(piece.point, piece.seed, piece.stream, totals, histories)
        self.new += size_of([piece])

    def tabulate(
        self, points: Sequence[Point], series: Sequence[Sequence[Series]]
    ) -> tuple[Array, Array, NDArray[np.int64]]:
        """Means, errors and replications by point, each from its (seed, stream, batches) pooled."""
        names = [*self.goal.measures, *self.goal.trials.values()]
        means, errors = np.full((2, len(points), len(names)), np.nan)
        replications = np.zeros(len(points), np.int64)
        alike: dict[tuple[Series, ...], list[int]] = defaultdict(list)
        for row, held in enumerate(series):
            alike[tuple(held)].append(row)
        for held, rows in alike.items():
            sizes = np.concatenate([SIZES[:batches] for _, _, batches in held])
            replications[rows] = sizes.sum()
            for some in self._portions(rows, len(sizes)):
                values = self._resampled([points[row] for row in some], held)
                for column, name in enumerate(names):
                    estimates = mean_and_error(self._evaluated(name, values), sizes)
                    means[some, column], errors[some, column] = estimates
        columns = {name: column for column, name in enumerate(names)}
        for name, trials in self.goal.trials.items() if self.goal.is_random else ():
            column, count = columns[name], means[:, columns[trials]] * replications
            unseen = np.isin(means[:, column], (0, 1)) & (errors[:, column] == 0)
            errors[unseen, column] = unseen_below(count[unseen]) / Z95
        return (
            means[:, : len(self.goal.measures)],
            errors[:, : len(self.goal.measures)],
            replications,
        )

    def _simulate_missing(self, request: Request) -> None:
        pieces = []
        for point in distinct(request.points):
            held = self.cache.batches(point, self.seed, request.stream)
            if held < request.batches:
                missing, singly = range(held, request.batches), self.goal.problem.keeps_histories
                pieces.append(Piece(point, self.seed, request.stream, missing, singly))
        if not pieces:
            return
        assert self.runner is not None, "asked for what is not stored"
        self.goal.problem.check_points([piece.point for piece in pieces])
        for piece, sums in self.runner.run(pieces, request.label, self.cache.flush):
            self.keep(piece, sums)
        self.cache.flush()

    def _portions(self, items: Sequence[T], batches: int) -> Iterator[list[T]]:
        size = max(_VALUES_AT_ONCE // (batches * len(self.goal.counters)), 1)
        return (list(items[start : start + size]) for start in range(0, len(items), size))

    def _resampled(self, points: Sequence[Point], held: Sequence[Series]) -> Values:
        """Every counter's mean on all batches and without each, a row for each point."""
        goal, sizes = self.goal, np.concatenate([SIZES[:batches] for _, _, batches in held])
        sums = np.array(
            [np.vstack([self.cache.read(p, *series) for series in held]) for p in points]
        )
        names = [COUNTER + name for name in goal.counters]
        if goal.statistics:
            more = np.array([self._statistics(point, held, sizes) for point in points])
            sums, names = np.concatenate([sums, more], axis=-1), [*names, *goal.statistics]
        values = dict(zip(names, np.moveaxis(resampled_means(sums, sizes), -1, 0), strict=True))
        values |= {name: np.array([[point[name]] for point in points]) for name in points[0]}
        return values | {name: np.median(self._drawn(name, _TYPICAL)) for name in goal.draws}

    def _statistics(self, point: Point, held: Sequence[Series], sizes: NDArray[np.int64]) -> Array:
        """As further counters: a row for each batch."""
        values, columns = self._by_history(point, held), []
        for statistic in self.goal.statistics.values():
            of, *share = (evaluate(argument, values) for argument in statistic.arguments)
            columns.append(
                as_a_mean(statistic.function, np.zeros(sizes.sum()) + np.ravel(of), *share)
            )
        return np.add.reduceat(np.column_stack(columns), np.cumsum(sizes) - sizes)

    def _by_history(self, point: Point, held: Sequence[Series]) -> Values:
        rows = np.vstack([self.cache.read_histories(point, *series) for series in held])
        values: Values = {
            COUNTER + n: x[None] for n, x in zip(self.goal.counters, rows.T, strict=True)
        }
        return values | point | {name: self._drawn(name, len(rows)) for name in self.goal.draws}

    def _drawn(self, name: str, count: int) -> Array:
        if len(self._draws.get(name, ())) < count:
            self._draws[name] = draws_of(self.goal.draws[name], name, self.seed, count)
        return self._draws[name][:count]

    def _evaluated(self, name: str, values: Values) -> Array:
        shape = values[COUNTER + self.goal.counters[0]].shape
        return np.asarray(np.zeros(shape) + evaluate(self.goal.nodes[name], values))
