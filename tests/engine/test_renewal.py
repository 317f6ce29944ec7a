"""Replacement policies, horizons and suspended ageing against closed forms."""

import math

import pytest

from small_systems import (
    WEARING,
    WEARING_LAW,
    age_replacement,
    exponential,
    means,
    measures,
    part,
    repaired,
    rule,
    study,
)
from support import assert_agrees

ERLANG = {"gamma": {"shape": 2, "rate": 0.01}}


def erlang_renewals(time):
    return 0.005 * time - (1 - math.exp(-0.02 * time)) / 4


@pytest.mark.parametrize("span", [{"horizon": "cycle"}, {"horizon": 200, "warm_up": 2000}])
def test_age_replacement_with_timed_tasks(span):
    unit = part(
        WEARING,
        corrective={"time": exponential(20), "cost": 50},
        preventive={"time": 3, "cost": 10},
    )
    rules = {"planned": rule({"age": 60}, "preventive")}
    found = measures(study({"a": unit}, rules, replications=40_000, **span))
    fails, up = age_replacement(WEARING_LAW, 60)
    length = up + 20 * fails + 3 * (1 - fails)
    assert_agrees(found["availability"], up / length, power=0.01)
    assert_agrees(found["cost_rate"], (50 * fails + 10 * (1 - fails)) / length, power=0.02)


def test_block_replacement_strikes_before_the_horizon_only():
    unit = part(ERLANG, corrective={}, preventive={})
    rules = {"planned": rule({"every": 150}, "preventive")}
    found = measures(study({"a": unit}, rules, horizon=600, replications=20_000))
    assert found["a.preventive"].mean == 3
    assert_agrees(found["failures"], 4 * erlang_renewals(150), power=0.02)


@pytest.mark.parametrize("warm_up", [0, 80])
def test_run_to_failure_follows_the_renewal_function(warm_up):
    given = study({"a": repaired(ERLANG, 0)}, horizon=120, warm_up=warm_up, replications=50_000)
    truth = erlang_renewals(warm_up + 120) - erlang_renewals(warm_up)
    assert_agrees(measures(given)["failures"], truth, power=0.03)


@pytest.mark.parametrize("warm_up", [0, 3])
def test_availability_from_a_new_start(warm_up):
    unit = repaired(exponential(10), exponential(5))
    found = measures(study({"a": unit}, horizon=4, warm_up=warm_up, replications=100_000))
    fading = (math.exp(-0.3 * warm_up) - math.exp(-0.3 * (warm_up + 4))) / (0.3 * 4)
    assert_agrees(found["availability"], 2 / 3 + fading / 3, power=0.01)
    assert found["a.downtime"].mean == pytest.approx(found["downtime"].mean)


@pytest.mark.parametrize(("suspend", "truth"), [(True, 1 / 1.55), (False, 1 / (1.3 * 1.25))])
def test_a_series_with_and_without_suspended_ageing(suspend, truth):
    parts = {
        "a": repaired({"uniform": {"low": 5, "high": 15}}, 3),
        "b": repaired(exponential(8), 2),
    }
    given = study(parts, horizon=2000, warm_up=200, replications=500, suspend=suspend)
    assert_agrees(measures(given)["availability"], truth, power=0.005)


def test_a_component_without_a_corrective_task_stays_failed():
    found = means(study({"a": part(4)}, horizon=10))
    assert (found["failures"], found["downtime"], found["reliability"]) == (1, 6, 0)


def test_planned_outages_are_downtime_and_instant_repairs_are_failures():
    planned = {"planned": rule({"age": 4}, "preventive")}
    found = means(study({"a": part(5, preventive={"time": 1})}, planned, horizon=20))
    assert (found["failures"], found["downtime"], found["reliability"]) == (0, 4, 1)
    found = means(study({"a": repaired(5, 0)}, horizon=20))
    assert (found["failures"], found["downtime"], found["reliability"]) == (3, 0, 0)


def test_a_cycle_ends_when_the_units_are_new_and_every_clock_is_at_zero():
    parts = {name: part(100, preventive={}) for name in "ab"}
    rules = {n: rule({"every": t}, "preventive", of=n) for n, t in (("a", 0.4), ("b", 0.6))}
    found = means(study(parts, rules, horizon="cycle"))
    assert [found[name] for name in ("span", "a.preventive", "b.preventive")] == pytest.approx(
        [1.2, 3, 2]
    )
