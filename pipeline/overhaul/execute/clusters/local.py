"""Dask on this machine's cores, listening on loopback alone."""

import asyncio
import logging
import threading
from contextlib import suppress
from functools import partial
from typing import Any

import dask
import dask.system
import psutil
from distributed import Client, LocalCluster

from overhaul.dataset.interrupts import interrupts_deferred
from overhaul.execute import surroundings
from overhaul.execute.clusters.dask_settings import DASK_SETTINGS, ON_LOOPBACK, DiesWithParent
from overhaul.execute.progress import Progress
from overhaul.execute.simulator import Simulator
from overhaul.execute.tasks import Outcome, Task, Tolerance, perform
from overhaul.execute.worker_side import Performer
from overhaul.execute.workers import Workers
from overhaul.study.cluster import Cluster


class _Local(Workers):
    is_on_this_machine = True

    def start(self) -> None:
        with interrupts_deferred():  # a cluster that is half started cannot be closed
            self._stack.enter_context(dask.config.set(DASK_SETTINGS))
            self._stack.enter_context(surroundings.dask_silenced())
            super().start()

    def _counted_workers(self) -> int:
        return self.settings.workers or int(dask.system.CPU_COUNT)


class Processes(_Local):
    def _connected(self) -> Client:
        self._stack.enter_context(surroundings.environment_restored())
        self._stack.enter_context(surroundings.main_module_hidden())
        with surroundings.children_deaf_to_interrupts():
            cluster = _cluster(self._counted_workers(), 1, True, plugins=[DiesWithParent()])
        client = self._client_of(cluster)
        self._stack.callback(self._end_busy_processes, cluster)
        return client

    def _end_busy_processes(self, cluster: LocalCluster) -> None:
        if not self._has_withdrawn:
            return
        nannies, doomed = list(cluster.workers.values()), []
        for pid in filter(None, (nanny.pid for nanny in nannies)):
            with suppress(psutil.Error):
                doomed += psutil.Process(pid).children(recursive=True)

        async def close_at_once() -> None:
            await asyncio.gather(*(n.close(timeout=0.2) for n in nannies), return_exceptions=True)

        cluster.sync(close_at_once)
        for process in doomed:
            with suppress(psutil.Error):
                process.kill()


class Threads(_Local):
    """A thread cannot be stopped, and Dask waits for its own. These ones can be left behind."""

    def __init__(self, settings: Cluster, progress: Progress) -> None:
        super().__init__(settings, progress)
        self._changed = threading.Condition()
        self._abandoned = False

    def _connected(self) -> Client:
        client = self._client_of(_cluster(1, self._counted_workers(), False))
        self._stack.callback(self._abandon)
        return client

    def _parcel_of(self, simulator: Simulator) -> None:
        return None

    def _performer_of(self, simulator: Simulator) -> Performer:
        return partial(self._perform, simulator)

    def _perform(self, simulator: Simulator, task: Task, tolerance: Tolerance) -> Outcome:
        ended: list[Outcome | BaseException] = []

        def work() -> None:
            try:
                ended.append(perform(simulator, task, tolerance))
            except BaseException as error:
                ended.append(error)
            with self._changed:
                self._changed.notify_all()

        with self._changed:
            if not self._abandoned:
                threading.Thread(target=work, daemon=True).start()
            self._changed.wait_for(lambda: ended or self._abandoned)
        if not ended:
            return Outcome([])
        if isinstance(ended[0], BaseException):
            raise ended[0]
        return ended[0]

    def _abandon(self) -> None:
        with self._changed:
            self._abandoned = True
            self._changed.notify_all()


def _cluster(workers: int, threads: int, processes: bool, **options: Any) -> LocalCluster:
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=threads,
        processes=processes,
        # Threads default to a protocol that probes for a public address.
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address=ON_LOOPBACK,
        worker_dashboard_address=ON_LOOPBACK,
        scheduler_kwargs={"dashboard": False},
        scheduler_sync_interval=60,
        memory_limit=0,
        silence_logs=logging.CRITICAL + 1,
        **options,
    )
