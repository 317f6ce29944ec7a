"""Getting pieces of work simulated, and back in the order asked, whoever does them."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, Self

from overhaul.execute.progress import Progress
from overhaul.execute.simulator import Piece, Simulator, Sums
from overhaul.execute.tasks import Outcome, Pace, perform, size_of
from overhaul.study.schema import Cluster

if TYPE_CHECKING:
    from overhaul.execute.local_cluster import Workers

_SECONDS_WORTH_THREADS = 2.5  # loading and starting Dask takes about half of this
_TASKS_PER_WORKER = 3
_LONG_WAIT = 1.0


class Runner:
    """Starts workers when it first has use for them."""

    def __init__(self, simulator: Simulator, cluster: Cluster, progress: Progress) -> None:
        self.simulator, self.cluster, self.progress = simulator, cluster, progress
        self._pace = Pace()
        self._workers: Workers | None = None
        self._prepared = False
        self._seconds_alone = 0.0
        self._before_long_wait: Callable[[], None] = lambda: None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._workers is not None:
            self._workers.close()

    def trial(self, piece: Piece) -> Sums:
        """In this thread, so that a broken simulator shows before any worker starts."""
        self._prepare()
        return self.simulator.simulate(piece)

    def run(
        self, pieces: Sequence[Piece], label: str, before_long_wait: Callable[[], None]
    ) -> Iterator[tuple[Piece, Sums]]:
        """The pieces may come back cut into shorter ones."""
        self._prepare()
        self._before_long_wait = before_long_wait
        with self.progress.stage(label, size_of(pieces)) as advance:
            for task, outcome in self._outcomes(deque(pieces)):
                yield from zip(task, outcome.sums, strict=False)
                if outcome.error is not None:
                    raise outcome.error
                self._pace.record(task, outcome.seconds)
                advance(size_of(task))

    def _prepare(self) -> None:
        if not self._prepared:
            self.simulator.prepare(self.progress.say)
            self._prepared = True

    def _outcomes(self, waiting: deque[Piece]) -> Iterator[tuple[list[Piece], Outcome]]:
        left = size_of(waiting)
        while waiting and self._workers is None and self._works_alone(left):
            task = self._pace.next_task(waiting)
            if size_of(task) * self._pace.seconds_each > _LONG_WAIT:
                self._before_long_wait()
            outcome = perform(self.simulator, task)
            self._seconds_alone += outcome.seconds
            left -= size_of(task)
            yield task, outcome
        if waiting:
            yield from self._on_workers(waiting)

    def _works_alone(self, replications_left: int) -> bool:
        if self.cluster.kind != "local" or not self.simulator.suits_threads:
            return self.cluster.kind == "serial"
        # The first, tiny tasks say little about the speed of the rest.
        ahead = replications_left * self._pace.seconds_each if self._seconds_alone > 0.2 else 0
        return self._seconds_alone + ahead < _SECONDS_WORTH_THREADS

    def _on_workers(self, waiting: deque[Piece]) -> Iterator[tuple[list[Piece], Outcome]]:
        if self._workers is None:
            from overhaul.execute.local_cluster import Workers  # loads Dask

            kind = self.cluster.kind
            processes = kind == "processes" or (
                kind == "local" and not self.simulator.suits_threads
            )
            self._workers = Workers(self.simulator, processes, self.cluster.workers)
        workers = self._workers
        running: deque[tuple[list[Piece], Any]] = deque()
        while waiting or running:
            while waiting and len(running) < _TASKS_PER_WORKER * workers.count:
                task = self._pace.next_task(waiting)
                running.append((task, workers.submit(task)))
            task, future = running.popleft()
            if not workers.finishes(future, _LONG_WAIT):
                self._before_long_wait()
            yield task, workers.outcome(future, task)
