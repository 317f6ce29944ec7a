"""Getting pieces of work simulated, and back in the order asked, whoever does them."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from overhaul.errors import OverhaulError, StudyError
from overhaul.execute.open_cluster import OpenCluster
from overhaul.execute.simulator import Piece, Simulator, Sums, at_point
from overhaul.execute.tasks import Outcome, Pace, perform, size_of

if TYPE_CHECKING:
    from overhaul.execute.local_cluster import Workers

_SECONDS_WORTH_THREADS = 1.5  # loading and starting Dask takes about a third of this
_TASKS_PER_WORKER = 3
_LONG_WAIT = 1.0

Outcomes = Iterator[tuple[list[Piece], Outcome]]


class Runner:
    """The work of one simulator. It holds nothing that needs closing."""

    def __init__(self, simulator: Simulator, cluster: OpenCluster, name: str = "") -> None:
        """The name goes before the labels of its stages."""
        self._prefix = f"{name}: " if name else ""
        self.simulator, self.cluster, self.progress = simulator, cluster, cluster.progress
        self._pace = Pace()
        self._prepared = False
        self._before_long_wait: Callable[[], None] = lambda: None

    def trial(self, piece: Piece) -> Sums:
        """One batch. It runs where the rest will, since it may be the one that crashes."""
        [(_, sums)] = self.run([piece], "First call", lambda: None)
        return sums

    def run(
        self, pieces: Sequence[Piece], label: str, before_long_wait: Callable[[], None]
    ) -> Iterator[tuple[Piece, Sums]]:
        """The pieces may come back cut into shorter ones."""
        self._prepare()
        self._before_long_wait = before_long_wait
        with self.progress.stage(self._prefix + label, size_of(pieces)) as advance:
            for task, outcome in self._outcomes(deque(pieces)):
                yield from zip(task, outcome.sums, strict=False)
                if outcome.error is not None:
                    raise outcome.error
                self._pace.record(task, outcome.seconds)
                advance(size_of(task))

    def _prepare(self) -> None:
        if self._prepared:
            return
        self.simulator.prepare(self.progress.say)
        if self.cluster.settings.kind == "processes" and not self.simulator.can_travel:
            raise StudyError(
                "the function uses something that cannot be sent to another process, such as an "
                "open file; put it in a module of its own, or use cluster=threads",
                "cluster",
            )
        self._prepared = True

    def _outcomes(self, waiting: deque[Piece]) -> Outcomes:
        left = size_of(waiting)
        while waiting and self._works_alone(left):
            task = self._pace.next_task(waiting)
            if size_of(task) * self._pace.seconds_each > _LONG_WAIT:
                self._before_long_wait()
            outcome = perform(self.simulator, task)
            self.cluster.seconds_alone += outcome.seconds
            left -= size_of(task)
            yield task, outcome
        while waiting:
            yield from self._until_a_crash(waiting)

    def _works_alone(self, replications_left: int) -> bool:
        cluster, spent = self.cluster, self.cluster.seconds_alone
        if cluster.settings.kind != "local" or cluster.uses_processes(self.simulator):
            return cluster.settings.kind == "serial"
        if cluster.has_workers_for(self.simulator):
            return False
        # The first, tiny tasks say little about the speed of the rest.
        ahead = replications_left * self._pace.seconds_each if spent > 0.2 else 0
        return cluster.settings.workers == 1 or spent + ahead < _SECONDS_WORTH_THREADS

    def _until_a_crash(self, waiting: deque[Piece]) -> Outcomes:
        workers = self.cluster.workers_for(self.simulator)
        running: deque[tuple[list[Piece], Any]] = deque()
        while waiting or running:
            while waiting and len(running) < _TASKS_PER_WORKER * workers.count:
                task = self._pace.next_task(waiting)
                running.append((task, workers.submit(self.simulator, task)))
            task, future = running[0]
            if (outcome := self._awaited(workers, future)) is None:
                yield from self._one_by_one([piece for task, _ in running for piece in task])
                return
            running.popleft()
            yield task, outcome

    def _one_by_one(self, suspects: list[Piece]) -> Outcomes:
        """Find the piece that killed a worker. There is none if it was killed from outside."""
        self._before_long_wait()
        self.cluster.stop_workers()
        workers = self.cluster.workers_for(self.simulator)
        for piece in suspects:
            if (outcome := self._awaited(workers, workers.submit(self.simulator, [piece]))) is None:
                cause = "the simulator crashed its process, or ran out of memory"
                raise OverhaulError(cause + at_point(piece.point))
            yield [piece], outcome

    def _awaited(self, workers: "Workers", future: Any) -> Outcome | None:
        if not workers.finishes(future, _LONG_WAIT):
            self._before_long_wait()
        return workers.outcome(future)
