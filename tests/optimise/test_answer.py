"""What comes with the optimum: a range extended past its bound, and the settings as good."""

import pytest

import overhaul
from known_optima import KNOWN, searched, study_of
from overhaul import StudyError
from overhaul.optimise.asking import Meter
from overhaul.report.terminal import summary
from small_systems import part, weibull

RENEWAL = KNOWN["renewal"]


def ages(low, high, **sections):
    variables = {"T": {"low": low, "high": high, "extend": True}}
    return study_of("renewal", variables=variables, **sections)


@pytest.fixture(scope="module")
def extended(tmp_path_factory):
    return overhaul.run(ages(10, 40), out=tmp_path_factory.mktemp("extended"))


def test_an_optimum_on_a_bound_extends_the_range(extended):
    assert RENEWAL.regret(extended.optimum.point) < 0.2
    assert extended.optimum.on_bound == {}
    assert any(text.startswith("the range of T was extended") for text in extended.warnings)
    assert not any("bound" in text or "edge" in text for text in extended.warnings)
    assert len(extended.rounds) <= 8


def test_optimise_reads_the_points_past_the_bound_only_if_the_study_allows(extended):
    folder = extended.dataset_path.parent
    assert RENEWAL.regret(overhaul.optimise(ages(10, 40), out=folder).optimum.point) < 0.2
    held = overhaul.optimise(ages(10, 40), ["variables.T.extend=false"], out=folder)
    assert (held.optimum.point, held.optimum.on_bound) == ({"T": 40}, {"T": "high"})
    assert held.warnings[0].endswith("widen the range, or give it 'extend: true'")


@pytest.mark.parametrize("simulation", [{"budget": 200_000}, {"replications": 10_000}])
def test_a_range_is_extended_downwards_too(simulation):
    finding, _ = searched(ages(400, 900, simulation=simulation))
    assert RENEWAL.regret(finding.point) < 0.3


def test_a_range_that_does_not_hold_the_optimum_back_stays():
    finding, _ = searched(ages(10, 300))
    assert not any("extended" in text for text in finding.warnings)


def test_an_optimum_that_runs_away_is_flagged_though_the_range_was_extended(tmp_path):
    study = ages(10, 40, objective={"minimise": "cost"}, simulation={"replications": 200})
    result = overhaul.run(study, ["objective.minimise=cost + T"], out=tmp_path)
    assert 0 < result.optimum.point["T"] < 1
    assert result.optimum.on_bound == {"T": "low"}
    assert "though the range was extended" in result.warnings[0]


@pytest.mark.parametrize(
    ("override", "cause"),
    [
        ("optimiser=single_round", "a single round"),
        ("optimiser=direct", "the method direct"),
        ("objective.minimise=[cost,y]", "several objectives"),
    ],
)
def test_extending_is_refused_where_no_search_could(override, cause, tmp_path):
    with pytest.raises(StudyError, match=f"variables.T.extend: cannot be used with {cause}"):
        overhaul.run(ages(10, 40), [override], out=tmp_path)


def test_the_settings_as_good_are_so_and_hold_a_round_number(extended):
    good, best = extended.optimum.as_good["T"], extended.optimum.point["T"]
    assert good.low < min(best, 68.01) <= max(best, 68.01) < good.high
    # On 26,000 cycles, the difference between ages 15 apart has a standard error of 0.5%.
    assert max(RENEWAL.regret({"T": end}) for end in (good.low, good.high)) < 1.5
    assert good.round in (65, 70)
    printed = extended.as_dict()["optimum"]["as_good"]["T"]
    assert printed == {"low": good.low, "high": good.high, "choices": None, "round": good.round}
    assert f"{good.low:g} to {good.high:g}  (say {good.round:g})" in summary(extended)


def test_the_settings_as_good_stop_at_a_constraint():
    """The mean length of a cycle is 90 at T = 100.2, and the rate rises from there."""
    objective = {"minimise": "y", "subject_to": "length >= 90"}
    finding, _ = searched(study_of("renewal", objective=objective))
    good = finding.as_good["T"]
    assert 100.2 < good.low <= finding.point["T"] <= good.high < 104


def test_searched_points_keep_the_order_of_the_variables():
    meter = Meter(None)
    next(meter.ask("Simulating", [{"belt": 1, "bearing": 2}], 3, ()))
    assert [list(point) for point in meter.searched(1)] == [["belt", "bearing"]]


def stocked(point, replications, rng):
    demand = rng.poisson(0.4 * (point["days"] + 10), replications)
    short = (demand - point["stock"]).clip(0)
    cost = 3 * point["stock"] + 400 / point["days"] + 25 * short
    return {"cost": cost, "fill": 1 - short / demand.clip(1)}


def test_no_tie_contradicts_the_settings_as_good():
    """The check's small sample cannot tell the stocks beside the answer from it."""
    study = {
        "variables": {
            "stock": {"low": 2, "high": 40, "integer": True},
            "days": {"low": 2, "high": 60},
        },
        "simulator": {"function": stocked},
        "objective": {"minimise": "cost", "subject_to": "fill >= 0.98"},
        "simulation": {"replications": 200},
        "cluster": "serial",
    }
    finding, _ = searched(study)
    good = finding.as_good["stock"]
    alike = [p["stock"] for p, _ in finding.tied if p["days"] == finding.point["days"]]
    assert all(good.low <= stock <= good.high for stock in alike)


@pytest.mark.parametrize(("high", "warnings"), [(0.9, 1), (1, 0)])
def test_nothing_better_is_promised_past_the_last_value_that_the_model_takes(
    high, warnings, tmp_path
):
    repair = {"effect": {"perfect": "p"}, "cost": 1}
    study = {
        "variables": {"p": {"low": 0.5, "high": high}},
        "system": {"components": {"a": part(weibull(10, 3), corrective=repair)}},
        "simulation": {"horizon": 100, "replications": 200},
        "cluster": "serial",
    }
    result = overhaul.run(study, ["optimiser=single_round"], out=tmp_path)
    assert result.optimum.on_bound == {"p": "high"}
    assert sum("may lie beyond" in text for text in result.warnings) == warnings
