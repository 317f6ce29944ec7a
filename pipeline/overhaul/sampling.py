"""Answering a search's requests: from the dataset where it has them, by simulation otherwise."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from overhaul.dataset.batches import SIZES
from overhaul.dataset.estimates import Z95, mean_and_error, resampled_means, unseen_below
from overhaul.execute.function_simulator import check_same_measures
from overhaul.execute.runner import Runner
from overhaul.execute.simulator import Piece, Sums
from overhaul.execute.tasks import size_of
from overhaul.model.measure import COUNTER
from overhaul.optimise.asking import Asking, Key, Observed, Request, distinct, key_of
from overhaul.problem.goal import Goal
from overhaul.space import Array, Point
from overhaul.study.expressions import evaluate

T = TypeVar("T")
_VALUES_AT_ONCE = 2**21


class Cache(Protocol):
    """The part of a dataset's store that sampling needs."""

    def batches(self, point: Point, seed: int, stream: int) -> int: ...
    def read(self, point: Point, seed: int, stream: int, batches: int) -> Array: ...
    def append(self, point: Point, seed: int, stream: int, sums: Array) -> None: ...
    def flush(self) -> None: ...


class MemoryCache:
    def __init__(self) -> None:
        self._runs: dict[tuple[Key, int, int], list[Array]] = defaultdict(list)

    def batches(self, point: Point, seed: int, stream: int) -> int:
        return sum(map(len, self._runs[key_of(point), seed, stream]))

    def read(self, point: Point, seed: int, stream: int, batches: int) -> Array:
        return np.concatenate(self._runs[key_of(point), seed, stream])[:batches]

    def append(self, point: Point, seed: int, stream: int, sums: Array) -> None:
        self._runs[key_of(point), seed, stream].append(sums)

    def flush(self) -> None:
        pass


class Sampler:
    def __init__(self, goal: Goal, cache: Cache, runner: Runner | None) -> None:
        """Without a runner, only what is stored may be asked for."""
        self.goal, self.cache, self.runner = goal, cache, runner
        self.seed = goal.problem.study.simulation.seed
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
        for some in self._portions(points, batches) if parts else ():
            sums = np.array([self.cache.read(point, self.seed, stream, batches) for point in some])
            for name, values in resampled(self.goal, list(parts), some, sums, SIZES[:batches]):
                parts[name].append(values)
        return Observed(points, batches, {name: np.vstack(rows) for name, rows in parts.items()})

    def keep(self, piece: Piece, sums: Sums) -> None:
        if sums.counters is not self.goal.counters:
            check_same_measures(self.goal.counters, sums.counters, piece.point)
        self.cache.append(piece.point, piece.seed, piece.stream, sums.values)
        self.new += size_of([piece])

    def tabulate(
        self, points: Sequence[Point], series: Sequence[Sequence[tuple[int, int, int]]]
    ) -> tuple[Array, Array, NDArray[np.int64]]:
        """Means, errors and replications by point, each from its (seed, stream, batches) pooled."""
        names = [*self.goal.measures, *self.goal.trials.values()]
        means, errors = np.full((2, len(points), len(names)), np.nan)
        replications = np.zeros(len(points), np.int64)
        alike: dict[tuple[tuple[int, int, int], ...], list[int]] = defaultdict(list)
        for row, held in enumerate(series):
            alike[tuple(held)].append(row)
        for held, rows in alike.items():
            sizes = np.concatenate([SIZES[:batches] for _, _, batches in held])
            replications[rows] = sizes.sum()
            for some in self._portions(rows, len(sizes)):
                chosen = [points[row] for row in some]
                sums = np.array([np.vstack([self.cache.read(p, *s) for s in held]) for p in chosen])
                for column, (_, values) in enumerate(
                    resampled(self.goal, names, chosen, sums, sizes)
                ):
                    means[some, column], errors[some, column] = mean_and_error(values, sizes)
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
                pieces.append(Piece(point, self.seed, request.stream, range(held, request.batches)))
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


def resampled(
    goal: Goal, names: Sequence[str], points: Sequence[Point], sums: Array, sizes: NDArray[np.int64]
) -> Iterator[tuple[str, Array]]:
    """Each name's value on all batches and without each, from sums by point, batch and counter."""
    means = resampled_means(sums, sizes)
    values = {COUNTER + name: means[..., column] for column, name in enumerate(goal.counters)}
    values |= {name: np.array([[point[name]] for point in points]) for name in points[0]}
    for name in names:
        yield name, np.zeros(means.shape[:2]) + evaluate(goal.nodes[name], values)
