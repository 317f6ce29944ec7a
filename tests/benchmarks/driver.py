"""What the driver pays for each task, point and commit, which limits the workers that it can feed.

The scheduler is in the driver's process, as it is for a queue, and so its work counts too.
"""

import tempfile
import time
from pathlib import Path
from statistics import median
from unittest.mock import patch

import numpy as np

from overhaul.dataset.store import Layout, Store
from overhaul.execute import tasks
from overhaul.execute.open_cluster import OpenCluster
from overhaul.execute.progress import Progress
from overhaul.execute.runner import Runner
from overhaul.execute.simulator import Piece
from overhaul.problem.problem import reading

HEADER = ["The driver's cost of", "CPU-milliseconds", "Verdict"]
_BATCHES, _COUNTERS = 50, 20
_TASKS, _POINTS_IN_A_LARGE_TASK = 1000, 100
_ON_PROCESSES = ["cluster=processes", "cluster.workers=2", "simulation.horizon=1"]


def rows(repeats):
    with (
        reading("pump-station", _ON_PROCESSES, {}) as problem,
        OpenCluster(problem.study.cluster, Progress(False)) as cluster,
    ):
        runner = Runner(problem.simulator, cluster)
        _per_task(runner, 100, 1)  # starts the workers
        small = median(_per_task(runner, _TASKS, 1) for _ in range(repeats))
        many = _POINTS_IN_A_LARGE_TASK
        large = median(_per_task(runner, _TASKS // 20, many) for _ in range(repeats))
    yield _row("A task of one point", small)
    yield _row("Each further point in a task", (large - small) / (many - 1))
    with tempfile.TemporaryDirectory() as folder:
        small, large = (_per_commit(Path(folder, str(n)), n) for n in (1, 1000))
    yield _row("A commit of one point", small)
    yield _row("Each further point in a commit", (large - small) / 999)


def _row(label, seconds):
    return [label, f"{1000 * seconds:.2g}", ""]


def _per_task(runner, count, points):
    pieces = [
        Piece({"pump_age": 200.0 + number, "valve_interval": 500.0}, 1, 0, range(_BATCHES))
        for number in range(count * points)
    ]

    def next_task(pace, waiting, seconds):
        return tasks.Task([waiting.popleft() for _ in range(points)], seconds)

    with patch.object(tasks.Pace, "next_task", next_task):
        began = time.process_time()
        returned = sum(1 for _ in runner.run(pieces, "", lambda: None))
        seconds = time.process_time() - began
    assert returned == len(pieces)
    return seconds / count


def _per_commit(path, points):
    layout = Layout({"T": "real", "n": "integer"}, tuple(map(str, range(_COUNTERS))), {})
    rng, timings = np.random.default_rng(1), []
    with Store.open(path, layout, write=True) as store:
        for commit in range(200 if points == 1 else 10):
            sums = rng.random((points, _BATCHES, _COUNTERS))
            began = time.process_time()
            for number, own in enumerate(sums):
                store.append({"T": number / 7, "n": commit}, 1, 0, own)
            store.flush()
            timings.append(time.process_time() - began)
    return median(timings)
