"""How long a user waits for a command, from the start of its process to the end."""

import os
import subprocess
import sys
import tempfile
import time
from statistics import median

from workloads import COMMANDS

HEADER = ["Command", "Seconds", "Target", "Verdict"]
_MOST_SECONDS_TO_COMPILE = 30
_SMALLEST_RUN = "evaluate four-components simulation.replications=20"


def rows(repeats):
    _seconds(_SMALLEST_RUN)  # fills the usual cache
    for arguments, most in COMMANDS.items():
        seconds = median(_seconds(arguments) for _ in range(repeats))
        yield [f"`overhaul {arguments}`", f"{seconds:.2g}", *_judged(seconds, most)]
    with tempfile.TemporaryDirectory() as cache:
        cold, warm = (_seconds(_SMALLEST_RUN, NUMBA_CACHE_DIR=cache) for _ in range(2))
    seconds, most = cold - warm, _MOST_SECONDS_TO_COMPILE
    yield ["First compilation of the engine", f"{seconds:.0f}", *_judged(seconds, most)]


def _judged(seconds, most):
    return [f"< {most}", "met" if seconds < most else "missed"] if most else ["", ""]


def _seconds(arguments, **environment):
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        done = subprocess.run(
            [sys.executable, "-m", "overhaul", *arguments.split()],
            cwd=folder,
            env=os.environ | environment,
            capture_output=True,
            text=True,
        )
        seconds = time.perf_counter() - began
    if done.returncode:
        raise SystemExit(f"error: overhaul {arguments} failed:\n{done.stderr}")
    return seconds
