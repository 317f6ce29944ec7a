"""Letting a step finish before Ctrl-C takes effect."""

import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager


@contextmanager
def interrupts_deferred() -> Iterator[None]:
    """Run Python's handlers of SIGINT and SIGTERM after the block instead of inside it.

    A commit cut short would leave the store's memory at odds with its files, and a cluster that is
    half started or half closed would leave jobs behind.
    """
    received: list[int] = []
    try:
        with ExitStack() as handlers:
            if threading.current_thread() is threading.main_thread():
                for number in (signal.SIGINT, signal.SIGTERM):
                    if callable(handler := signal.getsignal(number)):
                        handlers.callback(signal.signal, number, handler)
                        signal.signal(number, lambda arrived, _: received.append(arrived))
            yield
    finally:
        for arrived in dict.fromkeys(received):
            signal.raise_signal(arrived)
