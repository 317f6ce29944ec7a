"""Simultaneous events: completions, failures, planned work, and then by name."""

import pytest

from small_systems import history, means, part, repaired, rule, study, times_of


def test_a_completion_goes_before_a_failure():
    parts = {"z": repaired(3, 2), "a": repaired(5, 1)}
    assert means(study(parts, horizon=5.5, structure="a or z"))["failures"] == 0


@pytest.mark.parametrize("suspend", [False, True])
@pytest.mark.parametrize("when", [{"age": 0.3}, {"every": 0.3}, {"times": ["0.1 * 3"]}])
def test_a_failure_goes_before_planned_work_even_through_rounding(when, suspend):
    unit = part("0.1 + 0.2", corrective={"time": 1}, preventive={})
    given = study({"a": unit}, {"planned": rule(when, "preventive")}, horizon=1, suspend=suspend)
    found = means(given)
    assert (found["a.corrective"], found["a.preventive"]) == (1, 0)


def test_planned_work_finds_a_unit_whose_repair_ends_at_that_instant():
    unit = part(3, corrective={"time": 2}, preventive={})
    given = study({"a": unit}, {"planned": rule({"every": 5}, "preventive")}, horizon=6)
    assert means(given)["a.preventive"] == 1


@pytest.mark.parametrize("suspend", [False, True])
def test_components_go_by_name(suspend):
    parts = {name: repaired(2, 1) for name in ("c", "a", "b")}
    events = history(study(parts, horizon=2.5, suspend=suspend))
    assert [event.component for event in events if event.kind == "failed"] == ["a", "b", "c"]


def test_rules_go_by_name_whatever_their_triggers():
    unit = part(100, wash={"time": 1}, paint={"time": 1})
    rules = {"second": rule({"age": 5}, "wash"), "first": rule({"every": 5}, "paint")}
    events = history(study({"a": unit}, rules, horizon=7))
    assert [event.rule for event in events if event.kind == "started"] == ["first"]


def test_an_event_at_the_end_of_the_warm_up_is_measured_and_one_at_the_horizon_is_not():
    given = study({"a": repaired(5, 0)}, warm_up=5, horizon=10)
    assert means(given)["failures"] == 2
    assert times_of(history(given), "failed") == [5, 10]
