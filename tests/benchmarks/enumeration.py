"""Every policy of a small space, simulated in full: the 72 of Babishin's (2017) model 2."""

import time
from statistics import median

from overhaul.dataset.batches import covering
from overhaul.execute.open_cluster import OpenCluster
from overhaul.execute.progress import Progress
from overhaul.execute.runner import Runner
from overhaul.execute.simulator import Piece
from overhaul.execute.tasks import size_of
from overhaul.problem.problem import reading

HEADER = ["Cluster", "Histories", "Seconds", "CPU-seconds", "Target", "Verdict"]
_MOST_SECONDS = 2
_PIECES = [
    Piece({"tau": tau, "m": m}, 1, 0, range(covering(5000)))
    for tau in range(1, 13)
    for m in range(6)
]


def rows(repeats):
    measured = {cluster: _medians(cluster, repeats) for cluster in ("local", "serial")}
    faster = min(measured, key=lambda cluster: measured[cluster][1])
    for cluster, (histories, seconds, cpu_seconds) in measured.items():
        verdict = "met" if seconds < _MOST_SECONDS else "missed"
        judged = [f"< {_MOST_SECONDS}", verdict] if cluster == faster else ["", ""]
        yield [f"`{cluster}`", f"{histories:,.0f}", f"{seconds:.1f}", f"{cpu_seconds:.1f}", *judged]


def _medians(cluster, repeats):
    with (
        reading("k-of-n-preventive", [f"cluster={cluster}"], {}) as problem,
        OpenCluster(problem.study.cluster, Progress(False)) as opened,
    ):
        runner = Runner(problem.simulator, opened)
        _timed(runner)  # loads the engine and starts the workers
        timings = [_timed(runner) for _ in range(repeats)]
    return [median(column) for column in zip(*timings, strict=True)]


def _timed(runner):
    began, cpu_began = time.perf_counter(), time.process_time()
    done = [piece for piece, _ in runner.run(_PIECES, "Enumeration", lambda: None)]
    return size_of(done), time.perf_counter() - began, time.process_time() - cpu_began
