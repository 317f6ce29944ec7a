"""What a worker does with a task.

A worker of another release must get as far as refusing. So `answer` keeps its name, its home and
its arguments, which are plain, and a refusal is plain text.
"""

import pickle
import socket
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

from distributed import get_worker
from distributed.utils import sync

from overhaul.errors import OverhaulError
from overhaul.execute import stamps
from overhaul.execute.parcels import unpacked
from overhaul.execute.simulator import Simulator
from overhaul.execute.tasks import Outcome, Task, Tolerance, perform

Performer = Callable[[Task, Tolerance], Outcome]
Answer = tuple[Outcome, tuple[str, ...]] | str
SHELF = "overhaul"
"""Where, in the scheduler's metadata, the simulators wait for workers to fetch them."""

in_this_process: dict[str, Performer] = {}
"""For workers that are threads of the driver, and need no copy."""
_latest: dict[str, Simulator] = {}
_fetching = threading.Lock()


class _Call:
    def __init__(self, *arguments: Any) -> None:
        self._arguments = arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return answer, self._arguments


def call_for(token: str, task: Task, tolerance: Tolerance) -> bytes:
    """Bytes that do the task when they are unpickled.

    Dask then imports nothing of ours. A scheduler needs no Overhaul, and a worker that lacks it
    fails the task, where it would have dropped out of somebody's cluster.
    """
    return pickle.dumps(_Call(stamps.stamp(), token, pickle.dumps((task, tolerance))))


def answer(stamp: str, token: str, work: bytes) -> Answer:
    if stamp != stamps.stamp():
        return (
            f"a worker on {socket.gethostname()} was refused: it has {stamps.stamp()}, "
            f"and the driver {stamp}; {stamps.REMEDY}"
        )
    if performer := in_this_process.get(token):
        return performer(*pickle.loads(work)), stamps.versions()
    try:
        simulator = _simulator_called(token)
    except OverhaulError as error:
        return f"a worker on {socket.gethostname()} cannot load the simulator: {error}"
    try:
        return perform(simulator, *pickle.loads(work)), stamps.versions()
    finally:
        sys.stdout.flush()


def _simulator_called(token: str) -> Simulator:
    """Only one is kept, since two studies may have modules of the same names."""
    with _fetching:
        if token not in _latest:
            worker = get_worker()
            parcel = sync(worker.loop, worker.scheduler.get_metadata, keys=[SHELF, token])
            _latest.clear()
            simulator = unpacked(parcel, Path(worker.local_directory))
            simulator.prepare(lambda _: None)
            _latest[token] = simulator
        return _latest[token]
