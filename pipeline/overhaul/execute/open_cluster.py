"""The place where simulations run, for as long as a verb lasts."""

from typing import TYPE_CHECKING, Self

from overhaul.execute.progress import Progress
from overhaul.execute.simulator import Simulator
from overhaul.study.cluster import Cluster

if TYPE_CHECKING:
    from overhaul.execute.local_cluster import Workers


class OpenCluster:
    """Starts workers when a runner first has use for them. Any number of runners may share it."""

    def __init__(self, settings: Cluster, progress: Progress) -> None:
        self.settings, self.progress = settings, progress
        self.seconds_alone = 0.0
        """Simulated in the calling thread so far."""
        self._workers: dict[bool, Workers] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        self.stop_workers()
        if error is None:
            self.progress.sum_up()

    def uses_processes(self, simulator: Simulator) -> bool:
        if self.settings.kind == "local":
            return not simulator.suits_threads and simulator.can_travel
        return self.settings.kind == "processes"

    def has_workers_for(self, simulator: Simulator) -> bool:
        return self.uses_processes(simulator) in self._workers

    def workers_for(self, simulator: Simulator) -> "Workers":
        processes = self.uses_processes(simulator)
        if processes not in self._workers:
            from overhaul.execute.local_cluster import Workers  # loads Dask

            self._workers[processes] = Workers(processes, self.settings.workers)
        return self._workers[processes]

    def stop_workers(self) -> None:
        while self._workers:
            self._workers.popitem()[1].close()
