"""How often the 95% interval holds the exact value, with each option for reducing variance."""

import math

from scipy import integrate, stats

from overhaul.dataset.batches import covering
from overhaul.dataset.estimates import SEARCH
from overhaul.execute.simulator import Piece
from overhaul.optimise.asking import Request
from overhaul.problem.goal import Goal
from overhaul.problem.problem import reading
from overhaul.stages.findings import estimates_of
from overhaul.stages.sampling import MemoryCache, Sampler

STRATIFIED, CONTROLLED = "+simulation.draws=stratified", "+simulation.control_variates=true"
OPTIONS = {
    "Plain": [],
    "Stratified": [STRATIFIED],
    "Control variates": [CONTROLLED],
    "Both": [STRATIFIED, CONTROLLED],
}
HEADER = ["Case", "Replications", *OPTIONS, "Verdict"]
_SEEDS, _MOST_SHORTFALL = 1000, 0.025  # which is 3.6 standard errors of a share of 95%
_FEWEST_JUDGED = 200  # replications; with fewer, plain intervals fall short too
_LIFE, _LAW = {"weibull": {"scale": 100, "shape": 2}}, stats.weibull_min(2, scale=100)


def _study(components, horizon, answer, **system):
    return {
        "system": {"components": components, **system},
        "simulation": {"horizon": horizon, "replications": 1},
        "outputs": {"answer": answer},
    }


def _age_replacement(answer):
    tasks = {"corrective": {"cost": 1000}, "preventive": {"cost": 100}}
    return _study({"unit": {"life": _LIFE, "tasks": tasks}}, "cycle", answer) | {
        "parameters": {"T": 60},
        "policy": {"rules": {"planned": {"when": {"age": "T"}, "do": "preventive"}}},
        "scenarios": {"later": {"parameters.T": 90}},
    }


def _cost_rate(age):
    return (100 + 900 * _LAW.cdf(age)) / integrate.quad(_LAW.sf, 0, age)[0]


def _repaired(count, horizon, answer):
    repair = {"corrective": {"time": {"exponential": {"mean": 10}}}}
    unit = {"life": {"exponential": {"mean": 100}}, "tasks": repair}
    return _study({f"unit{number}": unit for number in range(count)}, horizon, answer)


def _availability(count, horizon):
    area, _ = integrate.quad(lambda t: ((10 + math.exp(-0.11 * t)) / 11) ** count, 0, horizon)
    return area / horizon


_MENDED = {"life": _LIFE, "tasks": {"corrective": {"effect": "minimal"}}}
_PAIR = {"unit": {"life": _LIFE, "count": 2}}
CASES = {
    "cost rate of age replacement": (_age_replacement("cost_rate"), _cost_rate(60)),
    "paired difference of two ages": (
        _age_replacement("later.cost_rate - cost_rate"),
        _cost_rate(90) - _cost_rate(60),
    ),
    "availability of one unit": (_repaired(1, 300, "availability"), _availability(1, 300)),
    "availability of 20 in series": (_repaired(20, 100, "availability"), _availability(20, 100)),
    "failures under minimal repair": (_study({"unit": _MENDED}, 150, "failures"), 1.5**2),
    "a probability of 2%": (
        _study(_PAIR, 39, "reliability", structure="atleast(1, unit)"),
        1 - _LAW.cdf(39) ** 2,
    ),
    "a quantile of downtime": (
        _study(_PAIR, 200, "quantile(downtime, 0.8)"),
        200 - _LAW.isf(0.8**0.5),
    ),
}
"""Each is a study, and the exact value of its output `answer`."""


def rows(repeats):
    for name, (study, truth) in CASES.items():
        for replications in (40, 200, 2000):
            shares = [
                coverage(estimates(study, overrides, replications, _SEEDS), truth)
                for overrides in OPTIONS.values()
            ]
            is_met = min(shares) >= min(shares[0], 0.95) - _MOST_SHORTFALL
            shown = (f"{share:.1%}" for share in shares)
            verdict = "" if replications < _FEWEST_JUDGED else "met" if is_met else "missed"
            yield [name, f"{replications:,}", *shown, verdict]


def coverage(found, truth):
    return sum(estimate.low <= truth <= estimate.high for estimate in found) / len(found)


def estimates(study, overrides, replications, seeds):
    """What `evaluate` gives for `answer` with the seeds from 1 on, reading the study only once."""
    batches, found = covering(replications), []
    with reading(study, overrides, None) as problem:
        goal = Goal(problem, problem.simulator.counters)
        sampler = Sampler(goal, MemoryCache(), None)
        names = ["answer", goal.trials.get("answer", "answer")]
        for seed in range(1, seeds + 1):
            sampler.seed = seed
            piece = Piece({}, seed, SEARCH, range(batches), problem.keeps_histories)
            sampler.keep(piece, problem.simulator.simulate(piece))
            observed = sampler.answer(Request("", [{}], batches, names, SEARCH))
            found.append(estimates_of(goal, observed, ["answer"])["answer"])
    return found
