"""Getting pieces of work simulated, and back in the order asked, whoever does them."""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from typing import Any

from overhaul.errors import OverhaulError
from overhaul.execute.backlog import Backlog
from overhaul.execute.function_simulator import functions_in
from overhaul.execute.open_cluster import OpenCluster
from overhaul.execute.simulator import Piece, Simulator, Sums
from overhaul.execute.tasks import Outcome, Pace, Tolerance, perform, size_of
from overhaul.execute.window import LONG_WAIT, Window
from overhaul.space import Point

_SECONDS_WORTH_THREADS = 1.5  # loading and starting Dask takes about a third of this

OnFailure = Callable[[Piece, OverhaulError], None]


class Runner:
    """The work of one simulator. It holds nothing that needs closing."""

    def __init__(self, simulator: Simulator, cluster: OpenCluster, name: str = "") -> None:
        """The name goes before the labels of its stages."""
        self.simulator, self.cluster, self.progress = simulator, cluster, cluster.progress
        self._prefix = f"{name}: " if name else ""
        self._pace = Pace(getattr(simulator, "calls", 1))
        self._prepared = False
        self._failures: dict[frozenset[Any], OverhaulError] = {}

    @property
    def warnings(self) -> list[str]:
        if not (count := len(self._failures)):
            return self.cluster.warnings
        failed = "1 point failed and was" if count == 1 else f"{count:,} points failed and were"
        first = next(iter(self._failures.values()))
        return [
            f"{failed} left out{', the first with' * (count > 1)}: {first}",
            *self.cluster.warnings,
        ]

    @property
    def has_failures(self) -> bool:
        return bool(self._failures)

    def failure_at(self, point: Point) -> OverhaulError | None:
        """Why the run has gone on without this point, if it has."""
        return self._failures.get(frozenset(point.items())) if self._failures else None

    def trial(self, piece: Piece) -> Sums:
        """One batch. It runs where the rest will, since it may be the one that crashes."""
        [(_, sums)] = self.run([piece], "First call", lambda: None)
        return sums

    def first_sound(self, pieces: Sequence[Piece]) -> tuple[Piece, Sums]:
        """The first of these single batches or, if the run goes on past failures, that works."""
        errors: list[OverhaulError] = []
        for some in (pieces[:1], pieces[1:]):
            results = self.run(some, "First call", lambda: None, lambda _, e: errors.append(e))
            with closing(results):
                if found := next(results, None):
                    # The search meets these again, and records them.
                    self._failures.clear()
                    return found
        raise errors[0]

    def run(
        self,
        pieces: Sequence[Piece],
        label: str,
        before_long_wait: Callable[[], None],
        on_failure: OnFailure | None = None,
    ) -> Generator[tuple[Piece, Sums], None, None]:
        """The pieces may come back cut into shorter ones.

        A failure is raised, unless there is an `on_failure` to take note and the study goes on.
        """
        self._prepare()
        settings, backlog = self.cluster.settings, Backlog(pieces, self._pace)
        # The engine would only fail in the same way again.
        retries = settings.retries if functions_in(self.simulator) else 0
        tolerance = Tolerance(retries, on_failure is not None and settings.on_error == "continue")
        with (
            self.progress.stage(self._prefix + label, backlog.replications) as advance,
            closing(self._outcomes(backlog, tolerance, before_long_wait)) as outcomes,
        ):
            for outcome in outcomes:
                done = []
                for piece, result in outcome.results:
                    if not backlog.wants(piece):
                        continue
                    if isinstance(result, Sums):
                        done.append(piece)
                        yield piece, result
                        continue
                    if on_failure is not None:
                        on_failure(piece, result)
                    if not tolerance.goes_on:
                        raise result
                    self._leave_out(piece, result)
                    backlog.give_up(piece)
                advance(size_of(done))

    def _leave_out(self, piece: Piece, error: OverhaulError) -> None:
        if not self._failures:
            self.progress.say(f"Going on without a point that fails: {error}")
        self._failures.setdefault(frozenset(piece.point.items()), error.with_traceback(None))

    def _prepare(self) -> None:
        if not self._prepared:
            self.cluster.admit(self.simulator)
            self.simulator.prepare(self.progress.say)
            self._prepared = True

    def _outcomes(
        self, backlog: Backlog, tolerance: Tolerance, before_long_wait: Callable[[], None]
    ) -> Generator[Outcome, None, None]:
        while backlog and self._works_alone(backlog.replications):
            task = backlog.take()
            if size_of(task.pieces) * self._pace.seconds_each > LONG_WAIT:
                before_long_wait()
            outcome = perform(self.simulator, task, tolerance)
            self._pace.record(outcome)
            self.cluster.seconds_alone += outcome.seconds
            backlog.put_back(outcome.rest)
            yield outcome
        if backlog:
            workers = self.cluster.workers_for(self.simulator)
            window = Window(workers, self.simulator, backlog, tolerance)
            yield from window.outcomes(before_long_wait)

    def _works_alone(self, replications_left: int) -> bool:
        cluster, spent = self.cluster, self.cluster.seconds_alone
        if cluster.kind != "local" or cluster.kind_for(self.simulator) != "threads":
            return cluster.kind == "serial"
        if cluster.has_workers_for(self.simulator):
            return False
        # The first, tiny tasks say little about the speed of the rest.
        ahead = replications_left * self._pace.seconds_each if spent > 0.2 else 0
        return cluster.settings.workers == 1 or spent + ahead < _SECONDS_WORTH_THREADS
