"""How near `overhaul run` comes to the best policy known, over several seeds."""

import tempfile
import time
from statistics import median

from workloads import SEARCHES

import overhaul

HEADER = ["Study", "Best known", "Found: median", "Worst", "CPU-seconds: median", "Most"]
HEADER += ["Seeds within 0.5%", "Verdict"]
_FRESH = ["cluster=serial", "simulation.seed=1000", "simulation.replications=200000"]


def rows(_repeats):
    for study, (best, seeds) in SEARCHES.items():
        points, seconds = zip(*(_search(study, seed) for seed in range(1, seeds + 1)), strict=True)
        judged = {text: _cost(study, point) for text, point in {str(p): p for p in points}.items()}
        costs = [judged[str(point)] for point in points]
        near = sum(cost <= 1.005 * best for cost in costs)
        yield [
            f"`{study}`",
            f"{best:g}",
            *(f"{of(values):.0f}" for values in (costs, seconds) for of in (median, max)),
            f"{near} of {seeds}",
            "met" if near >= 0.9 * seeds else "missed",
        ]


def _search(study, seed):
    with tempfile.TemporaryDirectory() as out:
        began = time.process_time()
        result = overhaul.run(study, ["cluster=serial", f"simulation.seed={seed}"], out=out)
        return result.optimum.point, time.process_time() - began


def _cost(study, point):
    return overhaul.evaluate(study, _FRESH, at=point).measures["cost"].mean
