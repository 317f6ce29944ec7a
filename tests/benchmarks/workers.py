"""A minute's `overhaul run` on one worker and on two, beside the time spent in the engine alone.

Run as a script, this is the `overhaul` command with a stopwatch around the engine's kernel.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

HEADER = ["Cluster", "Seconds", "In the engine", "Measured", "Target", "Verdict"]
_ENGINE_SECONDS = 60
_MOST_ADDED, _LEAST_SPEED_UP = 0.10, 1.8
_STUDY = ["pump-station", "optimiser.confirm_to=1e-9"]  # so that all of a budget is spent
_TRIAL_BUDGET = 100_000


def rows(repeats):
    _, engine, _ = _run(_TRIAL_BUDGET, "serial")
    budget = int(round(_TRIAL_BUDGET * _ENGINE_SECONDS / engine, -4))
    alone, engine, answer = _run(budget, "threads", 1)
    added = alone / engine - 1
    judged = [f"{added:.1%} added", f"≤ {_MOST_ADDED:.0%}", _verdict(added <= _MOST_ADDED)]
    yield ["1 thread", f"{alone:.1f}", f"{engine:.1f}", *judged]
    for kind in ("threads", "processes"):
        seconds, engine, theirs = _run(budget, kind, 2)
        judged = [f"≥ {_LEAST_SPEED_UP}", _verdict(alone / seconds >= _LEAST_SPEED_UP)]
        if kind == "processes":  # which the engine gets only when they are asked for
            judged = ["", ""]
        if theirs != answer:
            judged[1] = "answers differ"
        seen = f"{engine:.1f}" if kind == "threads" else ""
        yield [f"2 {kind}", f"{seconds:.1f}", seen, f"{alone / seconds:.2f} times as fast", *judged]


def _verdict(is_met):
    return "met" if is_met else "missed"


def _run(budget, kind, workers=None):
    """The seconds from the process's start to its end, the kernel's CPU-seconds, and the answer."""
    command = [sys.executable, __file__, "run", *_STUDY, f"simulation.budget={budget}", "--json"]
    command += [f"cluster={kind}", *([f"cluster.workers={workers}"] if workers else [])]
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        seconds = time.perf_counter() - began
        if done.returncode:
            raise SystemExit(f"error: {command} failed:\n{done.stderr}")
        engine = float(Path(folder, "engine").read_text())
    return seconds, engine, json.loads(done.stdout)["optimum"]


def _with_stopwatch():
    from overhaul import cli
    from overhaul.engine import kernel

    simulate, timings = kernel.simulate, []

    def timed(*arguments):
        began = time.thread_time()
        result = simulate(*arguments)
        timings.append(time.thread_time() - began)
        return result

    kernel.simulate = timed
    try:
        cli.main()
    finally:
        Path("engine").write_text(str(sum(timings)))


if __name__ == "__main__":
    _with_stopwatch()
