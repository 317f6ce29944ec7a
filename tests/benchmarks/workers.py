"""A minute's `overhaul run` on one worker and on two, beside the time spent in the engine alone.

Run as a script, this is the `overhaul` command with stopwatches inside.
"""

import json
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from statistics import median

HEADER = ["Compared", "Seconds", "Against", "Measured", "Target", "Verdict"]
_ENGINE_SECONDS = 60
_MOST_ADDED, _LEAST_SPEED_UP = 0.10, 1.8
_STUDY = ["pump-station", "optimiser.confirm_to=1e-9"]  # so that all of a budget is spent
_TRIAL_BUDGET = 200_000


def rows(repeats):
    trial = _run(_TRIAL_BUDGET, 1)
    budget = int(round(_TRIAL_BUDGET * _ENGINE_SECONDS / trial["engine"], -4))
    pairs = [(_run(budget, 1), _run(budget, 2)) for _ in range(repeats)]
    ones, twos = zip(*pairs, strict=True)
    added = median(one["whole"] / one["engine"] - 1 for one in ones)
    yield [
        "The whole command on one worker, against the engine alone",
        *(_seconds(ones, part) for part in ("whole", "engine")),
        *(f"{added:.1%} more", f"≤ {_MOST_ADDED:.0%}", _verdict(added <= _MOST_ADDED)),
    ]
    is_same = all(one["optimum"] == two["optimum"] for one, two in pairs)
    for part, label in ("simulating", "While simulating"), ("whole", "The whole command"):
        speed_up = median(one[part] / two[part] for one, two in pairs)
        yield [
            f"{label}, two workers against one",
            *(_seconds(runs, part) for runs in (twos, ones)),
            *(f"{speed_up:.2f} times as fast", f"≥ {_LEAST_SPEED_UP}"),
            _verdict(speed_up >= _LEAST_SPEED_UP) if is_same else "answers differ",
        ]


def _seconds(runs, part):
    return f"{median(run[part] for run in runs):.1f}"


def _verdict(is_met):
    return "met" if is_met else "missed"


def _run(budget, workers):
    command = [sys.executable, __file__, "run", *_STUDY, f"simulation.budget={budget}"]
    command += [f"cluster.workers={workers}", "--json"]
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        seconds = time.perf_counter() - began
        if done.returncode:
            raise SystemExit(f"error: {command} failed:\n{done.stderr}")
        timings = json.loads(Path(folder, "timings").read_text())
    return timings | {"whole": seconds, "optimum": json.loads(done.stdout)["optimum"]}


def _with_stopwatches():
    from overhaul import cli
    from overhaul.engine import kernel
    from overhaul.execute.progress import Progress

    simulate, stage = kernel.simulate, Progress.stage
    timings = {"engine": [], "simulating": []}

    def timed_simulate(*arguments):
        began = time.thread_time()
        result = simulate(*arguments)
        timings["engine"].append(time.thread_time() - began)
        return result

    @contextmanager
    def timed_stage(*arguments):
        """It includes starting the workers, and the commits."""
        began = time.perf_counter()
        with stage(*arguments) as advance:
            yield advance
        timings["simulating"].append(time.perf_counter() - began)

    kernel.simulate, Progress.stage = timed_simulate, timed_stage
    try:
        cli.main()
    finally:
        Path("timings").write_text(json.dumps({part: sum(x) for part, x in timings.items()}))


if __name__ == "__main__":
    _with_stopwatches()
