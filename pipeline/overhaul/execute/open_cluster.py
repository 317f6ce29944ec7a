"""The place where simulations run, for as long as a verb lasts."""

from typing import TYPE_CHECKING, Self

from overhaul.errors import StudyError
from overhaul.execute.progress import Progress
from overhaul.execute.simulator import Simulator
from overhaul.study.cluster import QUEUES, Cluster

if TYPE_CHECKING:
    from distributed import Client

    from overhaul.execute.workers import Workers


class OpenCluster:
    """Starts workers when a runner first has use for them. Any number of runners may share it."""

    def __init__(
        self, settings: Cluster, progress: Progress, client: "Client | None" = None
    ) -> None:
        """A client of the caller's takes the place of the study's cluster, and is left open."""
        if client is not None:
            from overhaul.execute.clusters.running import check_client

            check_client(client)
        self.settings, self.progress, self._client = settings, progress, client
        self.kind: str = settings.kind if client is None else "client"
        self.seconds_alone = 0.0
        """Simulated in the calling thread so far."""
        self._workers: dict[str, Workers] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        while self._workers:
            self._workers.popitem()[1].close()
        if error is None:
            self.progress.sum_up()

    @property
    def warnings(self) -> list[str]:
        noticed = [text for workers in self._workers.values() for text in workers.warnings]
        return [*self.settings.unused(has_client=True), *noticed] if self._client else noticed

    def admit(self, simulator: Simulator) -> None:
        if self.kind not in ("local", "threads", "serial") and not simulator.can_travel:
            raise StudyError(
                "the function uses something that cannot be sent to another process, such as an "
                "open file; put it in a module of its own, or use cluster=threads",
                "cluster",
            )

    def kind_for(self, simulator: Simulator) -> str:
        if self.kind != "local":
            return self.kind
        return "threads" if simulator.suits_threads or not simulator.can_travel else "processes"

    def has_workers_for(self, simulator: Simulator) -> bool:
        return self.kind_for(simulator) in self._workers

    def workers_for(self, simulator: Simulator) -> "Workers":
        kind = self.kind_for(simulator)
        if kind not in self._workers:
            self._workers[kind] = workers = self._unstarted(kind)
            try:
                workers.introduce(simulator)  # what cannot be sent is refused before a job is
                workers.start()
            except BaseException:
                self._workers.pop(kind).close()
                raise
        return self._workers[kind]

    def _unstarted(self, kind: str) -> "Workers":
        from overhaul.execute.clusters import fleet, kubernetes, local, queues, running, ssh

        settings, progress = self.settings, self.progress
        if self._client is not None:
            return running.Borrowed(settings, progress, self._client)
        if kind in QUEUES:
            return fleet.Fleet(settings, progress, queues.Queue(settings))
        if kind == "ssh":
            return fleet.Fleet(settings, progress, ssh.Hosts(settings))
        kinds: dict[str, type[Workers]] = {
            "threads": local.Threads,
            "processes": local.Processes,
            "scheduler": running.AtAddress,
            "kubernetes": kubernetes.Pods,
        }
        return kinds[kind](settings, progress)
