"""Outputs, the objective and constraints on measures."""

import math

import numpy as np
import pytest

import overhaul
from study_cases import pump, refusal, write
from support import assert_agrees

RATIO = """
def simulate(point, replications, rng):
    length = rng.exponential(2, replications)
    return {"length": length, "cost": 3 * length + rng.normal(1, 1, replications)}
"""


def test_a_ratio_has_the_error_that_the_delta_method_gives(tmp_path, monkeypatch):
    monkeypatch.chdir(write(tmp_path, {"ratio.py": RATIO}).parent)
    study = {
        "simulator": {"function": "ratio:simulate"},
        "outputs": {"doubled": "2 * rate", "rate": "cost / length", "extra": "cost - 3 * length"},
        "simulation": {"replications": 2000},
        "cluster": "serial",
    }
    runs = [overhaul.evaluate(study, [f"simulation.seed={seed}"]).measures for seed in range(12)]
    # cost - 3.5 length = noise - length / 2 has variance 2, and the mean length is 2.
    for name, truth, sd in (("rate", 3.5, 0.5**0.5), ("doubled", 7, 2**0.5), ("extra", 1, 1)):
        assert_agrees(runs[0][name], truth, power=0.12)
        error = math.sqrt(np.mean([run[name].se ** 2 for run in runs]))
        assert error == pytest.approx(sd / 2000**0.5, rel=0.08)


def test_outputs_read_measures_parameters_and_variables():
    outputs = {
        "bill": "failure_cost * pump.failures + planned_cost * pump.preventive",
        "x": "T / 2",
    }
    measures = overhaul.evaluate(pump(outputs=outputs), at={"T": 68}).measures
    assert measures["bill"].mean == pytest.approx(measures["cost"].mean)
    assert measures["bill"].se == pytest.approx(measures["cost"].se)
    assert (measures["x"].mean, measures["x"].se) == (34, 0)


def test_constraints_are_split_into_their_parts():
    checked = overhaul.check(pump(), ["objective.subject_to=0.9 <= availability <= 1 and T < 99"])
    assert checked.constraints == ["T < 99", "0.9 <= availability", "availability <= 1"]


def test_a_study_without_an_objective_or_without_prices_is_told_so():
    assert "taken to minimise cost_rate" in overhaul.check(pump(objective=None)).warnings[0]
    free = pump(parameters={"failure_cost": 0, "planned_cost": 0})
    assert "nothing in the system has a price" in overhaul.check(free).warnings[0]


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (["+outputs.cost=1"], "outputs.cost: is a measure already"),
        (["+outputs.T=cost"], "outputs.T: is a parameter or variable already"),
        (["+outputs={x: y, y: x}"], "outputs.x: the definitions are cyclic: x -> y -> x"),
        (["+outputs.x=pump.failure"], "did you mean 'pump.failures'?"),
        (["+outputs.x=1/0"], "outputs.x: must be a finite number, got inf"),
        (["objective.subject_to=availability"], "'availability' is no condition"),
        (["objective.subject_to=availability == 1"], "must be an inequality"),
        (["objective.subject_to=availabilty > 0"], "did you mean 'availability'?"),
        (["objective.subject_to=T > 400"], "objective.subject_to: "),
        (["objective.subject_to=failure_cost < 1"], "failure_cost < 1 does not hold for the"),
        (["objective.subject_to=T == 50"], "T == 50 cannot be met by a search over real numbers"),
        (["+parameters.cost=5", "objective.subject_to=cost <= 50"], "'cost' is a measure and a"),
        (["objective.minimise=[cost,cost]"], "objective.minimise: 'cost' is an objective already"),
    ],
)
def test_bad_questions(overrides, message):
    assert message in refusal(pump(), *overrides)
