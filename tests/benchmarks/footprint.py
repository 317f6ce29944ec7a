"""Memory as the horizon and the replications grow, and the time to read a large study.

Each row is a command in a process of its own, start-up included.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import yaml
from workloads import LARGE_SYSTEMS, MOST_GROWTH_MB, MOST_SECONDS_TO_CHECK, with_everything

from overhaul.engine.kernel import compile_once

HEADER = ["Command", "CPU-seconds", "Peak MB", "Target", "Verdict"]


def rows(repeats):
    compile_once()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "study.yaml")
        yield from _memory_rows(path)
        for name, build in LARGE_SYSTEMS.items():
            seconds, megabytes = _run("check", path, build(10_000))
            target, is_met = f"< {MOST_SECONDS_TO_CHECK} s", seconds < MOST_SECONDS_TO_CHECK
            yield _row(f"`check` 10,000 components: {name}", seconds, megabytes, target, is_met)


def _memory_rows(path):
    least = None
    for horizon, replications in ((1000, 100), (10_000_000, 100), (1000, 1_000_000)):
        simulation = {"horizon": horizon, "replications": replications}
        seconds, megabytes = _run("evaluate", path, with_everything() | {"simulation": simulation})
        label = f"`evaluate` W3: horizon {horizon:,}, {replications:,} replications"
        if least is None:
            least = megabytes
            yield _row(label, seconds, megabytes)
        else:
            target = f"≤ {MOST_GROWTH_MB} MB more"
            yield _row(label, seconds, megabytes, target, megabytes <= least + MOST_GROWTH_MB)


class _WrittenOut(yaml.CSafeDumper):
    def ignore_aliases(self, data):
        return True


def _run(verb, path, study):
    path.write_text(yaml.dump(study, Dumper=_WrittenOut))
    # A child's peak starts from its parent's, so a small process stands between.
    command = [sys.executable, "-c", _MEASURING, sys.executable, "-m", "overhaul", verb, path]
    seconds, peak = map(float, subprocess.check_output([*command, "cluster=serial"]).split())
    return seconds, peak / (1e6 if sys.platform == "darwin" else 1e3)


_MEASURING = """
import resource, subprocess, sys
done = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss)
sys.exit(done.stderr if done.returncode else 0)
"""


def _row(label, seconds, megabytes, target="", is_met=None):
    verdict = "" if is_met is None else "met" if is_met else "missed"
    return [label, f"{seconds:.1f}", f"{megabytes:,.0f}", target, verdict]
