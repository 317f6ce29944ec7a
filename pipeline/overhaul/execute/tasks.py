"""Cutting work into tasks of about equal duration, and doing one."""

import time
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, replace

from overhaul.dataset.batches import replications_in, within
from overhaul.errors import OverhaulError
from overhaul.execute.simulator import Piece, Simulator, Sums

TASK_SECONDS = 0.3  # a round trip costs about 15 ms
_MOST_GROWTH = 4  # a task's size over the last one's: speed is known only near what was measured
_MOST_PIECES = 256


@dataclass(frozen=True)
class Outcome:
    """The sums of a task's first pieces: all of them, unless there is an error."""

    sums: list[Sums]
    seconds: float
    error: OverhaulError | None = None


def perform(simulator: Simulator, task: list[Piece]) -> Outcome:
    began, sums = time.perf_counter(), []
    try:
        for piece in task:
            sums.append(simulator.simulate(piece))
    except OverhaulError as error:
        return Outcome(sums, time.perf_counter() - began, error)
    return Outcome(sums, time.perf_counter() - began)


def size_of(pieces: Iterable[Piece]) -> int:
    return sum(replications_in(p.batches.stop) - replications_in(p.batches.start) for p in pieces)


class Pace:
    """How fast replications go, from the tasks so far. It never changes a result."""

    def __init__(self) -> None:
        self.task_size = 1.0
        self.seconds_each = 0.0
        # A function may cost much the same for each call, whatever the size of the batch.
        self._most_batches = 1.0

    def record(self, task: list[Piece], seconds: float) -> None:
        size = size_of(task)
        self.seconds_each = max(seconds, 1e-6) / size
        batches = sum(len(piece.batches) for piece in task)
        self._most_batches = max(self._most_batches, TASK_SECONDS * batches / max(seconds, 1e-6))
        largest = _MOST_GROWTH * max(size, self.task_size / _MOST_GROWTH)
        self.task_size = min(TASK_SECONDS / self.seconds_each, largest)

    def next_task(self, waiting: deque[Piece]) -> list[Piece]:
        """Take whole batches off the front, at least one."""
        task: list[Piece] = []
        room, batches = self.task_size, int(self._most_batches)
        while waiting and room > 0 and len(task) < _MOST_PIECES:
            piece = waiting.popleft()
            first, last = piece.batches.start, piece.batches.stop
            cut = min(within(replications_in(first) + room), first + batches)
            cut = max(cut, first + (not task))
            if cut < last:
                waiting.appendleft(replace(piece, batches=range(cut, last)))
                return [*task, replace(piece, batches=range(first, cut))] if cut > first else task
            task.append(piece)
            room -= size_of([piece])
            batches -= len(piece.batches)
        return task
