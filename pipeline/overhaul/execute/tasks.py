"""Cutting work into tasks of about equal duration, and doing one."""

import math
import time
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from overhaul.dataset.batches import replications_in, within
from overhaul.errors import OverhaulError
from overhaul.execute.simulator import Piece, Simulator, Sums

TASK_SECONDS = 0.3  # a round trip costs about 15 ms
_USUAL_SECONDS = 1.0  # on workers, while much is left
_SECONDS_PER_WORKER = 0.02  # so that the driver sees 50 tasks a second, however many work for it
_DRIVER_SECONDS = 0.007  # for each task, by the benchmark `driver`
_SECONDS_PER_CALL = 0.02  # a call has a fixed cost of about 1 ms, which no task can shrink
_MOST_GROWTH = 4  # a task's size over the last one's: speed is known only near what was measured
_MOST_PIECES = 256
_MOST_OVERRUN = 10

Result = tuple[Piece, Sums | OverhaulError]


@dataclass(frozen=True)
class Task:
    pieces: list[Piece]
    seconds: float = TASK_SECONDS
    """How long it is meant to take."""


@dataclass(frozen=True)
class Tolerance:
    retries: int = 0
    goes_on: bool = False


@dataclass(frozen=True)
class Outcome:
    results: list[Result]
    seconds: float = 0.0
    rest: list[Piece] = field(default_factory=list)
    """What was not begun, since the task took far longer than it was meant to."""


def perform(simulator: Simulator, task: Task, tolerance: Tolerance) -> Outcome:
    began, waiting = time.perf_counter(), deque(task.pieces)
    results: list[Result] = []
    while waiting:
        results += _results_of(simulator, waiting.popleft(), tolerance)
        if isinstance(results[-1][1], OverhaulError) and not tolerance.goes_on:
            waiting.clear()
        if time.perf_counter() - began > _MOST_OVERRUN * task.seconds:
            break
    return Outcome(results, time.perf_counter() - began, list(waiting))


def _results_of(simulator: Simulator, piece: Piece, tolerance: Tolerance) -> Iterator[Result]:
    """After a failure it goes batch by batch, so what is kept is the same however work was cut."""
    result = _attempt(simulator, piece, 1)
    may_go_better = tolerance.retries or (tolerance.goes_on and len(piece.batches) > 1)
    if isinstance(result, Sums) or not may_go_better:
        yield piece, result
        return
    for place, batch in enumerate(batch_by_batch(piece)):
        result = _attempt(simulator, batch, tolerance.retries + (place > 0))
        yield batch, result
        if isinstance(result, OverhaulError):
            return


def _attempt(simulator: Simulator, piece: Piece, times: int) -> Sums | OverhaulError:
    while True:
        try:
            return simulator.simulate(piece)
        except OverhaulError as error:
            if (times := times - 1) <= 0:
                return error


def batch_by_batch(piece: Piece) -> list[Piece]:
    return [replace(piece, batches=range(batch, batch + 1)) for batch in piece.batches]


def size_of(pieces: Iterable[Piece]) -> int:
    return sum(replications_in(p.batches.stop) - replications_in(p.batches.start) for p in pieces)


class Pace:
    """How fast replications go, from the tasks so far. It never changes a result."""

    def __init__(self, calls: int = 1) -> None:
        """A piece of any size takes so many `calls` of the simulator within."""
        self._least_seconds = max(TASK_SECONDS, calls * _SECONDS_PER_CALL)
        self.seconds_each = 0.0
        self._largest = 1.0
        # A function may cost much the same for each call, whatever the size of the batch.
        self._batches_a_second = 0.0

    def record(self, outcome: Outcome) -> None:
        pieces = [piece for piece, result in outcome.results if isinstance(result, Sums)]
        if not pieces or len(pieces) < len(outcome.results):
            return
        size, seconds = size_of(pieces), max(outcome.seconds, 1e-6)
        self.seconds_each = seconds / size
        batches = sum(len(piece.batches) for piece in pieces)
        self._batches_a_second = max(self._batches_a_second, batches / seconds)
        self._largest = max(self._largest, _MOST_GROWTH * size)

    def task_seconds(self, workers: int, replications_left: int) -> float:
        """Longer for many workers, but shorter again near the end, so that all finish together."""
        if not workers:  # the calling thread hears Ctrl-C only between tasks
            return self._least_seconds
        left = replications_left * self.seconds_each
        # Below the root, sending the tasks that are left would take longer than doing one.
        share = max(left / (3 * workers), math.sqrt(left * _DRIVER_SECONDS))
        longest = max(workers * _SECONDS_PER_WORKER, _USUAL_SECONDS)
        return max(min(longest, share), self._least_seconds)

    def next_task(self, waiting: deque[Piece], seconds: float = TASK_SECONDS) -> Task:
        """Take whole batches off the front, at least one."""
        pieces: list[Piece] = []
        room = min(seconds / self.seconds_each, self._largest) if self.seconds_each else 1
        batches = int(seconds * self._batches_a_second)
        while waiting and room > 0 and len(pieces) < _MOST_PIECES:
            piece = waiting.popleft()
            first, last = piece.batches.start, piece.batches.stop
            cut = min(within(replications_in(first) + room), first + batches)
            cut = max(cut, first + (not pieces))
            if cut < last:
                waiting.appendleft(replace(piece, batches=range(cut, last)))
                pieces += [replace(piece, batches=range(first, cut))] * (cut > first)
                break
            pieces.append(piece)
            room -= size_of([piece])
            batches -= len(piece.batches)
        return Task(pieces, seconds)
