import math

import numpy as np
import pytest
import xarray
from scipy import stats

import overhaul
from overhaul import StudyError
from overhaul.report.terminal import summary
from small_systems import evaluation, exponential, part, study
from support import assert_agrees

SERIAL = ["cluster=serial"]


def poisson_study(replications=20_000, **sections):
    """Failures are Poisson with mean 4, and each costs `price`."""
    parts = {"A": part(exponential(25), corrective={"cost": "price"})}
    return (
        study(parts, horizon=100, replications=replications)
        | {"parameters": {"price": 10}}
        | sections
    )


def one_life(**sections):
    """A history is one exponential life, of mean `life`."""
    parts = {"A": part(exponential("life"))}
    return (
        study(parts, horizon="failure", replications=4000) | {"parameters": {"life": 10}} | sections
    )


def test_a_histogram_and_quantiles_of_counts():
    spread = evaluation(poisson_study(distributions=["failures"])).distributions["failures"]
    assert spread.edges[:3] == [-0.5, 0.5, 1.5]
    expected = 20_000 * stats.poisson.pmf(range(10), 4)
    assert (np.abs(spread.counts[:10] - expected) < 4 * np.sqrt(expected)).all()
    assert [spread.quantiles[p] for p in (0.05, 0.5, 0.75)] == [1, 4, 5]
    assert spread.positive == pytest.approx(1 - math.exp(-4), abs=0.004)
    assert spread.sd == pytest.approx(2, abs=0.045)


def test_statistics_have_the_right_values_and_errors():
    outputs = {
        "p": "probability(span > 20)",
        "q": "quantile(span, 0.9)",
        "s": "sd(span)",
        "m": "mean(span^2)",
    }
    found = evaluation(one_life(outputs=outputs), "simulation.replications=50000").measures
    p = math.exp(-2)
    # Each with the standard deviation of its estimator, from one history's worth.
    for name, truth, spread in (
        ("p", p, math.sqrt(p * (1 - p))),
        ("q", 10 * math.log(10), 30),
        ("s", 10, 10 * math.sqrt(2)),
        ("m", 200, 100 * math.sqrt(20)),
    ):
        assert_agrees(found[name], truth, power=0.06)
        assert found[name].se == pytest.approx(spread / math.sqrt(50_000), rel=0.3)


def test_a_mean_of_ratios_is_paired_history_by_history_and_is_not_the_ratio_of_means():
    outputs = {
        "gain": "longer.span / span - 1",
        "late": "span / (span + 10)",
        "mean_late": "mean(late)",
    }
    scenarios = {"longer": {"parameters": {"life": 15}}}
    result = evaluation(one_life(scenarios=scenarios, outputs=outputs, distributions="gain"))
    assert result.distributions["gain"].values == pytest.approx(0.5)
    assert_agrees(result.measures["late"], 0.5, power=0.04)
    assert_agrees(result.measures["mean_late"], 0.403653, power=0.04)  # 1 - e * E1(1)


def test_histories_are_stored_and_repriced_without_simulation(tmp_path):
    source = poisson_study(500, distributions=["cost"])
    first = overhaul.run(source, [*SERIAL, "simulation.replications=120"], out=tmp_path)
    more = overhaul.run(source, SERIAL, out=tmp_path)
    dearer = overhaul.run(source, SERIAL, at={"price": 30}, out=tmp_path)
    assert (more.replications.new, dearer.replications.new) == (380, 0)
    costs = [result.optimum.distributions["cost"].values for result in (first, more, dearer)]
    assert (costs[1][:120] == costs[0]).all()
    assert (costs[2] == 3 * costs[1]).all()
    data = xarray.open_zarr(dearer.dataset_path)
    assert (data.history_value.sel(counter="failures").values * 30 == costs[2]).all()
    assert data.attrs["at"] == {"price": "30"}
    assert "--at price=30" in dearer.report.read_text()
    assert "A histogram of cost" in dearer.report.read_text()
    assert "values" not in dearer.as_dict()["optimum"]["distributions"]["cost"]


def draws(point, replications, rng):
    return {"x": point["shift"] + rng.standard_normal(replications)}


def own(variable, objective, **simulation):
    return {
        "variables": {"shift": variable},
        "simulator": {"function": f"{__name__.rpartition('.')[2]}:draws"},
        "objective": objective,
        "simulation": simulation or {"replications": 4000},
        "cluster": "serial",
    }


def test_a_chance_constraint_on_a_users_function(tmp_path):
    objective = {"minimise": "2 * shift", "subject_to": "probability(x >= 1) >= 0.9"}
    optimum = overhaul.run(own({"low": 0, "high": 5}, objective), out=tmp_path).optimum
    assert 0.9 <= stats.norm.sf(1 - optimum.point["shift"]) < 0.906
    assert optimum.measures["probability(x >= 1)"].mean == pytest.approx(0.903, abs=0.006)


@pytest.mark.parametrize(
    "effort", [{"replications": 1000}, {"budget": 100_000}, {"precision": 0.02}]
)
def test_the_smallest_value_that_meets_a_requirement_on_the_mean(effort, tmp_path):
    source = own({"low": 0, "high": 50}, {"minimise": "shift", "subject_to": "x >= 7"}, **effort)
    if "precision" in effort:
        source["simulation"]["precision"] = {"relative": 0.02, "of": "x", "max": 5000}
    result = overhaul.run(source, out=tmp_path)
    assert 7 <= result.optimum.point["shift"] < 7.08
    assert result.replications.new <= effort.get("budget", math.inf)


@pytest.mark.parametrize(("variable", "best"), [({}, 37.5), ({"integer": True}, 37)])
def test_without_noise_the_largest_value_is_exact(variable, best, tmp_path):
    source = study({"A": part(50, corrective={"time": "repair"})}, horizon=100, replications=2) | {
        "variables": {"repair": {"low": 1, "high": 1000, **variable}},
        "objective": {"maximise": "repair", "subject_to": "availability >= 0.625"},
    }
    optimum = overhaul.run(source, SERIAL, out=tmp_path).optimum
    assert best - 0.01 <= optimum.point["repair"] <= best
    assert optimum.constraints == "met"


@pytest.mark.parametrize(
    ("requirement", "words", "verdict"),
    [
        ("x >= 99", "no value of shift from 0 to 50 meets the requirement", "violated"),
        ("x >= -9", "every value of shift from 0 to 50 meets the requirement", "met"),
        ("abs(x - 20) >= 8", "the requirement is not monotone in shift", "met"),
    ],
)
@pytest.mark.parametrize("per_history", [False, True])
def test_what_has_no_limit_is_said_in_words(requirement, words, verdict, per_history, tmp_path):
    objective = {"maximise": "shift", "subject_to": requirement, "per_history": per_history}
    result = overhaul.run(own({"low": 0, "high": 50}, objective, replications=100), out=tmp_path)
    assert any(warning.startswith(words) for warning in result.warnings)
    assert result.optimum.constraints == verdict


def test_a_limit_is_as_fine_at_the_low_end_of_a_log_scale(tmp_path):
    source = study({"A": part(1, corrective={"time": "repair"})}, horizon="cycle", replications=2)
    source["variables"] = {"repair": {"low": 1e-9, "high": 10}}
    source["objective"] = {"maximise": "repair", "subject_to": "downtime <= 1.2345e-6"}
    point = overhaul.run(source, SERIAL, out=tmp_path).optimum.point
    assert point["repair"] == pytest.approx(1.2345e-6, rel=1e-4)


@pytest.mark.parametrize("per_history", [False, True])
def test_a_count_that_lands_on_a_strict_limit_does_not_meet_it(per_history, tmp_path):
    """Lives of L fail at L, 2L, ..., so fewer than 3 come before 100 from L = 100 / 3."""
    source = study({"A": part("life", corrective={})}, horizon=100, replications=2)
    source["variables"] = {"life": {"low": 10, "high": 70}}
    source["objective"] = {"minimise": "life", "subject_to": "failures < 3"}
    source["objective"]["per_history"] = per_history
    assert 100 / 3 <= overhaul.run(source, SERIAL, out=tmp_path).optimum.point["life"] < 33.34


def test_a_requirement_that_gets_easier_sets_a_history_no_limit(tmp_path):
    objective = {"maximise": "shift", "subject_to": "x >= 20", "per_history": True}
    result = overhaul.run(own({"low": 0, "high": 50}, objective, replications=20), out=tmp_path)
    assert (result.optimum.per_history.limit.infinite, result.optimum.constraints) == (1, "met")
    assert any("gets easier as shift grows" in warning for warning in result.warnings)
    assert not any("monotone" in warning for warning in result.warnings)


def test_a_complement_or_a_cause_that_was_never_seen_is_a_bound():
    parts = {"A": part(exponential(1e12))}
    source = study(parts, horizon=1, replications=1000) | {"measures": {"G": "cause_share"}}
    source["outputs"] = {"F": "1 - reliability", "dear": "1 - probability(cost < 1)"}
    found = evaluation(source).measures
    for name in ("F", "dear", "A.G"):
        assert (found[name].mean, (1 - found[name].high) ** 1000) == pytest.approx((0, 0.05))


def test_each_history_finds_its_own_limit_under_a_drawn_requirement(tmp_path):
    """A life L·E reaches a requirement R, uniform on (1, 3), from L = R / E."""
    objective = {
        "minimise": "life",
        "subject_to": "span >= needed",
        "per_history": {"needed": {"uniform": {"low": 1, "high": 3}}},
    }
    source = one_life(
        variables={"life": {"low": 0.1, "high": 20}}, objective=objective, parameters={}
    )
    source |= {"distributions": "span", "simulation": {"horizon": "failure", "replications": 2000}}
    result = overhaul.run(source, SERIAL, out=tmp_path)
    answer = result.optimum.per_history

    def share_below(life):
        return life / 2 * (math.exp(-1 / life) - math.exp(-3 / life))

    for life in (1, 3, 10):
        assert np.mean(answer.limit.values <= life) == pytest.approx(share_below(life), abs=0.045)
    assert answer.limit.undefined == pytest.approx(1 - share_below(20), abs=0.027)
    spans = answer.measures["span"].values[np.isfinite(answer.limit.values)]
    assert (spans.min(), spans.max()) == pytest.approx((1, 3), abs=0.01)
    assert answer.forward_check["replications"] > 80
    assert 0 <= answer.forward_check["least_margin"] <= answer.forward_check["mean_margin"] < 1e-4
    assert "Each history's own limit" in summary(result)
    assert overhaul.run(source, SERIAL, out=tmp_path).replications.new == 0


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"outputs": {"x": "mean(cost - mean(cost))"}}, "outputs.x: mean() cannot hold another"),
        ({"outputs": {"x": "quantile(cost, 90)"}}, "needs a share between 0 and 1"),
        ({"outputs": {"x": "mean(cots)"}}, "did you mean 'cost'?"),
        ({"outputs": {"x": "sd(cost)"}, "distributions": "x"}, "'x' is a statistic"),
        ({"distributions": "sd(cost)"}, "distributions.0: sd() is taken over histories"),
        ({"objective": {"per_history": {"cost": 1}}}, "per_history.cost: is a measure already"),
        ({"parameters": {"price": "mean(3)"}}, "mean() is taken over histories"),
        (
            {
                "variables": {"price": {"low": 1, "high": 2}},
                "parameters": {},
                "objective": {"minimise": "cost", "per_history": True},
            },
            "objective.per_history: needs one open numeric variable as the objective",
        ),
        (
            {
                "variables": {"price": {"low": 1, "high": 2}},
                "parameters": {},
                "objective": {
                    "maximise": "price",
                    "subject_to": "cost <= 9",
                    "per_history": {"r": 1},
                },
            },
            "objective.per_history.r: no constraint names it",
        ),
    ],
)
def test_bad_input_is_named(sections, message):
    with pytest.raises(StudyError) as refusal:
        overhaul.check(poisson_study(**sections))
    assert message in str(refusal.value)
