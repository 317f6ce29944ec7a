import math
import re

import pytest

import overhaul
from overhaul import StudyError
from overhaul.problem.goal import Goal
from overhaul.problem.problem import reading
from overhaul.problem.reference import run_to_failure_of
from overhaul.report.terminal import summary
from report_studies import Page, bearing, exact_rates
from support import assert_agrees

AT = {"T": 70}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("bearing")


@pytest.fixture(scope="module")
def plain(folder):
    return overhaul.run(bearing(), at=AT, out=folder)


def reference(study):
    with reading(study, ["cluster=serial"], None) as problem:
        return run_to_failure_of(Goal(problem, problem.simulator.counters))


def bars_of(result):
    text = Page(result.report).within["costs"]
    return [float(x) for x in re.findall(r"\d[\d.]*", re.sub(r"(\.\d\d)", r"\1 ", text))]


def test_the_saving_against_run_to_failure_is_that_of_renewal_theory(plain):
    ours, theirs = sum(exact_rates(70)), sum(exact_rates(math.inf))
    baseline = plain.baseline
    assert (baseline.kind, baseline.measure, baseline.point) == ("run_to_failure", "cost_rate", {})
    assert_agrees(baseline.saving, theirs - ours, power=0.05)
    assert_agrees(baseline.relative_saving, 1 - ours / theirs, power=0.05)
    assert_agrees(baseline.measures["cost_rate"], theirs, power=0.03)
    assert baseline.differences["cost_rate"].mean == -baseline.saving.mean
    assert plain.as_dict()["baseline"]["saving"]["se"] == baseline.saving.se
    assert "Against run to failure" in summary(plain)
    assert plain.replications.new == 20000 + baseline.replications


def test_the_bars_of_cost_are_those_of_renewal_theory(plain):
    truths = [x for pair in zip(exact_rates(70), exact_rates(math.inf), strict=True) for x in pair]
    assert sorted(bars_of(plain)) == pytest.approx(sorted(truths), abs=0.11)


def test_the_bars_add_up_to_the_cost_that_control_variates_have_corrected(tmp_path):
    changes = ["simulation.replications=200", "+simulation.control_variates=true"]
    result = overhaul.run(bearing(), changes, at=AT, out=tmp_path)
    totals = (each.measures["cost_rate"].mean for each in (result.optimum, result.baseline))
    assert sum(bars_of(result)) == pytest.approx(sum(totals), abs=0.015)  # three are rounded


def test_present_settings_are_paired_cached_and_leave_the_dataset_alone(plain, folder):
    cells = plain.dataset.sizes["cell"]
    study = bearing({"present": "3 days"})
    result = overhaul.run(study, at=AT, out=folder)
    baseline = result.baseline
    assert (baseline.kind, baseline.point) == ("present", {"T": 72})
    assert (result.dataset_path, result.dataset.sizes["cell"]) == (plain.dataset_path, cells)
    assert result.replications.new == baseline.replications
    truth = sum(exact_rates(72)) - sum(exact_rates(70))
    assert abs(baseline.saving.mean - truth) < 4 * baseline.saving.se
    assert baseline.saving.se < baseline.measures["cost_rate"].se / 2
    assert "None shown" in Page(result.report).within["answer"]
    again = overhaul.run(study, at=AT, out=folder)
    assert (again.replications.new, again.baseline) == (0, baseline)
    assert again.replications.reused == 20000 + baseline.replications


def test_a_search_with_its_baseline_keeps_to_the_budget_and_admits_defeat(tmp_path):
    study = bearing({"low": 5, "high": 20, "present": 70}, surrogate="quadratic")
    result = overhaul.run(study, ["simulation.budget=20000", "optimiser.rounds=1"], out=tmp_path)
    assert result.baseline.replications == 400
    assert result.replications.new == result.dataset.cell_replications.sum() + 400 <= 20000
    assert result.baseline.saving.high < 0
    assert "Keep the present settings" in Page(result.report).within["answer"]


def test_a_gain_in_what_is_maximised_is_positive(tmp_path):
    study = bearing(objective={"maximise": "availability", "subject_to": "availability >= 0.9"})
    changes = ["system.components.bearing.tasks.corrective.time=50", "simulation.replications=500"]
    baseline = overhaul.run(study, changes, at=AT, out=tmp_path).baseline
    assert baseline.saving == baseline.differences["availability"]
    assert baseline.saving.low > 0
    assert baseline.verdicts == {"availability >= 0.9": "violated"}


def test_a_baseline_without_end_costs_the_run_nothing_else(tmp_path):
    study = bearing(simulation={"horizon": 1e6, "replications": 2})
    changes = ["system.components.bearing.tasks.corrective.effect=minimal"]
    result = overhaul.run(study, changes, at=AT, out=tmp_path)
    assert (result.baseline, result.replications.new) == (None, 2)
    assert result.warnings[-1].startswith("there is no saving to report, since run to failure")


def fussy(point, replications, rng):
    assert point["x"] < 5
    return {"loss": point["x"] + rng.random(replications)}


def test_a_function_has_present_settings_too_and_may_fail_at_them(tmp_path):
    def run(present):
        study = {
            "name": "own",
            "variables": {"x": {"low": 0, "high": 2, "present": present}},
            "simulator": {"function": fussy},
            "simulation": {"replications": 20},
            "objective": {"minimise": "loss"},
        }
        return overhaul.run(study, ["cluster=serial"], at={"x": 1}, out=tmp_path)

    assert run(4).baseline.saving.mean == pytest.approx(3)
    failed = run(9)
    assert failed.baseline is None
    assert "the present settings could not be simulated" in failed.warnings[-1]


@pytest.mark.parametrize(
    "name", ["k-of-n-schedule", "opportunistic", "four-phase", "min-life", "quasi-renewal"]
)
def test_run_to_failure_is_no_baseline_where_it_has_no_meaning(name):
    assert reference(name) is None


@pytest.mark.parametrize("present", [{}, {"present": math.inf}], ids=["to failure", "present"])
def test_an_uncertain_price_has_its_saving(tmp_path, present):
    study = bearing(present, parameters={"price": {"uniform": {"low": 500, "high": 1500}}})
    changes = ["system.components.bearing.tasks.corrective.cost=price"]
    result = overhaul.run(study, changes, at=AT, out=tmp_path)
    saving = sum(exact_rates(1000)) - sum(exact_rates(AT["T"]))
    assert_agrees(result.baseline.saving, saving, power=0.1)


def test_run_to_failure_keeps_the_variables_of_the_system_only():
    found = reference("fleet-spares")
    assert found.goal.problem.space.names == ("stock", "order_quantity")
    found = reference(bearing(objective={"minimise": "cost_rate + 1 / T"}))
    assert found.measure == "cost_rate"


@pytest.mark.parametrize(
    ("variable", "complaint"),
    [
        ({"present": -5}, "above 0, got -5 at T = -5.0, the present settings"),
        ({"present": "soon"}, "variables.T.present: 'soon' is neither"),
        ({"present": [1]}, "variables.T.present: must be a number"),
        ({"present": 2.5, "integer": True}, "variables.T.present: must be a whole number"),
    ],
)
def test_bad_present_settings_are_refused(variable, complaint):
    with pytest.raises(StudyError, match=re.escape(complaint)):
        overhaul.check(bearing(variable))


def test_present_settings_are_for_all_variables_or_none():
    with pytest.raises(StudyError, match=r"valve_interval\.present: is missing"):
        overhaul.check("pump-station", ["variables.pump_age.present=900"])
