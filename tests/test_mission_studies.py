import pytest
import xarray

import overhaul
from overhaul.report.terminal import summary
from small_systems import measures, part, rule, study
from support import assert_agrees

SERIAL = "cluster=serial"


@pytest.mark.parametrize(
    ("least", "best"),
    [(0, [2, 3, 4]), pytest.param(0.8, [2, 3, 3], marks=pytest.mark.long), (0.95, [1, 3, 3])],
)
def test_the_least_downtime_at_each_limit_on_mps(least, best, tmp_path):
    """At 0.8 the best policy is inside by 0.0006, which takes the study's whole effort to see."""
    quick = [] if least == 0.8 else [SERIAL, "simulation.replications=4000"]
    optimum = overhaul.run("mfop-downtime", quick, at={"least_mps": least}, out=tmp_path).optimum
    assert list(optimum.point.values()) == [1, *best]
    assert optimum.constraints != "violated"


def steps_of(result):
    return [
        (list(step["proposal"].values()), step["action"])
        for step in result.rounds
        if "action" in step
    ]


def test_the_control_loop_drafts_a_policy_from_the_lives(tmp_path):
    result = overhaul.run("mfop-control", [SERIAL, "simulation.replications=5000"], out=tmp_path)
    assert steps_of(result) == [([4, 5, 1, 8, 32], "goal met")]
    assert_agrees(result.optimum.measures["MPS"], 0.978869, power=0.012)


def test_the_control_loop_tightens_by_cause_and_shows_each_step(tmp_path):
    start = "optimiser.start={alpha_A:5,alpha_B:6,alpha_C:6,alpha_D:15}"
    result = overhaul.run("mfop-control", [SERIAL, start], out=tmp_path)
    actions = [action for _, action in steps_of(result)]
    assert actions == ["lower alpha_C"] * 5 + ["lower alpha_D"] * 2 + ["goal met"]
    assert list(result.optimum.point.values()) == [5, 6, 1, 13, 32]
    assert result.optimum.constraints == "met"
    assert (
        summary(result).count("lower alpha_")
        == result.report.read_text().count("lower alpha_")
        == 7
    )


def test_the_control_loop_shortens_the_cycle_last_and_then_asks_for_a_redesign(tmp_path):
    overrides = [SERIAL, "simulation.budget=40000", "variables.missions.low=31"]
    result = overhaul.run("mfop-control", overrides, at={"goal": 0.9999}, out=tmp_path)
    assert steps_of(result)[-2:] == [
        ([1, 1, 1, 1, 32], "lower missions"),
        ([1, 1, 1, 1, 31], "stop"),
    ]
    assert result.optimum.constraints == "violated"
    assert any("needs redesign" in warning for warning in result.warnings)
    assert result.replications.new <= 40_000


def test_the_aircraft_flies_as_long_as_its_phase_limits_allow(tmp_path):
    """Seven flights are inside the limit by 0.00026."""
    narrow = ["variables.N={low:6,high:8}", "optimiser.confirm_to=0.05"]
    limits = "objective={minimise:cost_rate,subject_to:['unrepaired.take_off>=0.995']}"
    overrides = [*narrow, limits, "~scenarios.unmaintained", "~outputs"]
    assert overhaul.run("aircraft-predictive", overrides, out=tmp_path).optimum.point == {"N": 7}


def test_curves_are_in_the_dataset_the_json_and_the_report(tmp_path):
    result = overhaul.run("four-phase", [SERIAL, "simulation.replications=20000"], out=tmp_path)
    data = xarray.open_zarr(result.dataset_path).load()
    stored = data.isel(point=0, measure=(data.curve == "MFOPS").values)
    assert stored.curve_at.values.tolist() == list(range(1, 13))
    listed = result.as_dict()["optimum"]["curves"]["MFOPS"]
    assert stored.estimate.values.tolist() == [entry["mean"] for entry in listed]
    assert stored.standard_error.values == pytest.approx([entry["se"] for entry in listed])
    assert "MFOPS[1]" not in result.optimum.measures
    assert "The curve MFOPS" in result.report.read_text()


def test_a_probability_too_small_to_see_is_an_upper_bound(tmp_path):
    """The helicopter flies 100 hours without a failure with probability 3e-9."""
    overrides = [SERIAL, "simulation.replications=1000", "objective.subject_to=reliability<=1e-4"]
    result = overhaul.run("helicopter", overrides, out=tmp_path)
    unseen = result.optimum.measures["reliability"]
    assert (unseen.mean, unseen.low) == (0, 0)
    assert (1 - unseen.high) ** 1000 == pytest.approx(0.05)
    assert result.dataset.standard_error.sel(measure="reliability").item() == unseen.se > 0
    assert "< 0.0030 (upper bound)" in summary(result)
    assert result.optimum.constraints == "undecided"


@pytest.mark.parametrize(("chance", "is_bound"), [(1, False), (1 - 1e-9, True)])
def test_only_a_model_without_any_chance_gives_an_exact_probability(chance, is_bound):
    parts = {"A": part(10, preventive={"effect": {"perfect": chance}})}
    source = study(parts, {"early": rule({"age": 9}, "preventive")}, horizon=50, replications=100)
    assert measures(source)["reliability"].is_bound == is_bound


def test_no_shipped_study_has_a_warning_of_its_own():
    found = {s.name: overhaul.check(s.name, [SERIAL]).warnings for s in overhaul.list_studies()}
    # The tutorial's log has a part that does not wear out, to show this very warning.
    assert all("no evidence of wear-out" in text for text in found.pop("conveyor"))
    assert {name: warnings for name, warnings in found.items() if warnings} == {}
