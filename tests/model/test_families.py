"""Each policy family against a closed form, on a general system, and without its tasks."""

import math

import pytest
from scipy import integrate

import overhaul
from overhaul.errors import StudyError
from overhaul.shipped import CONF
from small_systems import (
    WEARING,
    WEARING_LAW,
    age_replacement,
    exponential,
    means,
    measures,
    part,
    study,
    weibull,
)
from support import assert_agrees

TASKS = {
    "corrective": {"cost": 50},
    "preventive": {"cost": 10},
    "minimal_repair": {"effect": "minimal", "cost": 4},
    "service": {"effect": {"age_reduction": 0.5}, "cost": 2},
    "inspection": {"effect": "inspect", "cost": 1},
}
FAILS, UP = age_replacement(WEARING_LAW, 60)
# Minimal repairs to age 50, and then the rest of one life, up to 120.
LATE_UP = integrate.quad(WEARING_LAW.sf, 50, 120)[0] / WEARING_LAW.sf(50)
LATE_FAILS = 1 - WEARING_LAW.sf(120) / WEARING_LAW.sf(50)
ONE_UNIT = {
    "run_to_failure": ({}, 50 / WEARING_LAW.mean()),
    "age": ({"T": 60}, (10 + 40 * FAILS) / UP),
    "opportunistic": ({"T": 60, "X": 30}, (10 + 40 * FAILS) / UP),
    "periodic_minimal_repair": ({"T": 150}, (10 + 4 * 1.5**2) / 150),
    "failure_limit": ({"R": math.exp(-4)}, (10 + 4 * 4) / 200),
    "sequential": ({"T": 100, "ratio": 0.8, "N": 2}, (12 + 4 * (1 + 1.3**2 - 0.5**2)) / 180),
    "repair_count": ({"k": 3}, 58 / (100 * math.gamma(3.5) / 2)),
    "tau_T": ({"tau": 50, "T": 120}, (1 + 10 + 40 * LATE_FAILS) / (50 + LATE_UP)),
}
FAMILIES = sorted(path.stem for path in (CONF / "policy").glob("*.yaml"))


@pytest.mark.parametrize("family", ONE_UNIT)
def test_the_cost_rate_of_one_unit(family):
    at, truth = ONE_UNIT[family]
    given = study({"a": part(WEARING, **TASKS)}, horizon="cycle", replications=50_000)
    assert_agrees(measures(given, f"policy={family}", **at)["cost_rate"], truth, power=0.02)


def plant(tasks, hidden=False):
    timed = {name: task | {"time": exponential(1)} for name, task in tasks.items()}
    parts = {"pump": part(WEARING, 3, **timed), "main valve": part(weibull(400, 3), **timed)}
    parts["pump"]["hidden"] = hidden
    return study(parts, horizon=3000, replications=20, structure="main valve and atleast(2, pump)")


@pytest.mark.parametrize("family", FAMILIES)
def test_every_family_runs_over_its_design_on_a_general_system(family):
    given = plant(TASKS, hidden="inspection" in family)
    if family == "synchronised":
        given["system"]["mission"] = {"length": 20}
    checked = overhaul.check(given | {"objective": {"minimise": "cost_rate"}}, [f"policy={family}"])
    assert not checked.warnings
    for point in checked.design[:3]:
        found = means(given, f"policy={family}", **point)
        assert 0 < found["availability"] < 1
        assert found["cost"] > 0


def test_variables_are_split_by_component_with_bounds_from_its_life():
    variables = overhaul.check(plant(TASKS), ["policy=age"]).variables
    bounds = {name: (given["low"], given["high"]) for name, given in variables.items()}
    assert bounds == {"T_pump": (4.45, 267), "T_main_valve": (18, 1080)}


@pytest.mark.parametrize(
    ("family", "at", "horizon", "looks"),
    [
        ("periodic_inspection", {"tau": 5}, 12, 3),
        ("periodic_inspection", {"tau": 5}, "cycle", 1),
        ("inspection_schedule", {"schedule": "00100000000"}, 24, 2),
    ],
)
def test_inspection_needs_no_other_task_and_then_has_no_repair_count(family, at, horizon, looks):
    unit = part(4, inspection=TASKS["inspection"], corrective={}) | {"hidden": True}
    given = study({"a": unit}, horizon=horizon) | {"objective": {"minimise": "cost_rate"}}
    checked = overhaul.check(given, [f"policy={family}"])
    assert (list(checked.variables), checked.warnings) == (list(at), [])
    assert means(given, f"policy={family}", **at)["cost"] == looks


def test_an_opportunity_takes_those_old_enough():
    cheap = {"opportunistic": {"cost": 1}}
    parts = {"a": part(4, **TASKS), "b": part(100, **TASKS, **cheap)}
    at = {"T_a": 50, "X_a": 50, "T_b": 50, "X_b": 7}
    found = means(study(parts, horizon=20), "policy=opportunistic", **at)
    assert (found["a.corrective"], found["b.opportunistic"], found["b.preventive"]) == (4, 2, 0)


@pytest.mark.parametrize(
    ("family", "missing"),
    [
        *((family, "preventive") for family in ONE_UNIT if family[0] != "r"),
        ("periodic_inspection", "inspection"),
        ("inspection_schedule", "inspection"),
        ("periodic_minimal_repair", "minimal_repair"),
        ("sequential", "service"),
        ("repair_count", "minimal_repair"),
        ("repair_count", "corrective"),
        ("tau_T", "minimal_repair"),
    ],
)
def test_a_family_names_the_task_it_misses(family, missing):
    tasks = {name: task for name, task in TASKS.items() if name != missing}
    with pytest.raises(StudyError, match=f"task.*'{missing}'"):
        overhaul.check(plant(tasks), [f"policy={family}"])
