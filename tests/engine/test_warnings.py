import math

import pytest
from scipy import integrate, stats

from small_systems import (
    WEARING,
    WEARING_LAW,
    history,
    means,
    measures,
    part,
    rule,
    study,
    times_of,
)
from support import assert_agrees

ERRORS = {
    "triangular": ({"low": -30, "mode": -10, "high": 20}, stats.triang(0.4, -30, 50)),
    "uniform": ({"low": -25, "high": 15}, stats.uniform(-25, 40)),
    "normal": ({"mean": -3, "sd": 12}, stats.norm(-3, 12)),
}


def watched(warning, life=WEARING, **more):
    parts = {"a": part(life, corrective={"time": 1}, preventive={"time": 1})}
    rules = {"warned": rule({"warning": warning}, "preventive")}
    return study(parts, rules, **({"horizon": "cycle", "replications": 100_000} | more))


def expected(law, function):
    return integrate.quad(lambda x: function(x) * law.pdf(x), *law.ppf([1e-9, 1 - 1e-9]))[0]


def life_up_to(age):
    return 50 * math.sqrt(math.pi) * math.erf(max(age, 0) / 100)


@pytest.mark.parametrize("kind", ERRORS)
def test_a_data_driven_warning_is_late_when_its_error_exceeds_the_distance(kind):
    given, error = ERRORS[kind]
    found = measures(watched({"distance": 5, "error": {kind: given}, "missed": 0.2}))
    assert_agrees(found["a.failures"], 0.2 + 0.8 * error.sf(5), power=0.03)
    wasted = expected(error, lambda e: life_up_to(5 - e))
    assert_agrees(found["span"], 1 + WEARING_LAW.mean() - 0.8 * wasted, power=0.01)


@pytest.mark.parametrize("kind", ERRORS)
def test_a_model_based_warning_is_age_replacement_at_a_random_age(kind):
    given, error = ERRORS[kind]
    found = measures(watched({"nominal_life": 90, "margin": 20, "error": {kind: given}}))
    failing = expected(error, lambda e: WEARING_LAW.cdf(70 + e))
    assert_agrees(found["a.failures"], failing, power=0.02)
    assert_agrees(found["span"], 1 + expected(error, lambda e: life_up_to(70 + e)), power=0.01)


def test_the_nominal_life_is_the_mean_life_by_default():
    events = history(watched({"margin": 80}, horizon=10))
    assert times_of(events, "warning") == [pytest.approx(WEARING_LAW.mean() - 80)]


def test_precision_is_that_of_the_warning_of_a_system_of_one():
    found = measures(watched({"precision": 3, "missed": 0.1}))
    assert_agrees(found["span"], 1 + WEARING_LAW.mean() * (0.1 + 0.9 * 3 / 4), power=0.01)
    assert_agrees(found["a.failures"], 0.1, power=0.04)


def test_a_failure_wins_a_tie_and_an_age_below_zero_becomes_zero():
    assert means(watched({"distance": 3, "error": 3}, 10, replications=1))["a.failures"] == 1
    assert times_of(history(watched({"distance": 30}, 10, horizon=2.5)), "warning") == [0, 1, 2]


def test_units_have_the_same_lives_with_and_without_warnings():
    def ages(given, kind):
        return [event.age for event in history(given) if event.kind == kind][:8]

    given = watched({"distance": 0.5}, horizon=2000)
    lives = ages(given | {"policy": {"rules": {}}}, "failed")
    assert ages(given, "warning") == pytest.approx([life - 0.5 for life in lives])


def assert_every_failure_is_foretold(given):
    events = [e for e in history(given) if e.component == "a" and e.kind in ("warning", "failed")]
    pairs = list(zip(events[::2], events[1::2], strict=False))
    assert len(pairs) > 10
    for warned, failed in pairs:
        assert (warned.kind, failed.kind) == ("warning", "failed")
        assert failed.age - warned.age == pytest.approx(1e-3)


NOTED = {"note": rule({"warning": {"distance": 1e-3}}, "note")}


@pytest.mark.parametrize("effect", ["minimal", {"kijima_2": 0.5}])
def test_each_failure_after_an_imperfect_repair_has_its_own_warning(effect):
    parts = {"a": part(WEARING, corrective={"effect": effect}, note={"effect": "none"})}
    parts["a"]["starting_age"] = 50
    assert_every_failure_is_foretold(study(parts, NOTED, horizon=700))


def test_a_warning_moves_with_a_shared_load():
    parts = {
        "a": part(WEARING, corrective={}, note={"effect": "none"}),
        "b": part(13, corrective={"time": 7}),
    }
    parts["a"]["hazard_factor"] = "1 + 9 * b.down"
    assert_every_failure_is_foretold(study(parts, NOTED, horizon=1000))


def test_a_model_knows_nothing_of_a_hidden_failure():
    given = watched({"nominal_life": 15, "margin": 0}, 10, horizon=20, replications=1)
    given["system"]["components"]["a"]["hidden"] = True
    assert times_of(history(given), "found") == [15]


@pytest.mark.parametrize(("family", "at"), [("data_driven", "distance"), ("model_based", "margin")])
def test_the_families_fit_any_system(family, at):
    found = means("age-replacement", f"policy={family}", error_width=20, **{at: 150})
    assert found["pump.preventive"] > found["pump.failures"]
