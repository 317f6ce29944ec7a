"""How the calling process and its workers are kept from disturbing each other."""

import ctypes
import logging
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from typing import Any

_PR_SET_PDEATHSIG = 1
_MOST_OPEN_FILES = 65_536  # where the system sets no limit


@contextmanager
def dask_silenced() -> Iterator[None]:
    """Failures come back as outcomes; Dask's log would say them again, with tracebacks."""
    loggers = [logging.getLogger(name) for name in ("distributed", "tornado.application")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        with warnings.catch_warnings():
            # Ctrl-C can cancel one of Dask's coroutines before it starts.
            warnings.filterwarnings("ignore", "coroutine .* was never awaited", RuntimeWarning)
            yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)


@contextmanager
def main_module_hidden() -> Iterator[None]:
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


@contextmanager
def environment_restored() -> Iterator[None]:
    """Dask sets its workers' variables, such as OMP_NUM_THREADS, in the parent process."""
    before = dict(os.environ)
    try:
        yield
    finally:
        for name in os.environ.keys() - before.keys():
            del os.environ[name]
        os.environ.update(before)


@contextmanager
def children_deaf_to_interrupts() -> Iterator[None]:
    """Ctrl-C reaches a whole process group, but it is for the client to end its workers.

    Threads inherit the mask and pass it to the processes that they start, also later on.
    """
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # starting it clears the mask
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def signal_handlers_kept() -> Iterator[None]:
    """Importing dask-jobqueue would turn Ctrl-C into a silent exit, and fail in a second thread."""
    real, thread = signal.signal, threading.get_ident()

    def unless_ours(number: int, handler: Any) -> Any:
        is_ours = threading.get_ident() == thread
        return signal.getsignal(number) if is_ours else real(number, handler)

    vars(signal)["signal"] = unless_ours
    try:
        yield
    finally:
        vars(signal)["signal"] = real


@contextmanager
def many_open_files() -> Iterator[None]:
    """A scheduler holds several sockets for each worker, and the usual limit is 1,024 in all."""
    if sys.platform == "win32":
        yield
        return
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    with suppress(ValueError, OSError):
        most = _MOST_OPEN_FILES if hard == resource.RLIM_INFINITY else hard
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, most), hard))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, (soft, hard))


def die_with_parent() -> None:
    """Dask's own watch on the parent is a thread, which a function that holds the GIL starves."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
