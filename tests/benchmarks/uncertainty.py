"""Averages over an uncertain Weibull shape and price, beside quadrature."""

import tempfile

import numpy as np
from scipy.stats import binom

import overhaul
from uncertain_ages import MEAN_PRICE, PRICE, evaluated, least, mean_rate

HEADER = ("Case", "Seeds", "Found", "Verdict")
_AGE, _SEEDS, _RUNS = 70, 100, 10
_MOST_REGRET = 0.2  # percent


def rows(_repeats):
    for replications in (200, 20_000):
        yield _coverage(replications)
    with tempfile.TemporaryDirectory() as folder:
        results = [
            overhaul.run("uncertain-shape", ["cluster=serial", f"simulation.seed={n}"], out=folder)
            for n in range(1, _RUNS + 1)
        ]
    regrets = [_regret(result.optimum.point) for result in results]
    verdict = "met" if max(regrets) <= _MOST_REGRET else "missed"
    yield "`uncertain-shape`: regret of the answer", str(_RUNS), _spread(regrets), verdict
    quarters = [q for result in results for q in result.uncertainty.parameters["shape"].quarters]
    regrets = [_regret(quarter.best, quarter.low, quarter.high) for quarter in quarters]
    yield "The same of the quarters' best ages", str(_RUNS), _spread(regrets), ""


def _coverage(replications):
    effort, truth = f"simulation.replications={replications}", mean_rate(_AGE, MEAN_PRICE)
    covered = 0
    for seed in range(1, _SEEDS + 1):
        found = evaluated(effort, f"simulation.seed={seed}", age=_AGE, price=PRICE, values=32)
        covered += found.measures["cost_rate"].low < truth < found.measures["cost_rate"].high
    verdict = "met" if covered >= binom.ppf(0.005, _SEEDS, 0.95) else "missed"
    label = f"Shape and price uncertain, {replications:,} cycles: intervals that cover"
    return label, str(_SEEDS), str(covered), verdict


def _regret(point, low=1.5, high=4.0):
    def rate(age):
        return mean_rate(age, 1000, low, high)

    return 100 * (rate(point["T"]) / least(rate) - 1)


def _spread(regrets):
    return f"median {np.median(regrets):.3f}%, worst {max(regrets):.3f}%"
