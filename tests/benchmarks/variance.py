"""How much sooner each option for reducing variance reaches a given precision."""

import time
from statistics import fmean

import numpy as np

import overhaul
from overhaul.dataset.batches import covering
from overhaul.execute.simulator import Piece
from overhaul.problem.problem import reading

_STRATIFIED, _CONTROLLED = "+simulation.draws=stratified", "+simulation.control_variates=true"
_OPTIONS = {
    "Stratified": [_STRATIFIED],
    "Control variates": [_CONTROLLED],
    "Both": [_STRATIFIED, _CONTROLLED],
}
HEADER = ["Study", "Measure", "Replications", *_OPTIONS, "Verdict"]
_MOST_ERRORS_APART = 4


def rows(repeats):
    for shipped in overhaul.list_studies():
        with reading(shipped.name, [], None) as problem:
            if not problem.engine:
                continue
            space, asked = problem.space, problem.study.simulation.replications
            [centre] = space.decode(space.from_unit(np.full((1, len(space.names)), 0.5)))
            measure = "cost_rate" if problem.engine.ledger.is_priced else "availability"
        is_long = asked is not None and asked.at({}) < 1000
        yield _row(shipped.name, centre, measure, 1000 if is_long else 10_000, repeats)


def _row(study, point, measure, replications, repeats):
    plain, *others = (
        _measured(study, point, measure, replications, repeats, overrides)
        for overrides in ([], *_OPTIONS.values())
    )
    gains, agrees = [], True
    for mean, variance, seconds in others:
        gain = plain[1] * plain[2] / (variance * seconds) if variance else None
        gains.append(f"{float(f'{gain:.2g}'):g} ({seconds / plain[2]:.1f})" if gain else "")
        allowed = _MOST_ERRORS_APART * ((plain[1] + variance) / repeats) ** 0.5
        agrees &= abs(mean - plain[0]) <= allowed + 1e-12 * abs(mean)
    verdict = "" if agrees else "answers differ"
    return [f"`{study}`", f"`{measure}`", f"{replications:,}", *gains, verdict]


def _measured(study, point, measure, replications, repeats, overrides):
    """Over several seeds: the mean, the squared standard error, and the least CPU time."""
    overrides = [*overrides, "cluster=serial", f"simulation.replications={replications}"]
    estimates, times = [], []
    for seed in range(1, repeats + 1):
        found = overhaul.evaluate(study, [*overrides, f"simulation.seed={seed}"], at=point)
        estimates.append(found.measures[measure])
    with reading(study, overrides, point) as problem:
        piece = Piece(problem.only_point(), 1, 0, range(covering(replications)))
        for _ in range(repeats):
            began = time.process_time()
            problem.simulator.simulate(piece)
            times.append(time.process_time() - began)
    return fmean(e.mean for e in estimates), fmean(e.se**2 for e in estimates), min(times)
