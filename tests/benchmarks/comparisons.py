"""`compare` and Pareto fronts against renewal theory, on one seed for each repeat."""

import tempfile

import numpy as np
from scipy.stats import gamma

import overhaul

HEADER = ["Case", "Truth", "Found", "Verdict"]
_FAMILIES = {"policy=age": 3.643271, "policy=block": 3.737598, "policy=run_to_failure": 5}
_LIFE = gamma(2, scale=100)


def rows(repeats):
    seeds = [[f"simulation.seed={seed}", "cluster=serial"] for seed in range(1, repeats + 1)]
    yield from _families(seeds)
    yield _twins(seeds)
    yield _front(seeds)


def _call(verb, overrides):
    with tempfile.TemporaryDirectory() as out:
        return verb("age-replacement", overrides, out=out)


def _verdict(holds):
    return "met" if holds else "missed"


def _families(seeds):
    sweep = "policy=run_to_failure,block,age"
    rankings = [_call(overhaul.compare, [sweep, *seed]).ranking for seed in seeds]
    for rank, (label, truth) in enumerate(_FAMILIES.items(), start=1):
        found = [next(each for each in ranking if each.label == label) for ranking in rankings]
        holds = all(x.rank == rank and abs(x.value.mean - truth) < 4 * x.value.se for x in found)
        values = ", ".join(f"rank {each.rank} at {each.value.mean:.3f}" for each in found)
        yield [f"`{label}`", f"rank {rank} at {truth:.3f}", values, _verdict(holds)]


def _twins(seeds):
    """One part gives no opportunity, so the two are one family, found by different searches."""
    sweep = ["policy=age,opportunistic", "simulation.horizon=20000"]
    found = [_call(overhaul.compare, [*sweep, *seed]).ranking[1].standing for seed in seeds]
    return ["`policy=age,opportunistic`", "tied", ", ".join(found), _verdict({*found} == {"tied"})]


def _front(seeds):
    overrides = ["objective.minimise=[cost_rate,failures]", "simulation.budget=5000"]
    whole = _hypervolume(np.linspace(10, 300, 20_000))
    fronts = [_call(overhaul.run, [*overrides, *seed]).front for seed in seeds]
    shares = [_hypervolume([x.point["T"] for x in front.points]) / whole for front in fronts]
    found = ", ".join(f"{share:.1%}" for share in shares)
    case = "Hypervolume of the front of `cost_rate` and `failures`"
    return [case, "100%", found, _verdict(min(shares) >= 0.98)]


def _hypervolume(ages):
    """Of the true rates at these ages, up to the worst of each on the true front."""
    costs, failures = _rates(np.sort(ages))
    worst_cost, worst_failures = _rates(10.0)[0], _rates(68.013)[1]
    widths = np.diff(np.append(failures, worst_failures).clip(max=worst_failures))
    return float(widths @ (worst_cost - costs).clip(min=0))


def _rates(ages):
    length = 200 * gamma(3, scale=100).cdf(ages) + ages * _LIFE.sf(ages)
    return (1000 * _LIFE.cdf(ages) + 100 * _LIFE.sf(ages)) / length, _LIFE.cdf(ages) / length
