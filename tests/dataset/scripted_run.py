"""A resumable run with known content, for tests that kill it.

    python scripted_run.py DATASET [STEP]

With STEP, the process sends itself SIGKILL just before its STEP-th change to a file name (a rename
or a removal), which is when anything becomes visible. It prints the number of steps otherwise.
"""

import itertools
import os
import signal
import sys
from pathlib import Path

import numpy as np

from overhaul.dataset.store import Layout, Store
from overhaul.dataset.table import Table

# Wide enough for bands of 26 rows and several chunks across.
LAYOUT = Layout({"T": "real", "kind": "text"}, tuple(f"n{i}" for i in range(10_000)), {"a": 1})
SEED = 7
ROUNDS = (("cost", "uptime"), ("cost", "uptime"), ("failures", "cost", "uptime"))
BATCHES_PER_ROUND = 5
MEASURE_CODES = {"cost": 0.1, "uptime": 0.2, "failures": 0.3}


def point(number):
    return {"T": number / 4, "kind": "é" * (number + 1)}


def sums(number, batches):
    return number * 1000.0 + np.add.outer(batches, np.arange(len(LAYOUT.counters)) % 8 / 8)


def estimate(number, measure, replications):
    return replications * 100 + number + MEASURE_CODES[measure]


def run(path):
    with Store.open(path, LAYOUT, write=True) as store:
        for done in range(store.attrs.get("rounds", 0), len(ROUNDS)):
            numbers, batches = range(done + 2), BATCHES_PER_ROUND * (done + 1)
            for number in numbers:
                missing = np.arange(store.batches(point(number), SEED, 0), batches)
                store.append(point(number), SEED, 0, sums(number, missing))
            measures = ROUNDS[done]
            table = np.array([[estimate(n, m, batches) for m in measures] for n in numbers])
            units = [measure.upper() for measure in measures]
            store.publish(Table(measures, units, table, table / 2, np.full(len(table), batches)))
            store.describe({"rounds": done + 1}, {"T": "hours"})


def main(path, fatal_step=None):
    steps = itertools.count()

    def count_step(event, _):
        if event in ("os.rename", "os.remove") and str(next(steps)) == fatal_step:
            os.kill(os.getpid(), signal.SIGKILL)

    sys.addaudithook(count_step)
    run(Path(path))
    print(next(steps))


if __name__ == "__main__":
    main(*sys.argv[1:])
