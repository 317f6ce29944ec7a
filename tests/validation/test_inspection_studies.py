import pytest
from scipy import optimize

import overhaul
from support import assert_agrees
from validation import exact
from validation.inspection_cases import COSTS_II
from validation.searches import optimum_of

RATES = {"ST": 30e-6, "LT": 70e-6, "ND": 6e-6, "STT": 100e-6, "LTT": 43.9e-6}


@pytest.mark.parametrize(
    ("model", "at_limit", "cheapest"),
    [({}, 2447, 905), ({"coexist": 1}, 2398, 875), (exact.IDB, 2108, 708)],
)
def test_the_exact_dispatch_model_gives_the_reference_intervals(model, at_limit, cheapest):
    limit = optimize.brentq(lambda T: exact.dispatch(T, **model)[1] - 0.9995, 2000, 2600, xtol=0.1)
    costs = [exact.dispatch_cost_rate(cheapest + by, **model, **COSTS_II) for by in (-1, 0, 1)]
    assert round(limit) == at_limit
    assert min(costs) == costs[1]


@pytest.mark.parametrize(
    ("study", "settings"),
    [
        ("dispatch", {"c_L": 100, "c_i": 1000}),
        (
            "dispatch-opportunistic",
            {"T_om": 500, "c_L": 100, "c_i": 1000, **exact.IDB, "delta": 4e-6},
        ),
    ],
)
def test_dispatch_with_faults_so_frequent_that_every_rule_matters(study, settings):
    rates = {f"lambda_{name}": 40 * rate for name, rate in RATES.items()}
    effort = ["cluster=serial", "simulation.replications=100000"]
    found = overhaul.evaluate(study, effort, at={"T": 1000, **settings, **rates}).measures
    truths = exact.dispatch(1000, **settings, speed=40)
    for name, truth in zip(("cost_rate", "availability", "failures"), truths, strict=True):
        assert_agrees(found[name], truth, power=0.015)


def test_the_replacement_ages_of_the_hard_components():
    outputs = [f"+outputs.age_{i}=zeta_{i}" for i in (1, 2, 3)]
    effort = ["cluster=serial", "simulation.replications=2"]
    found = overhaul.evaluate("hard-soft", [*outputs, *effort], at={"tau": 1}).measures
    assert [round(found[f"age_{i}"].mean, 3) for i in (1, 2, 3)] == [9.390, 10.522, 3.624]


def test_run_finds_the_best_of_the_72_periodic_policies(tmp_path):
    assert optimum_of("k-of-n-preventive", tmp_path) == {"tau": 2, "m": 5}
