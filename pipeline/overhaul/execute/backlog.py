"""The work of one request that is not yet in any task."""

from collections import deque
from collections.abc import Hashable, Sequence

from overhaul.execute.simulator import Piece
from overhaul.execute.tasks import Pace, Task, size_of


class Backlog:
    def __init__(self, pieces: Sequence[Piece], pace: Pace) -> None:
        self.pace, self.replications = pace, size_of(pieces)
        self._waiting = deque(pieces)
        self._given_up: set[Hashable] = set()

    def __bool__(self) -> bool:
        return bool(self._waiting)

    def take(self, workers: int = 0) -> Task:
        """The task is empty if all that it would hold has been given up."""
        seconds = self.pace.task_seconds(workers, self.replications)
        pieces = self.pace.next_task(self._waiting, seconds).pieces
        self.replications -= size_of(pieces)
        return Task(list(filter(self.wants, pieces)), seconds)

    def put_back(self, pieces: list[Piece]) -> None:
        self._waiting.extendleft(reversed(pieces))
        self.replications += size_of(pieces)

    def give_up(self, piece: Piece) -> None:
        """The later batches of its point are then no longer wanted."""
        self._given_up.add(_series_of(piece))

    def wants(self, piece: Piece) -> bool:
        return not self._given_up or _series_of(piece) not in self._given_up


def _series_of(piece: Piece) -> Hashable:
    return frozenset(piece.point.items()), piece.seed, piece.stream
