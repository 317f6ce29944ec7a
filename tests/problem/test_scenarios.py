"""Scenarios, against renewal theory for a gamma life of shape 2 and rate 0.01."""

import math

import pytest

import overhaul
from study_cases import pump, refusal, write
from support import assert_agrees


def renewals(span):
    return span / 200 - (1 - math.exp(-span / 50)) / 4


def measures_of(scenario, *overrides, at=None, **sections):
    study = pump(scenarios={"other": scenario}, **sections)
    overrides = ["simulation.replications=20000", *overrides]
    return overhaul.evaluate(study, overrides, at={"T": 100} | (at or {})).measures


UNMAINTAINED = 1000 * renewals(1000)
BLOCK_OF_100 = 1000 * 10 * renewals(100) + 100 * 9
BLOCK_OF_250 = 1000 * 4 * renewals(250) + 100 * 3
EVERY_250 = {"when": {"every": 250}, "do": "preventive"}


@pytest.mark.parametrize(
    ("scenario", "cost"),
    [
        ({"policy": "run_to_failure"}, UNMAINTAINED),
        ({"policy": None}, UNMAINTAINED),
        ({"policy": {"rules": {}}}, UNMAINTAINED),
        ({"policy": {"rules": {"planned": None}}}, UNMAINTAINED),
        ({"policy.rules.planned": None}, UNMAINTAINED),
        ({"parameters": {"T": "inf"}}, UNMAINTAINED),
        ({"policy": None, "parameters": {"failure_cost": 500}}, UNMAINTAINED / 2),
        ({"policy": None, "system.components.pump.life": {"exponential": {"mean": 50}}}, 20_000),
        ({"policy": None, "system": {"components": {"pump": {"count": 3}}}}, 3 * UNMAINTAINED),
        ({"policy": "block"}, BLOCK_OF_100),
        ({"policy": "block", "parameters": {"T": 250}}, BLOCK_OF_250),
        ({"policy": {"rules": {"calendar": EVERY_250}}}, BLOCK_OF_250),
        ({"policy": {"rules": {"planned": {"when": {"every": 250}}}}}, BLOCK_OF_250),
    ],
)
def test_a_scenario_costs_what_theory_gives(scenario, cost):
    assert_agrees(measures_of(scenario)["other.cost"], cost, power=0.02)


def test_a_null_deletes_a_task():
    scenario = {"policy": None, "system": {"components": {"pump": {"tasks": {"corrective": None}}}}}
    availability = measures_of(scenario)["other.availability"]
    assert_agrees(availability, (200 - 1200 * math.exp(-10)) / 1000, power=0.03)


def test_a_scenario_changes_nothing_in_the_study_itself():
    alone = overhaul.evaluate(pump(), ["simulation.replications=20000"], at={"T": 100}).measures
    beside = measures_of({"policy": "block", "parameters": {"failure_cost": 1}})
    assert {name: beside[name] for name in alone} == alone


def test_at_reaches_a_scenario_unless_it_sets_the_name_itself():
    scenario = {"policy": "block", "parameters": {"planned_cost": 7}}
    measures = measures_of(scenario, at={"failure_cost": 0, "planned_cost": 1})
    assert measures["other.cost"].mean == pytest.approx(63)


def test_differences_are_paired():
    outputs = {"saving": "other.cost - cost", "per_year": "cost_rate * 8760"}
    assert measures_of({}, outputs=outputs)["saving"] == overhaul.Estimate(0, 0, 0, 0)
    measures = measures_of({"policy": None}, "policy=block", at={"T": 500}, outputs=outputs)
    truth = UNMAINTAINED - 2000 * renewals(500) - 100
    assert_agrees(measures["saving"], truth, power=0.2)
    assert measures["saving"].se < 0.5 * math.hypot(measures["cost"].se, measures["other.cost"].se)
    assert measures["other.per_year"].mean == pytest.approx(measures["other.cost"].mean * 8.76)


SHIFTED = """
def simulate(point, replications, rng):
    noise = rng.normal(0, 1, replications)
    return {"cost": (point["x"] - 2) ** 2 + point["level"] * (10 + noise)}
"""


def test_an_objective_compares_scenarios_of_a_users_function(tmp_path, monkeypatch):
    monkeypatch.chdir(write(tmp_path, {"shifted.py": SHIFTED}).parent)
    study = {
        "parameters": {"level": 1},
        "variables": {"x": {"low": 0, "high": 5}},
        "simulator": {"function": "shifted:simulate"},
        "scenarios": {"baseline": {"parameters": {"level": 1.1, "x": 0}}},
        "outputs": {"saving": "baseline.cost - cost"},
        "objective": {"maximise": "baseline.cost - cost"},
        "cluster": "serial",
    }
    saving = overhaul.evaluate(study, at={"x": 1}).measures["saving"]
    assert_agrees(saving, 4, power=0.005)
    assert saving.se == pytest.approx(0.1 / 1000**0.5, rel=0.25)
    optimum = overhaul.run(study).optimum
    assert optimum.point["x"] == pytest.approx(2, abs=0.05)
    assert_agrees(optimum.measures["saving"], 5 - (optimum.point["x"] - 2) ** 2, power=0.01)


def test_an_output_that_reads_what_a_scenario_deletes_is_left_out_of_it():
    scenario = {"policy": None, "system.components.pump.tasks.preventive": None}
    measures = measures_of(scenario, outputs={"x": "pump.preventive", "y": "2 * x", "z": "cost"})
    assert {"other.x", "other.y", "other.z"} & set(measures) == {"other.z"}


TASKS = "system.components.pump.tasks"


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        ({"polcy": None}, ": 'polcy' is not for a scenario to change; did you mean 'policy'?"),
        ({"policy": "blok"}, ".policy: 'blok' is unknown; did you mean 'block'?"),
        ({"simulation": {"seed": 2}}, ".simulation: cannot change"),
        ({"parameters": {"failure_cos": 1}}, ".parameters: 'failure_cos' is neither a parameter"),
        ({"system": {"components": {"pmp": None}}}, ".system.components: 'pmp' is unknown; did"),
        (
            {f"{TASKS}.correctiv.cost": 1},
            f".{TASKS}: 'correctiv' is a new task that no rule starts",
        ),
        ({"system.components.pump.count": 0}, ".system.components.pump.count: must be a whole"),
        (
            {"policy.rules.planned.when.age": "T - 50"},
            ".policy.rules.planned.when.age: must be above",
        ),
    ],
)
def test_bad_scenarios(scenario, message):
    assert refusal(pump(scenarios={"other": scenario})).startswith(f"scenarios.other{message}")


def test_a_scenario_brings_no_variable_of_its_own():
    said = refusal("pump-station", "+scenarios.calendar.policy=block")
    assert "scenarios.calendar: its policy needs a value for T; give one under 'parameters'" in said
