"""`overhaul run` on 10,000 and on 100,000 design points.

The function is nearly free and runs in the driver, so the time and the memory are the pipeline's.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

HEADER = ["Measured", "Seconds", "CPU-seconds", "Peak MB", "Target", "Verdict"]
_FEW, _MANY = 10_000, 100_000
_MOST_MB, _MOST_SECONDS_TO_RESUME = 1000, 10
_FUNCTION = """
def simulate(point, replications, rng):
    noise = rng.standard_normal(replications)
    bowl = (point["a"] - 1) ** 2 + (point["b"] - 2) ** 2 + (point["c"] - 3) ** 2
    return {"cost": 10 + bowl + noise, "risk": point["a"] * noise**2}
"""
_STUDY = {
    "name": "scale",
    "variables": {name: {"low": 0, "high": 5} for name in "abc"},
    "simulator": {"function": "bowl:simulate"},
    "simulation": {"replications": 10},
    "design": {"kind": "sobol", "points": _FEW},
    "objective": {"minimise": "cost"},
    "cluster": "serial",
}


def rows(repeats):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "bowl.py").write_text(_FUNCTION)
        (folder / "scale.yaml").write_text(json.dumps(_STUDY))
        few = _run(folder, _FEW)
        yield _row(f"{_FEW:,} points", few)
        many, times = _run(folder, _MANY), _MANY // _FEW
        is_linear = all(large <= times * small for small, large in zip(few, many, strict=True))
        target = f"< {_MOST_MB:,} MB; each ≤ {times} times the above"
        yield _row(f"{_MANY:,} points", many, target, is_linear and many[2] < _MOST_MB)
        again, target = _run(folder, _MANY, is_stored=True), f"< {_MOST_SECONDS_TO_RESUME} s"
        yield _row("The same again", again, target, again[0] < _MOST_SECONDS_TO_RESUME)
        refitted = _run(folder, _MANY, "+outputs.twice=2*cost", is_stored=True)
        yield _row(
            "Again, with a new output", refitted, f"< {_MOST_MB:,} MB", refitted[2] < _MOST_MB
        )


def _run(folder, points, *overrides, is_stored=False):
    command = [sys.executable, "-m", "overhaul", "run", "scale.yaml", f"design.points={points}"]
    command += [*overrides, "--out", str(points), "--json"]
    began = time.perf_counter()
    with (folder / "answer").open("w+") as answer:
        driver = subprocess.Popen(command, cwd=folder, stdout=answer, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(driver.pid, 0)
        seconds, driver.returncode = time.perf_counter() - began, status
        assert status == 0, f"{command} failed"
        answer.seek(0)
        used = json.load(answer)["replications"]
    assert used["new"] == 0 if is_stored else used["new"] >= 10 * points
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return seconds, usage.ru_utime + usage.ru_stime, megabytes


def _row(label, measured, target="", is_met=None):
    seconds, cpu_seconds, megabytes = measured
    verdict = "" if is_met is None else "met" if is_met else "missed"
    return [label, f"{seconds:.1f}", f"{cpu_seconds:.1f}", f"{megabytes:,.0f}", target, verdict]
