"""Histories per CPU-second through `overhaul.evaluate`, beside C written for the one model."""

import json
import math
import os
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import median

from workloads import LEAST_SHARE_OF_C, WORKLOADS

import overhaul

HEADER = ["Workload", "C", "Overhaul", "Ratio", "Target", "Availability: C", "Overhaul", "Verdict"]
_MOST_ERRORS_APART = 4


def rows(repeats):
    with tempfile.TemporaryDirectory() as folder:
        for workload in WORKLOADS:
            yield _row(workload, _built(workload.baseline, Path(folder)), repeats)


def _row(workload, program, repeats):
    _evaluated(workload, 20)  # imports and compilation are timed apart
    baselines, rates = [], []
    for _ in range(repeats):
        baselines.append(json.loads(subprocess.check_output([program, str(workload.histories)])))
        began = time.process_time()
        evaluation = _evaluated(workload, workload.histories)
        rates.append(evaluation.replications / (time.process_time() - began))
    c_rates = [baseline["histories_per_cpu_s"] for baseline in baselines]
    ratio = median(rate / c_rate for rate, c_rate in zip(rates, c_rates, strict=True))
    c, ours = baselines[0], evaluation.measures["availability"]
    if not abs(ours.mean - c["availability"]) <= _MOST_ERRORS_APART * math.hypot(ours.se, c["se"]):
        verdict = "answers differ"
    else:
        verdict = "met" if ratio >= LEAST_SHARE_OF_C else "missed"
    return [
        workload.name,
        *(f"{round(median(values), -2):,.0f}" for values in (c_rates, rates)),
        f"{ratio:.2f}",
        f"≥ {LEAST_SHARE_OF_C}",
        f"{c['availability']:.6f} ± {c['se']:.6f}",
        f"{ours.mean:.6f} ± {ours.se:.6f}",
        verdict,
    ]


def _evaluated(workload, histories):
    overrides = ["cluster=serial", f"simulation.replications={histories}"]
    return overhaul.evaluate(workload.study, overrides)


def _built(source, folder):
    program, compiler = folder / Path(source).stem, os.environ.get("CC", "cc")
    source = Path(__file__).with_name(source)
    try:
        subprocess.check_call([compiler, "-O3", "-march=native", source, "-lm", "-o", program])
    except (OSError, subprocess.CalledProcessError) as error:
        raise SystemExit(f"error: the baselines need a C compiler (set CC): {error}") from None
    return program
