import math
import shutil

import numpy as np
import pytest
import xarray
from scipy import optimize, stats

import overhaul
from known_optima import renewal_rate, study_of
from overhaul import StudyError
from support import assert_agrees

SERIAL = ["cluster=serial"]


@pytest.fixture(scope="module")
def aged(tmp_path_factory):
    return overhaul.run("age-replacement", SERIAL, out=tmp_path_factory.mktemp("aged"))


def age_rate(age, failure_cost=1000):
    x = age / 100
    survives = (1 + x) * math.exp(-x)
    return (failure_cost * (1 - survives) + 100 * survives) / (200 - 100 * (2 + x) * math.exp(-x))


def test_age_replacement_ends_within_a_percent_and_is_confirmed(aged):
    truth = age_rate(aged.optimum.point["T"])
    assert truth < 1.01 * 3.643271
    confirmed = aged.optimum.measures["cost_rate"]
    assert_agrees(confirmed, truth, power=0.011)
    assert confirmed.half_width <= 0.005 * confirmed.mean
    assert aged.optimum.predicted["cost_rate"] == pytest.approx(truth, rel=0.01)
    assert (aged.optimum.constraints, aged.warnings) == ("met", [])


def test_own_simulator_ends_within_a_percent_on_its_budget(tmp_path):
    result = overhaul.run("own-simulator", SERIAL, out=tmp_path)
    assert renewal_rate(result.optimum.point) < 1.01 * 3.643271
    assert result.replications.new == result.dataset.cell_replications.sum() <= 200_000


def test_pump_station_ends_within_a_percent_and_inside_its_constraint(tmp_path):
    result = overhaul.run("pump-station", SERIAL, out=tmp_path)
    again = ["simulation.seed=2", "simulation.replications=40000", *SERIAL]
    fresh = overhaul.evaluate("pump-station", again, at=result.optimum.point).measures
    assert fresh["cost_rate"].mean == pytest.approx(9.18, rel=0.01)
    assert fresh["availability"].high >= 0.9945
    assert result.optimum.constraints != "violated"

    tighter = overhaul.optimise("pump-station", at={"required_availability": 0.9947}, out=tmp_path)
    fresh = overhaul.evaluate("pump-station", again, at=tighter.optimum.point).measures
    assert 0.9947 <= fresh["availability"].high < 0.9949


def test_the_printed_equation_gives_the_prediction(aged):
    equation = aged.equations["failures"]
    formula = equation.text.removeprefix("failures = ").replace("^", "**")
    value = eval(formula, {"log": math.log, "exp": math.exp} | aged.optimum.point)
    tolerance = equation.cross_validation_error * (0.1 if equation.is_exact else 5)
    assert value == pytest.approx(aged.optimum.predicted["failures"], abs=tolerance)
    low, high = equation.ranges["T"]
    assert low <= aged.optimum.point["T"] <= high


def test_the_dataset_opens_with_plain_xarray_and_holds_what_evaluate_gives(aged):
    data = xarray.open_zarr(aged.dataset_path).load()
    assert data.coords["T"].dims == ("point",)
    assert data.coords["T"].attrs["unit"] == "hour"
    assert data.attrs["study"]["parameters"]["failure_cost"] == 1000
    row = data.swap_dims(point="T").sel(T=300, measure="cost_rate")
    alone = overhaul.evaluate("age-replacement", SERIAL, at={"T": 300})
    assert float(row.estimate) == alone.measures["cost_rate"].mean
    assert float(row.standard_error) == pytest.approx(alone.measures["cost_rate"].se)
    assert alone.dataset.estimate.sel(measure="cost_rate").item() == float(row.estimate)


def test_confirmation_uses_replications_that_no_search_read(aged):
    same_size = [f"simulation.replications={aged.optimum.replications}", *SERIAL]
    searched = overhaul.evaluate("age-replacement", same_size, at=aged.optimum.point)
    assert searched.measures["failures"].mean != aged.optimum.measures["failures"].mean


@pytest.mark.parametrize("failure_cost", [600, 1000, 4000])
def test_optimise_answers_for_new_prices_from_stored_replications(aged, failure_cost):
    folder = aged.dataset_path.parent
    before = {path: path.read_bytes() for path in aged.dataset_path.rglob("*") if path.is_file()}
    result = overhaul.optimise(
        "age-replacement", [f"parameters.failure_cost={failure_cost}"], out=folder
    )
    best = optimize.minimize_scalar(age_rate, bounds=(10, 300), args=(failure_cost,)).fun
    assert age_rate(result.optimum.point["T"], failure_cost) < 1.002 * best
    assert result.optimum.predicted["cost_rate"] == pytest.approx(best, rel=0.015)
    assert result.replications.new == 0 < result.replications.reused
    assert "measures" not in result.as_dict()["optimum"]
    assert before == {path: path.read_bytes() for path in before}


def test_optimise_says_why_nothing_is_stored(aged, tmp_path):
    with pytest.raises(StudyError, match="no results for this model; use 'run' first"):
        overhaul.optimise("age-replacement", out=tmp_path / "none")
    assert not (tmp_path / "none").exists()
    folder = aged.dataset_path.parent
    with pytest.raises(StudyError, match=r"differs in simulation\.horizon"):
        overhaul.optimise("age-replacement", ["simulation.horizon=5"], out=folder)
    with pytest.raises(StudyError, match="no search is stored for seed 2, only for 1"):
        overhaul.optimise("age-replacement", ["simulation.seed=2"], out=folder)
    with pytest.raises(StudyError, match=r"variables\.T: lies outside the simulated points"):
        overhaul.optimise("age-replacement", ["variables.T={low:400,high:500}"], out=folder)


def test_optimise_reads_a_search_of_single_replications(tmp_path):
    single = ["simulation.replications=1", "optimiser.rounds=1", *SERIAL]
    ran = overhaul.run("age-replacement", single, out=tmp_path)
    again = overhaul.optimise("age-replacement", single, out=tmp_path)
    assert again.optimum.point == pytest.approx(ran.optimum.point, rel=0.01)


@pytest.mark.parametrize("override", ["surrogate.forms=[cubik]", "design.star=inscribed"])
def test_evaluate_refuses_a_wrong_setting_of_the_search_too(override):
    with pytest.raises(StudyError, match=override.partition("=")[0]):
        overhaul.evaluate("age-replacement", [override], at={"T": 50})


def test_the_answer_does_not_depend_on_what_is_stored(aged, tmp_path):
    changes = ["variables.T.high=200", "simulation.replications=50", *SERIAL]
    shutil.copytree(aged.dataset_path.parent, tmp_path / "used")
    on_old = overhaul.run("age-replacement", changes, out=tmp_path / "used")
    afresh = overhaul.run("age-replacement", changes, out=tmp_path / "new")
    assert on_old.optimum == afresh.optimum
    assert on_old.replications.reused > 0
    assert on_old.replications.new + on_old.replications.reused == afresh.replications.new


def test_a_study_without_variables_confirms_its_one_point(tmp_path):
    limit = ["objective.subject_to=['availability >= 0.97']", *SERIAL]
    result = overhaul.run("four-components", limit, out=tmp_path)
    assert (result.optimum.point, result.optimum.replications) == ({}, 10_000)
    assert_agrees(result.optimum.measures["availability"], 0.9608101, power=0.0005)
    assert result.optimum.constraints == "violated"


@pytest.mark.parametrize(
    ("study", "at", "replications", "name", "truth"),
    [
        ("four-components", {}, 20, "availability", 0.9608101),
        (study_of("renewal"), {"T": 150}, 600, "y", age_rate(150)),
    ],
    ids=["a mean of few histories", "a ratio of means in unequal batches"],
)
def test_95_percent_intervals_cover_the_truth_95_percent_of_the_time(
    study, at, replications, name, truth
):
    runs, covered = 400, 0
    for seed in range(runs):
        overrides = [f"simulation.seed={seed}", f"simulation.replications={replications}", *SERIAL]
        estimate = overhaul.evaluate(study, overrides, at=at).measures[name]
        covered += estimate.low <= truth <= estimate.high
    least, most = stats.binom.interval(0.997, runs, 0.95)
    assert least <= covered <= most


def test_evaluate_spends_each_kind_of_effort_on_its_one_point():
    def spent(effort):
        return overhaul.evaluate("own-simulator", [f"simulation.{effort}", *SERIAL], at={"T": 68})

    assert spent("replications=101").replications == 105
    assert spent("budget=104").replications == 100
    precise = spent("precision=0.02")
    rate = precise.measures["cost_rate"]
    assert 0.02 / math.sqrt(2) < rate.half_width / rate.mean <= 0.02  # not twice too many
    capped = spent("precision={relative:0.001,max:500}")
    assert capped.replications == 500
    assert "precision was not reached" in capped.warnings[0]
    assert np.isnan(spent("replications=1").measures["cost"].se)


def test_the_public_names_all_exist_and_optimise_stays_the_verb():
    import overhaul.optimise.solve

    assert all(callable(getattr(overhaul, name)) for name in overhaul.__all__)
    assert overhaul.optimize is overhaul.optimise
    assert overhaul.list is overhaul.list_studies
