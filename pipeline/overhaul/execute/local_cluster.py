"""Dask on this machine's cores, listening on loopback alone."""

import asyncio
import logging
import sys
import threading
from contextlib import ExitStack, suppress
from typing import Any

import cloudpickle
import dask
import dask.system
import psutil
from distributed import Client, Future, KilledWorker, LocalCluster, WorkerPlugin, get_worker

from overhaul.dataset.interrupts import interrupts_deferred
from overhaul.execute import surroundings
from overhaul.execute.simulator import Piece, Simulator
from overhaul.execute.tasks import Outcome, perform

_SETTINGS = {
    # The runner decides what to try again, so that it can tell which point crashes.
    "distributed.scheduler.allowed-failures": 0,
    # A function may hold the GIL for as long as it likes, and start processes of its own.
    "distributed.scheduler.worker-ttl": None,
    "distributed.worker.daemon": False,
    "distributed.worker.profile.enabled": False,
    "distributed.admin.system-monitor.gil.enabled": False,
}
_HOLDER = "overhaul-simulator"


class Workers:
    def __init__(self, processes: bool, count: int | None) -> None:
        self.count = count or dask.system.CPU_COUNT
        self._submitted, self._processes = 0, processes
        self._held: dict[int, Simulator] = {}
        self._unfetched: set[Future] = set()
        self._stack = ExitStack()
        try:
            # A cluster that is half started cannot be closed.
            with interrupts_deferred():
                self._start(processes)
        except BaseException:
            self.close()
            raise

    def submit(self, simulator: Simulator, task: list[Piece]) -> Future:
        holder = self._holder_of(simulator)
        self._submitted += 1
        key, priority = f"simulate-{self._submitted}", -self._submitted
        future = self._client.submit(
            _perform_here, holder, _Opaque(task), key=key, priority=priority
        )
        self._unfetched.add(future)
        return future

    def finishes(self, future: Future, seconds: float) -> bool:
        with suppress(TimeoutError):
            future.exception(timeout=seconds)
        return bool(future.done())

    def outcome(self, future: Future) -> Outcome | None:
        """None if the worker died with this task in hand, though maybe over another."""
        try:
            outcome: Outcome = future.result()
        except KilledWorker:
            return None
        self._unfetched.remove(future)
        return outcome

    def close(self) -> None:
        """Tasks that are still running are not waited for."""
        with interrupts_deferred():
            self._stack.close()

    def _start(self, processes: bool) -> None:
        stack = self._stack
        stack.enter_context(dask.config.set(_SETTINGS))
        stack.enter_context(surroundings.dask_silenced())
        with ExitStack() as starting:
            if processes:
                stack.enter_context(surroundings.environment_restored())
                stack.enter_context(surroundings.main_module_hidden())
                starting.enter_context(surroundings.children_deaf_to_interrupts())
            cluster = LocalCluster(
                n_workers=self.count if processes else 1,
                threads_per_worker=1 if processes else self.count,
                processes=processes,
                # Threads default to a protocol that probes for a public address.
                protocol="tcp://",
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
                worker_dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
                memory_limit=0,
                silence_logs=logging.CRITICAL + 1,
            )
        stack.callback(_close, cluster)
        self._client = Client(cluster, set_as_default=False)
        stack.callback(_close, self._client)
        self._cluster = cluster
        if processes:
            stack.callback(self._end_busy_processes, cluster)

    def _holder_of(self, simulator: Simulator) -> str:
        name = f"{_HOLDER}-{id(simulator)}"
        if id(simulator) not in self._held:
            self._held[id(simulator)] = simulator
            if self._processes:
                self._client.register_plugin(_InProcess(simulator), name=name)
            else:
                self._stack.callback((holder := _OnThreads(simulator)).abandon)
                for worker in self._cluster.workers.values():
                    worker.plugins[name] = holder  # registering it would make a copy
        return name

    def _end_busy_processes(self, cluster: LocalCluster) -> None:
        if not self._unfetched:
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


class _Opaque:
    """Keeps Dask from searching a task's points for keys of its own."""

    def __init__(self, task: list[Piece]) -> None:
        self.task = task


class _InProcess(WorkerPlugin):
    """Brings the simulator to each worker process once, and again to one that restarts."""

    def __init__(self, simulator: Simulator) -> None:
        self._pickled = cloudpickle.dumps(simulator)
        self._simulator: Simulator | None = None

    def setup(self, worker: object) -> None:
        surroundings.die_with_parent()

    def perform(self, task: list[Piece]) -> Outcome:
        self._simulator = self._simulator or cloudpickle.loads(self._pickled)
        try:
            return perform(self._simulator, task)
        finally:
            sys.stdout.flush()


class _OnThreads(WorkerPlugin):
    """A thread cannot be stopped, and Dask waits for its own. These ones can be left behind."""

    def __init__(self, simulator: Simulator) -> None:
        self._simulator = simulator
        self._changed = threading.Condition()
        self._abandoned = False

    def perform(self, task: list[Piece]) -> Outcome | None:
        ended: list[Outcome | BaseException] = []

        def work() -> None:
            try:
                ended.append(perform(self._simulator, task))
            except BaseException as error:
                ended.append(error)
            with self._changed:
                self._changed.notify_all()

        with self._changed:
            if not self._abandoned:
                threading.Thread(target=work, daemon=True).start()
            self._changed.wait_for(lambda: ended or self._abandoned)
        if not ended:
            return None
        if isinstance(ended[0], BaseException):
            raise ended[0]
        return ended[0]

    def abandon(self) -> None:
        with self._changed:
            self._abandoned = True
            self._changed.notify_all()


def _perform_here(name: str, given: _Opaque) -> Any:
    holder: Any = get_worker().plugins[name]
    return holder.perform(given.task)


def _close(part: Client | LocalCluster) -> None:
    # After Ctrl-C or a crash some workers are gone already, and nothing more is wanted of them.
    with suppress(Exception):
        part.close(timeout=10)
