"""Where the program starts. It takes charge of Ctrl-C before it imports anything slow."""

import gc
import os
import signal
import sys
from collections.abc import Callable

_INTERRUPTED = 130
_OBJECTS_BETWEEN_COLLECTIONS = 50_000  # imports make many, and nearly all of them stay


def main() -> None:
    # An exception raised inside an import can be swallowed, and there is nothing to save yet.
    _on_interrupt(lambda *_: os._exit(_INTERRUPTED))
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="backslashreplace")
    # A closed terminal must not leave jobs in a queue. Under nohup the signal stays ignored.
    if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:
        signal.signal(signal.SIGHUP, lambda *_: signal.raise_signal(signal.SIGTERM))
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    from overhaul.commands import app

    try:
        _on_interrupt(signal.default_int_handler)
        app(prog_name="overhaul")
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)
    finally:
        _on_interrupt(lambda *_: os._exit(_INTERRUPTED))
        gc.freeze()  # or Python spends most of a second on collecting what the exit frees anyway


def _on_interrupt(handler: Callable[..., object]) -> None:
    signal.signal(signal.SIGTERM, handler)
    if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:  # as it is in a background job
        signal.signal(signal.SIGINT, handler)
