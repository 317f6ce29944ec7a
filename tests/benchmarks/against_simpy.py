"""W3 through `overhaul.evaluate`, beside a SimPy model of the same plant: speed, then answers."""

import math
import time
from statistics import fmean, median, stdev

import w3
from workloads import LEAST_TIMES_SIMPY, W3_MEASURES, with_everything

import overhaul

HEADER = ["W3", "SimPy", "Overhaul", "Ratio", "Target", "Verdict"]
_THEIRS, _OURS = 150, 10_000  # histories in a timed run
_MOST_ERRORS_APART = 4


def rows(repeats):
    _evaluated(20)  # imports and compilation are timed apart
    histories, pairs = [], []
    for repeat in range(repeats):
        began = time.process_time()
        histories += map(w3.history, range(repeat * _THEIRS, (repeat + 1) * _THEIRS))
        between = time.process_time()
        evaluation = _evaluated(_OURS)
        pairs.append((_THEIRS / (between - began), _OURS / (time.process_time() - between)))
    ratio = median(ours / theirs for theirs, ours in pairs)
    rates = (f"{median(column):,.0f}" for column in zip(*pairs, strict=True))
    verdict = "met" if ratio >= LEAST_TIMES_SIMPY else "missed"
    yield ["Histories per CPU-second", *rates, f"{ratio:.0f}", f"≥ {LEAST_TIMES_SIMPY}", verdict]
    for name in W3_MEASURES:
        values, ours = [history[name] for history in histories], evaluation.measures[name]
        mean, se = fmean(values), stdev(values) / math.sqrt(len(values))
        agrees = abs(ours.mean - mean) <= _MOST_ERRORS_APART * math.hypot(ours.se, se)
        shown = f"{mean:.2f} ± {se:.2f}", f"{ours.mean:.2f} ± {ours.se:.2f}"
        yield [f"`{name}`", *shown, "", "", "" if agrees else "answers differ"]


def _evaluated(histories):
    overrides = ["cluster=serial", f"simulation.replications={histories}"]
    return overhaul.evaluate(with_everything(), overrides)
