"""Time per event in a system of 10,000 components, beside one of 100 that is built alike."""

import time
from statistics import median

import numpy as np
from workloads import LARGE_SYSTEMS, MOST_SLOWDOWN

from overhaul.engine import kernel
from overhaul.model.translation import translate
from overhaul.problem.problem import reading

HEADER = ["System", "ns per event: 100 components", "10,000", "Ratio", "Target", "Verdict"]
_UNIT_HISTORIES = 100_000  # in a timed run, which is some 3 million events


def rows(repeats):
    for name, build in LARGE_SYSTEMS.items():
        timers = [_timer(build, size) for size in (100, 10_000)]
        pairs = [[timer() for timer in timers] for _ in range(repeats)]
        ratio = median(large / small for small, large in pairs)
        times = (f"{1e9 * median(column):.0f}" for column in zip(*pairs, strict=True))
        verdict = "met" if ratio <= MOST_SLOWDOWN else "missed"
        yield [name, *times, f"{ratio:.1f}", f"≤ {MOST_SLOWDOWN}", verdict]


def _timer(build, size):
    with reading(build(size), [], None) as problem:
        tables, _ = translate(problem.engine.model, problem.engine.ledger, {})
    histories = _UNIT_HISTORIES // size

    def seconds_per_event():
        began, edges = time.process_time(), np.array([0, histories])
        _, state = kernel.simulate(tables, 1, edges, edges)
        seconds = time.process_time() - began
        assert not state.sim["fault"][0]
        return seconds / (histories * events)

    # The engine counts the events of its last history only, so a few are played one by one.
    singly = (np.array([number, number + 1]) for number in range(max(histories // 20, 1)))
    sims = [kernel.simulate(tables, 1, edges, edges)[1].sim[0] for edges in singly]
    events = np.mean([sim["max_events"] - sim["events_left"] for sim in sims])
    return seconds_per_event
