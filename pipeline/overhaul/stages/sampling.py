"""Answering a search's requests: from the dataset where it has them, by simulation otherwise."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from itertools import compress
from typing import Protocol, TypeVar

import numpy as np

from overhaul.dataset.batches import BOUNDARIES
from overhaul.errors import OverhaulError
from overhaul.execute.function_simulator import check_same_measures
from overhaul.execute.gaps import with_gaps
from overhaul.execute.runner import Runner
from overhaul.execute.simulator import Piece, Sums
from overhaul.execute.tasks import size_of
from overhaul.optimise.asking import Asking, Key, Observed, Request, distinct, key_of
from overhaul.problem.draws import draws_of
from overhaul.problem.goal import Goal
from overhaul.space import Array, Point
from overhaul.stages.averaging import measurer_of
from overhaul.stages.formulas import Formulas
from overhaul.stages.measuring import Stored

T = TypeVar("T")


class Cache(Stored, Protocol):
    """The part of a dataset's store that sampling needs."""

    def batches(self, point: Point, seed: int, stream: int) -> int: ...
    def read(self, point: Point, seed: int, stream: int, batches: int) -> Array: ...
    def append(
        self, point: Point, seed: int, stream: int, sums: Array, histories: Array | None = None
    ) -> None: ...
    def record_failure(self, point: Point, seed: int, stream: int, error: str) -> None: ...
    def flush(self) -> None: ...


class MemoryCache:
    def __init__(self) -> None:
        self._runs: dict[tuple[Key, int, int], list[Array]] = defaultdict(list)
        self._histories: dict[tuple[Key, int, int], list[Array]] = defaultdict(list)

    def batches(self, point: Point, seed: int, stream: int) -> int:
        return sum(map(len, self._runs[key_of(point), seed, stream]))

    def read(self, point: Point, seed: int, stream: int, batches: int) -> Array:
        return np.concatenate(self._runs[key_of(point), seed, stream])[:batches]

    def read_many(self, points: Sequence[Point], seed: int, stream: int, batches: int) -> Array:
        return np.array([self.read(point, seed, stream, batches) for point in points])

    def read_histories(self, point: Point, seed: int, stream: int, batches: int) -> Array:
        return np.concatenate(self._histories[key_of(point), seed, stream])[: BOUNDARIES[batches]]

    def append(
        self, point: Point, seed: int, stream: int, sums: Array, histories: Array | None = None
    ) -> None:
        self._runs[key_of(point), seed, stream].append(sums)
        if histories is not None:
            self._histories[key_of(point), seed, stream].append(histories)

    def record_failure(self, point: Point, seed: int, stream: int, error: str) -> None:
        pass

    def flush(self) -> None:
        pass


def formulas_of(goal: Goal) -> Formulas:
    """Without units."""
    measures = {name: ("", measure.curve) for name, measure in goal.measures.items()}
    trials = goal.trials if goal.is_random else {}
    return Formulas(goal.nodes, goal.statistics, measures, trials, goal.problem.lanes)


class Sampler:
    def __init__(self, goal: Goal, cache: Cache, runner: Runner | None) -> None:
        """Without a runner, only what is stored may be asked for."""
        self.goal, self.cache, self.runner = goal, cache, runner
        self.seed = goal.problem.study.simulation.seed
        self._draws: dict[str, Array] = {}
        draws = {name: partial(self._drawn, name) for name in goal.draws}
        self.measurer = measurer_of(formulas_of(goal), goal.counters, cache, draws)
        self._has_sound_point = False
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
        series = (self.seed, request.stream, request.batches)
        sound = [not self._has_failed(point) for point in request.points]
        self._has_sound_point |= any(sound)
        if sound and not self._has_sound_point:
            self.require(request.points[0])
        points = list(compress(request.points, sound))
        values = (
            self.measurer.observe(points, series, request.names, request.singly) if points else {}
        )
        if not all(sound):
            values = with_gaps(values, sound, request.names, request.batches, request.singly)
        return Observed(request.points, request.batches, values)

    def require(self, point: Point) -> None:
        """Raise the point's error, if the run has gone on without it."""
        if self.runner and (error := self.runner.failure_at(point)):
            raise error

    def keep(self, piece: Piece, sums: Sums) -> None:
        totals, histories = self.totals(piece, sums), sums.values if piece.singly else None
        self.cache.append(piece.point, piece.seed, piece.stream, totals, histories)
        self.new += size_of([piece])

    def totals(self, piece: Piece, sums: Sums) -> Array:
        """A row for each batch."""
        if sums.counters is not self.goal.counters:
            check_same_measures(self.goal.counters, sums.counters, piece.point)
        if not piece.singly:
            return sums.values
        starts = BOUNDARIES[piece.batches.start : piece.batches.stop]
        return np.add.reduceat(np.ascontiguousarray(sums.values), starts - starts[0])

    def _simulate_missing(self, request: Request) -> None:
        pieces = []
        for point in distinct(request.points):
            held = self.cache.batches(point, self.seed, request.stream)
            if held < request.batches and not self._has_failed(point):
                missing, singly = range(held, request.batches), self.goal.problem.keeps_histories
                pieces.append(Piece(point, self.seed, request.stream, missing, singly))
        if not pieces:
            return
        assert self.runner is not None, "asked for what is not stored"
        self.goal.problem.check_points([piece.point for piece in pieces])
        for piece, sums in self.runner.run(pieces, request.label, self.cache.flush, self._record):
            self.keep(piece, sums)
        self.cache.flush()

    def _record(self, piece: Piece, error: OverhaulError) -> None:
        self.cache.record_failure(piece.point, piece.seed, piece.stream, str(error))

    def _has_failed(self, point: Point) -> bool:
        return self.runner is not None and self.runner.failure_at(point) is not None

    def _drawn(self, name: str, count: int) -> Array:
        if len(self._draws.get(name, ())) < count:
            self._draws[name] = draws_of(self.goal.draws[name], name, self.seed, count)
        return self._draws[name][:count]
