"""Objectives that hang on events so rare that the first round meets a few of them, or none."""

import numpy as np

from known_optima import searched


def guarded(point, replications, rng):
    """The mean is 20 / T + T / 20, and so 2 at its least."""
    return {"y": 20 / point["T"] + 1000.0 * (rng.random(replications) < point["T"] / 20_000)}


def found(**simulation):
    study = {
        "variables": {"T": {"low": 1, "high": 100}},
        "simulator": {"function": guarded},
        "objective": {"minimise": "y"},
        "simulation": simulation,
        "cluster": "serial",
    }
    return searched(study)[0]


def test_points_that_met_no_event_are_not_taken_for_exact():
    """Half the best age or twice it costs 25% more, and the upper bound 160%."""
    ages = np.array([found(budget=200_000, seed=seed).point["T"] for seed in range(4, 8)])
    assert ((ages > 10) & (ages < 40)).all()


def test_a_search_that_met_no_event_at_all_says_so():
    """The search's few dozen replications miss them as a rule, and the confirmation meets ten."""
    finding = found(budget=3000, seed=1)
    assert finding.point == {"T": 100}
    assert any("missed rare events" in text for text in finding.warnings)
