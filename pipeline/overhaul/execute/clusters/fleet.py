"""A scheduler in the driver, and the jobs or SSH sessions that are kept working for it.

Workers are elsewhere, so the scheduler listens on the network. It speaks only TLS, and only to
holders of a key that is made for the run.
"""

import logging
import math
import shutil
import socket
import time
import uuid
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

import dask
from distributed import Client, LocalCluster, SchedulerPlugin, Security
from distributed.utils import get_ip_interface

from overhaul.dataset.interrupts import interrupts_deferred
from overhaul.errors import OverhaulError, StudyError
from overhaul.execute import stamps, surroundings
from overhaul.execute.clusters.dask_settings import DASK_SETTINGS, ON_LOOPBACK
from overhaul.execute.clusters.extras import imported
from overhaul.execute.clusters.script import Invitation
from overhaul.execute.progress import Progress
from overhaul.execute.workers import Workers
from overhaul.study.cluster import Cluster, concealed

_FALSE_STARTS_EACH, _MOST_FALSE_STARTS = 3, 12
_SECONDS_SET_ASIDE = 300.0  # a place that keeps failing, while others work
_SECONDS_AFTER_REFUSAL = 30.0
_SECONDS_DESERTED = 120.0  # a job whose workers have left, but that is still listed
_SECONDS_LAUNCHING = 1.0  # at a stretch, so that the first jobs have work while the rest are sent
_SHORTEST_POLL, _LONGEST_POLL = 0.5, 60.0


class Launcher(Protocol):
    places: Sequence[str]
    """One for each launch to keep up: a host, or the same word for all jobs."""
    noun: str

    def check(self) -> None:
        """Raise if a program that it needs is missing."""

    def driver_host(self) -> str:
        """Where workers are likely to reach this machine."""

    def log_folder(self) -> Path:
        """Where the logs that the user has not asked for go."""

    def launch(self, place: str, name: str, invitation: Invitation, log: Path) -> str:
        """Its id. Raises OverhaulError if it is refused."""

    def states(self) -> dict[str, str] | None:
        """A word on each launch that has not ended, by id; None if there is no telling now."""

    def cancel(self, ids: Sequence[str]) -> None: ...


@dataclass
class _Launch:
    id: str
    place: str
    log: Path
    state: str = ""


class _Roll(SchedulerPlugin):
    """Who is there, by the name of the launch."""

    def __init__(self) -> None:
        self.present: dict[str, str] = {}
        self.last_seen: dict[str, float] = {}
        self.changed = time.monotonic()

    def add_worker(self, scheduler: Any, worker: str) -> None:
        self.present[worker] = name = scheduler.workers[worker].name.rpartition("-")[0]
        self.last_seen[name] = time.monotonic()

    def remove_worker(self, scheduler: Any, worker: str, **_: Any) -> None:
        self.changed = self.last_seen[self.present[worker]] = time.monotonic()
        del self.present[worker]


class Fleet(Workers):
    cause_of_death = "the simulator crashed its process, ran out of memory or outlasted its job"

    def __init__(self, settings: Cluster, progress: Progress, launcher: Launcher) -> None:
        super().__init__(settings, progress)
        self._launcher, self._wanted = launcher, Counter(launcher.places)
        self._roll = _Roll()
        self._launches: dict[str, _Launch] = {}
        self._launched = 0
        self._proven: set[str] = set()
        self._false_starts: Counter[str] = Counter()
        self._not_before: dict[str, float] = {}
        self._polled, self._trouble = -math.inf, ""

    def _connected(self) -> Client:
        self._launcher.check()
        imported("cryptography", "cluster", self.settings.kind)
        self._logs = self._log_folder()
        security = Security.temporary()
        with interrupts_deferred():  # a cluster that is half started cannot be closed
            self._stack.enter_context(dask.config.set(DASK_SETTINGS))
            self._stack.enter_context(surroundings.dask_silenced())
            self._stack.enter_context(surroundings.many_open_files())
            cluster = self._scheduler(security)
            client = self._client_of(cluster)
            self._stack.callback(self._cancel_all)
        self._invitation = Invitation(
            cluster.scheduler_address, security.tls_worker_cert, security.tls_worker_key
        )
        return client

    def _log_folder(self) -> Path:
        if not self.settings.logs:
            folder = self._launcher.log_folder() / f"overhaul-{uuid.uuid4().hex[:12]}"
            self._stack.callback(shutil.rmtree, folder, ignore_errors=True)
            with suppress(OSError):
                folder.mkdir(mode=0o700, parents=True)
            return folder
        try:
            folder = Path(self.settings.logs).expanduser().absolute()
            folder.mkdir(parents=True, exist_ok=True)
        except (OSError, RuntimeError) as error:
            raise StudyError(f"cannot make the folder: {error}", "cluster.logs") from None
        return folder

    def _scheduler(self, security: Security) -> LocalCluster:
        return LocalCluster(
            n_workers=0,
            host=listening_address(self.settings, self._launcher),
            security=security,
            dashboard_address=ON_LOOPBACK,
            scheduler_kwargs={"dashboard": False, "plugins": [self._roll]},
            scheduler_sync_interval=60,
            silence_logs=logging.CRITICAL + 1,
        )

    def _cancel_all(self) -> None:
        if self._launches:
            self._launcher.cancel([launch.id for launch in self._launches.values()])

    def _counted_workers(self) -> int:
        now, present = time.monotonic(), set(self._roll.present.copy().values())
        for name in self._launches.keys() & self._roll.last_seen.copy().keys() - self._proven:
            self._proven.add(name)
            self._false_starts[self._launches[name].place] = 0
        # A queue's controller is shared by many, so it is asked less often while nothing changes.
        pause = min(max((now - self._roll.changed) / 4, _SHORTEST_POLL), _LONGEST_POLL)
        if self._launches.keys() - present and now - self._polled >= pause:
            self._polled = now
            self._strike_off_ended(present)
        self._launch_missing()
        return len(self._roll.present)

    def _strike_off_ended(self, present: set[str]) -> None:
        states = self._launcher.states()
        for name in sorted(self._launches.keys() - present):
            launch, last_seen = self._launches[name], self._roll.last_seen.get(name)
            if states is not None and launch.id not in states:
                del self._launches[name]
                if last_seen is None:
                    self._after_false_start(launch)
            elif last_seen is not None and time.monotonic() - last_seen > _SECONDS_DESERTED:
                self._launcher.cancel([self._launches.pop(name).id])
            elif states is not None:
                launch.state = states[launch.id]

    def _after_false_start(self, launch: _Launch) -> None:
        place = launch.place
        self._false_starts[place] += 1
        if self._false_starts[place] < self._patience_with(place):
            return
        self._trouble = f"no worker starts {place}: {_last_words(launch.log)}"
        if "No module named 'overhaul" in self._trouble:
            self._trouble += f"; {stamps.REMEDY}, or name its interpreter in cluster.python"
        if self._not_before.get(place, 0) < time.monotonic() and not self._is_hopeless():
            self.progress.say(f"Going on, though {self._trouble}")
        self._not_before[place] = time.monotonic() + _SECONDS_SET_ASIDE

    def _patience_with(self, place: str) -> int:
        return min(_FALSE_STARTS_EACH * self._wanted[place], _MOST_FALSE_STARTS)

    def _is_hopeless(self) -> bool:
        failing = (self._false_starts[p] >= self._patience_with(p) for p in self._wanted)
        return all(failing) and not self._roll.present

    def _launch_missing(self) -> None:
        if self._is_hopeless():
            raise OverhaulError(self._trouble)
        began = time.monotonic()
        missing = self._wanted - Counter(launch.place for launch in self._launches.values())
        for place in missing.elements():
            if time.monotonic() - began > _SECONDS_LAUNCHING:
                return
            if self._not_before.get(place, 0) <= began:
                self._launch(place)

    def _launch(self, place: str) -> None:
        name = f"{self._name}-{self._launched + 1}"
        log = self._logs / f"{name}.log"
        try:
            with interrupts_deferred():  # or a job could be queued whose id nobody has
                launched = self._launcher.launch(place, name, self._invitation, log)
                self._launches[name] = _Launch(launched, place, log)
        except OverhaulError as error:
            if not self._launched:
                raise
            # A limit on one user's jobs, or a controller that is restarting.
            if str(error) != self._trouble:
                self.progress.say(f"Going on, and trying again later: {error}")
            self._trouble = str(error)
            self._not_before[place] = time.monotonic() + _SECONDS_AFTER_REFUSAL
            return
        self._launched += 1
        self._roll.changed = time.monotonic()

    def _reason_for_waiting(self) -> str:
        states = Counter(launch.state or "starting" for launch in self._launches.values())
        noun = self._launcher.noun
        counts = [f"{n:,} {noun}{'s' * (n > 1)} {state}" for state, n in states.most_common(3)]
        return ", ".join(counts) or self._trouble


def listening_address(settings: Cluster, launcher: Launcher) -> str:
    """One address of this machine, never all of them."""
    if settings.interface:
        try:
            return str(get_ip_interface(settings.interface))
        except ValueError as error:
            raise StudyError(str(error), "cluster.interface") from None
    host = settings.driver_host or launcher.driver_host()
    try:
        with socket.create_server((host, 0)) as probe:
            address: str = probe.getsockname()[0]
    except (OSError, TypeError, UnicodeError):
        address = ""
    if address in ("", "0.0.0.0"):
        raise StudyError(f"{host!r} is not one address of this machine", "cluster.driver_host")
    return address


def _last_words(log: Path) -> str:
    try:
        with log.open("rb") as file:
            file.seek(max(log.stat().st_size - 2000, 0))
            lines = file.read().decode(errors="replace").strip().splitlines()
    except OSError:
        lines = []
    return concealed(" ".join(lines[-2:])[-400:]) or "it ended, and left no log on this machine"
