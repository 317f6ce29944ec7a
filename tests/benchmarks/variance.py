"""How many times sooner each option for reducing variance reaches a given precision."""

import time
from statistics import fmean

import numpy as np
from intervals import OPTIONS

import overhaul
from overhaul.dataset.batches import covering
from overhaul.execute.simulator import Piece
from overhaul.problem.problem import reading

HEADER = ["Study", "Measure", "Replications", *list(OPTIONS)[1:], "Verdict"]
_MOST_ERRORS_APART = 4
# Where the usual measure is not random, or is not what the study is about.
_MEASURES = dict.fromkeys(("four-phase", "mfop-control", "mfop-engine", "min-life"), "reliability")


def rows(repeats):
    for shipped in overhaul.list_studies():
        with reading(shipped.name, [], None) as problem:
            if not problem.engine:
                continue
            space, asked = problem.space, problem.study.simulation.replications
            [centre] = space.decode(space.from_unit(np.full((1, len(space.names)), 0.5)))
            usual = "cost_rate" if problem.engine.ledger.is_priced else "availability"
        replications = 1000 if asked is not None and asked.at({}) < 1000 else 10_000
        yield _row(shipped.name, centre, _MEASURES.get(shipped.name, usual), replications, repeats)


def _row(study, point, measure, replications, repeats):
    (plain_mean, plain_variance, plain_seconds), *others = (
        _measured(study, point, measure, replications, repeats, overrides)
        for overrides in OPTIONS.values()
    )
    gains, agrees = [], True
    for mean, variance, seconds in others:
        gain = plain_variance * plain_seconds / (variance * seconds) if variance else None
        gains.append(f"{float(f'{gain:.2g}'):,g}" if gain else "")
        allowed = _MOST_ERRORS_APART * ((plain_variance + variance) / repeats) ** 0.5
        agrees &= abs(mean - plain_mean) <= allowed + 1e-12 * abs(mean)
    verdict = "" if agrees else "answers differ"
    return [f"`{study}`", f"`{measure}`", f"{replications:,}", *gains, verdict]


def _measured(study, point, measure, replications, repeats, overrides):
    """Over several seeds, the mean and its squared error; and the CPU time of a tenth of a run."""
    overrides = [*overrides, "cluster=serial", f"simulation.replications={replications}"]
    estimates, times = [], []
    for seed in range(1, repeats + 1):
        found = overhaul.evaluate(study, [*overrides, f"simulation.seed={seed}"], at=point)
        estimates.append(found.measures[measure])
    with reading(study, overrides, point) as problem:
        batches = range(covering(0.9 * replications), covering(replications))
        piece = Piece(problem.only_point(), 1, 0, batches)
        for _ in range(repeats + 1):
            began = time.process_time()
            problem.simulator.simulate(piece)
            times.append(time.process_time() - began)
    return fmean(e.mean for e in estimates), fmean(e.se**2 for e in estimates), min(times)
