"""The driver's side of a Dask cluster of any kind: sending tasks, and fetching their outcomes."""

import asyncio
import itertools
import math
import pickle
import time
import uuid
from collections.abc import Callable, Iterable
from concurrent.futures import CancelledError
from concurrent.futures import Future as Fetching
from contextlib import ExitStack, suppress
from functools import partial
from typing import Any

from distributed import Client, Future, KilledWorker

from overhaul.dataset.interrupts import interrupts_deferred
from overhaul.errors import OverhaulError
from overhaul.execute import stamps, worker_side
from overhaul.execute.parcels import parcel_of
from overhaul.execute.progress import Progress, duration
from overhaul.execute.simulator import Simulator
from overhaul.execute.tasks import Outcome, Task, Tolerance, perform
from overhaul.study.cluster import Cluster

Arrival = tuple[str, Outcome | BaseException | None]
"""A task's key and its outcome: None if the worker died with it in hand, maybe over another."""

_SECONDS_BETWEEN_COUNTS = 0.5


class Workers:
    """Each kind of cluster says how to connect, and what it takes to keep its workers coming."""

    cause_of_death = "the simulator crashed its process, or ran out of memory"
    is_on_this_machine = False

    def __init__(self, settings: Cluster, progress: Progress) -> None:
        self.settings, self.progress = settings, progress
        self.warnings: list[str] = []
        self._stack = ExitStack()
        self._name, self._numbers = uuid.uuid4().hex[:12], itertools.count()
        self._tokens: dict[int, str] = {}
        self._unsent: dict[str, bytes] = {}
        # A fetch is held here because the event loop keeps only a weak reference to it.
        self._fetching: dict[str, tuple[Future, Fetching[None]]] = {}
        self._has_withdrawn = False
        self._count, self._counted, self._last_seen = 0, -math.inf, time.monotonic()

    def start(self) -> None:
        self._client = self._connected()
        self._stack.callback(lambda: self.withdraw(list(self._fetching)))
        self._last_seen = time.monotonic()

    def close(self) -> None:
        """Tasks that are still running are not waited for."""
        with interrupts_deferred():
            self._stack.close()

    def introduce(self, simulator: Simulator) -> str:
        """The name by which tasks speak of the simulator, which a worker fetches once."""
        if id(simulator) not in self._tokens:
            token = f"{self._name}-{len(self._tokens)}"
            if (parcel := self._parcel_of(simulator)) is not None:
                self._unsent[token] = parcel
            worker_side.in_this_process[token] = self._performer_of(simulator)
            self._stack.callback(worker_side.in_this_process.pop, token)
            self._tokens[id(simulator)] = token
        return self._tokens[id(simulator)]

    def tend(self) -> int:
        """How many workers there are. Called often while work is outstanding."""
        now = time.monotonic()
        if now - self._counted >= _SECONDS_BETWEEN_COUNTS:
            had_some, self._count, self._counted = self._count, self._counted_workers(), now
            self.progress.count_workers(self._count)
            if had_some or self._count:
                self._last_seen = now
            if not self._count:
                self._wait(now - self._last_seen)
        return self._count

    def submit(
        self,
        simulator: Simulator,
        tasks: list[Task],
        tolerance: Tolerance,
        deliver: Callable[[Arrival], None],
    ) -> list[str]:
        token, numbers = self.introduce(simulator), [next(self._numbers) for _ in tasks]
        keys = [f"overhaul-{self._name}-{number}" for number in numbers]
        calls = [worker_side.call_for(token, task, tolerance) for task in tasks]
        self._check_connection()
        if token in self._unsent:
            self._client.set_metadata([worker_side.SHELF, token], self._unsent.pop(token))
        futures = self._client.map(pickle.loads, calls, key=keys, priority=-numbers[0])
        loop: Any = self._client.loop
        for key, future in zip(keys, futures, strict=True):
            fetch = self._fetch(key, future, deliver)
            fetching = asyncio.run_coroutine_threadsafe(fetch, loop.asyncio_loop)
            self._fetching[key] = future, fetching
            fetching.add_done_callback(lambda _, key=key: self._fetching.pop(key, None))  # type: ignore[misc]
        return keys

    def withdraw(self, keys: Iterable[str]) -> None:
        """Releasing ends a fetch. Cancelling it would cancel a request that later fetches share."""
        for future, _ in filter(None, map(self._fetching.get, keys)):
            self._has_withdrawn = True
            with suppress(RuntimeError):  # the client's loop has ended
                future.release()

    async def _fetch(self, key: str, future: Future, deliver: Callable[[Arrival], None]) -> None:
        outcome: Outcome | BaseException | None
        try:
            outcome = self._accepted(await future)
        except KilledWorker:
            outcome = None
        except CancelledError:
            outcome = self._lost()
        except OSError as error:
            is_theirs = future.status == "error"
            outcome = OverhaulError(f"a worker failed: {error}") if is_theirs else self._lost()
        except ImportError as error:
            outcome = OverhaulError(f"a worker cannot run Overhaul: {error}; {stamps.REMEDY}")
        except Exception as error:
            outcome = error
        deliver((key, outcome))

    def _accepted(self, answer: worker_side.Answer) -> Outcome:
        if isinstance(answer, str):
            raise OverhaulError(answer)
        outcome, versions = answer
        if (warning := stamps.warning_about(versions)) and warning not in self.warnings:
            self.warnings.append(warning)
        return outcome

    def _wait(self, seconds: float) -> None:
        reason, limit = self._reason_for_waiting(), self.settings.max_wait
        if limit is not None and seconds > limit:
            raise OverhaulError(
                f"no worker came within cluster.max_wait, {duration(limit)}: {reason}"
            )
        self.progress.wait(reason, seconds)

    def _check_connection(self) -> None:
        if self._client.status != "running":
            raise self._lost()

    def _lost(self) -> OverhaulError:
        return OverhaulError("the connection to the scheduler was lost, or it cancelled the work")

    def _closing(self, part: Any) -> None:
        def close() -> None:
            # After Ctrl-C or a crash some workers are gone already, and no more is wanted of them.
            with suppress(Exception):
                part.close(timeout=10)

        self._stack.callback(close)

    def _client_of(self, cluster: Any) -> Client:
        self._closing(cluster)
        self._closing(client := Client(cluster, set_as_default=False))
        return client

    def _connected(self) -> Client:
        """Whatever it starts, it enters in the stack of things to close."""
        raise NotImplementedError

    def _counted_workers(self) -> int:
        self._check_connection()
        try:
            return sum(self._client.nthreads().values())
        except OSError:
            raise self._lost() from None

    def _reason_for_waiting(self) -> str:
        return "the scheduler has no workers"

    def _parcel_of(self, simulator: Simulator) -> bytes | None:
        return parcel_of(simulator, None if self.is_on_this_machine else self.settings.files)

    def _performer_of(self, simulator: Simulator) -> worker_side.Performer:
        return partial(perform, simulator)
