"""Dask on this machine's cores, listening on loopback alone."""

import logging
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import dask
import dask.system
from distributed import Client, Future, KilledWorker, LocalCluster, WorkerPlugin, get_worker

from overhaul.errors import OverhaulError
from overhaul.execute.simulator import Piece, Simulator, at_point
from overhaul.execute.tasks import Outcome, perform

_SETTINGS = {
    "distributed.scheduler.allowed-failures": 1,
    # A function may hold the GIL for as long as it likes.
    "distributed.scheduler.worker-ttl": None,
    "distributed.worker.profile.enabled": False,
    "distributed.admin.system-monitor.gil.enabled": False,
}


class Workers:
    def __init__(self, simulator: Simulator, processes: bool, count: int | None) -> None:
        self.count = count or dask.system.CPU_COUNT
        with ExitStack() as stack:
            stack.enter_context(dask.config.set(_SETTINGS))
            stack.enter_context(_dask_silenced())
            stack.enter_context(_main_module_hidden())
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
            self._client.register_plugin(_Holder(simulator))
            self._stack = stack.pop_all()
        self._submitted = 0

    def submit(self, task: list[Piece]) -> Future:
        self._submitted += 1
        key, priority = f"simulate-{self._submitted}", -self._submitted
        return self._client.submit(_perform_here, _Opaque(task), key=key, priority=priority)

    def finishes(self, future: Future, seconds: float) -> bool:
        with suppress(TimeoutError):
            future.exception(timeout=seconds)
        return bool(future.done())

    def outcome(self, future: Future, task: list[Piece]) -> Outcome:
        try:
            outcome: Outcome = future.result()
        except KilledWorker:
            others = f" or one of the next {len(task) - 1} points" if len(task) > 1 else ""
            cause = "the simulator crashed its process, or ran out of memory"
            raise OverhaulError(cause + at_point(task[0].point) + others) from None
        return outcome

    def close(self) -> None:
        self._stack.close()


class _Opaque:
    """Keeps Dask from searching a task's points for keys of its own."""

    def __init__(self, task: list[Piece]) -> None:
        self.task = task


class _Holder(WorkerPlugin):
    """Brings the simulator to each worker once, and again to one that restarts."""

    name = "overhaul-simulator"

    def __init__(self, simulator: Simulator) -> None:
        self.simulator = simulator


def _perform_here(given: _Opaque) -> Outcome:
    holder: Any = get_worker().plugins[_Holder.name]
    return perform(holder.simulator, given.task)


def _close(part: Client | LocalCluster) -> None:
    # After Ctrl-C or a crash some workers are gone already, and nothing more is wanted of them.
    with suppress(Exception):
        part.close(timeout=10)


@contextmanager
def _dask_silenced() -> Iterator[None]:
    """Failures come back as outcomes; Dask's log would say them again, with tracebacks."""
    loggers = [logging.getLogger(name) for name in ("distributed", "tornado.application")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)


@contextmanager
def _main_module_hidden() -> Iterator[None]:
    """New processes would otherwise run the user's script again, and with it the study."""
    main = vars(sys.modules["__main__"])
    hidden: dict[str, Any] = {
        name: main.pop(name) for name in ("__file__", "__spec__") if name in main
    }
    main["__spec__"] = None
    try:
        yield
    finally:
        main.update(hidden)
