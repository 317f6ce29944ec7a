"""What `overhaul run` finds, judged by something other than its own estimate."""

import overhaul
from validation.cases import EXPERIMENT, OPTIMA, PUBLISHED_OPPORTUNITY


def optimum_of(study, out, seed=1):
    overrides = [f"simulation.seed={seed}", "cluster=serial"]
    return overhaul.run(study, overrides, out=out).optimum.point


def excess_cost(study, point):
    """The exact cost rate at the point, as a share above the least."""
    cost_rate, best = OPTIMA[study]
    return cost_rate(**point) / cost_rate(**best) - 1


def against_published_policy(point):
    """The cost rate of A7 at the point, and what it saves, on common random numbers."""
    study = {
        "defaults": ["opportunistic"],
        "scenarios": {"published": {"parameters": PUBLISHED_OPPORTUNITY}},
        "outputs": {"saving": "published.cost_rate - cost_rate"},
        "simulation": {"replications": 500_000, "seed": 1000},
    }
    found = overhaul.evaluate(study, ["cluster=serial"], at=point).measures
    return found["cost_rate"], found["saving"]


def experiment(design, out, *overrides):
    options = [*EXPERIMENT[design][0], *overrides, "cluster=serial"]
    return overhaul.run("opportunistic-experiment", options, out=out)
