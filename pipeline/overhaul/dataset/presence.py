"""A writer's sign of life: who it is and how far it has got, in a file beside the dataset.

It is kept outside, so that the dataset's bytes depend on no clock or machine.
"""

import json
import os
import socket
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, Self

import psutil

from overhaul.dataset.folder import Folder
from overhaul.errors import StudyError
from overhaul.locations import reaching
from overhaul.outfile import remove_file, replace_file

Watch = Callable[[], Mapping[str, Any]]
"""Tells the progress of a run, as JSON-like data. It is called from another thread."""

SILENCE_SECONDS = 120.0  # after which a writer on another machine counts as dead
_LOOK_SECONDS = 1.0
_BEAT_SECONDS = 10.0
_SAME_BIRTH_SECONDS = 2.0  # a process's start, as the system tells it, moves with the clock


@dataclass(frozen=True)
class Sign:
    host: str
    container: int
    """Containers can share a host name, and yet number their processes apart."""
    pid: int
    born: float
    started: float
    heard: float
    progress: dict[str, Any] = field(default_factory=dict)
    has_ended: bool = False

    @classmethod
    def of_this_process(cls) -> Self:
        born, now = psutil.Process().create_time(), time.time()
        return cls(socket.gethostname(), _container(), os.getpid(), born, now, now)

    @classmethod
    def parsed(cls, content: bytes | None) -> Self | None:
        try:
            known = json.loads(content or b"")
            return cls(**{name: known[name] for name in cls.__dataclass_fields__})
        except (ValueError, KeyError, TypeError):
            return None

    def as_dict(self) -> dict[str, Any]:
        return asdict(self)

    @property
    def process(self) -> tuple[str, int, int]:
        return self.host, self.container, self.pid

    @property
    def is_here(self) -> bool:
        return (self.host, self.container) == (socket.gethostname(), _container())

    @property
    def is_alive(self) -> bool:
        if self.has_ended:
            return False
        is_recent = time.time() - self.heard < SILENCE_SECONDS
        if not self.is_here:
            return is_recent
        try:
            process = psutil.Process(self.pid)
            is_same = abs(process.create_time() - self.born) < _SAME_BIRTH_SECONDS
            return is_same and process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False
        except psutil.Error:
            return is_recent


def last_sign(folder: Folder) -> Sign | None:
    """None if the last writer finished."""
    try:
        with reaching(folder.path):
            return Sign.parsed(folder.beside("run").read_bytes())
    except OSError:
        return None


def busy(dataset: str, writer: Sign | None, advice: str = "") -> StudyError:
    who = f" (process {writer.pid} on {writer.host})" if writer and writer.is_alive else ""
    cause = f"another run is writing this dataset{who}; wait for it, or use another output folder"
    return StudyError(cause + advice, file=dataset)


@contextmanager
def showing_life(folder: Folder, watch: Watch) -> Iterator[None]:
    """The sign stays behind, with the progress made, unless the block ends well."""
    file, own, is_over = folder.beside("run"), Sign.of_this_process(), threading.Event()

    def show(has_ended: bool = False) -> Sign | None:
        sign = replace(own, heard=time.time(), progress=dict(watch()), has_ended=has_ended)
        with suppress(OSError):  # no run fails for want of it
            replace_file(file, json.dumps(sign.as_dict()).encode(), f"{file.name}.new")
            return sign
        return None

    def keep_showing(shown: Sign | None) -> None:
        while not is_over.wait(_LOOK_SECONDS):
            if not shown or watch() != shown.progress or time.time() - shown.heard >= _BEAT_SECONDS:
                shown = show()

    beating = threading.Thread(target=keep_showing, args=[show()], daemon=True)
    beating.start()
    has_finished = False
    try:
        yield
        has_finished = True
    finally:
        is_over.set()
        beating.join()
        # Whoever took the lock over has a sign of its own there.
        is_own = (sign := last_sign(folder)) and sign.started == own.started
        if is_own and (has_finished or not show(has_ended=True)):
            with suppress(OSError):
                remove_file(file)


@contextmanager
def reserving(folder: Folder, watch: Watch) -> Iterator[None]:
    """Be the writer, and show it, of a dataset that cannot be made yet."""
    with ExitStack() as held:
        with folder.explaining("write", StudyError):
            held.enter_context(folder.locked())
        held.enter_context(showing_life(folder, watch))
        yield


def _container() -> int:
    try:
        return Path("/proc/self/ns/pid").stat().st_ino
    except OSError:
        return 0
