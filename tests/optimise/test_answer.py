"""What comes with the optimum: a range extended past its bound, and the settings as good."""

import pytest

import overhaul
from known_optima import KNOWN, searched, study_of
from overhaul import StudyError
from overhaul.report.terminal import summary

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
