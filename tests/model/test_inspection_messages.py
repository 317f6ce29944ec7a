"""Inspections without meaning are refused, and a failure that nothing finds gets a warning."""

import pytest

import overhaul
from overhaul.errors import StudyError
from small_systems import evaluation, part, repaired, rule, study

LOOK = {"effect": "inspect"}
BLIND = {"effect": {"inspect": 0}}
SILENT = part(5, corrective={}, preventive={}, look=LOOK, blind=BLIND) | {"hidden": True}
YEARLY = rule({"every": 1}, "look")


def with_rules(horizon=12, **rules):
    return study({"pump": repaired(3, 0), "valve": SILENT}, rules, horizon=horizon, replications=2)


def scheduled(schedule, horizon=12, **when):
    return with_rules(horizon, one=rule({"schedule": schedule, **when}, "look"))


def alone(unit, **system):
    return study({"valve": unit | {"hidden": True}}, horizon=12, **system)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (scheduled("0110", step=1), "when.schedule: must have 11 digits, one for each multiple"),
        (scheduled("1" * 12, step=1), "before 12 ('final: true' stands for the horizon itself)"),
        (scheduled("111", 0.9, step=0.3), "must have 2 digits"),
        (scheduled("s", step=1) | {"variables": {"s": {"bits": 10}}}, "11 digits"),
        (scheduled(110), "needs quotes around its digits"),
        (scheduled("0120"), "must be made of the digits 0 and 1; got '0120'"),
        (scheduled("s") | {"parameters": {"s": "0110"}}, "got the number 110"),
        (scheduled("s") | {"variables": {"s": {"low": 1, "high": 2}}}, "a variable {bits: n}"),
        (scheduled("0110", "cycle"), "no cycle ever ends"),
        (with_rules("cycle", one=rule("final", "look")), "when.final: has no meaning"),
        (with_rules(one=rule({"age": 1, "final": True}, "look")), "final: goes with 'every' or"),
        (with_rules(one=rule({"every": 1, "step": 1}, "look")), "step: goes with 'schedule' only"),
        (with_rules(one=YEARLY | {"interrupt": True}), "an inspection cannot interrupt"),
        (with_rules(one=rule("failure", "look")), "known to have failed"),
        (with_rules(one=rule({"since_failure": -1}, "corrective")), "since_failure: must be 0 or"),
        (with_rules(one=rule({"found_working": "one"}, "look")), "without end: one -> one"),
        (with_rules(one=YEARLY, two=rule({"found_working": "on"}, "preventive")), "mean 'one'"),
        (
            with_rules(
                one=rule({"every": 1}, "preventive"), two=rule({"found_working": "one"}, "look")
            ),
            "the rule 'one' starts no inspection",
        ),
        (
            with_rules(one=YEARLY, two=rule({"found_working": "one"}, "corrective", of="pump")),
            "'pump' is not inspected by 'one'",
        ),
        (alone(part(5, corrective=LOOK)), "corrective.effect: cannot be 'inspect'"),
        (alone(part(5, look={"effect": {"inspect": 1.5}})), "must be from 0 to 1"),
        (alone(part(5, look={"effect": {"perfect": 0.5, "otherwise": "inspect"}})), "otherwise:"),
        (alone(part(5), jobs={"survey": LOOK | {"share": 1}}), "its own time and cost"),
        (alone(part(5, found={})), "'found' has another meaning"),
        (alone(part({"hjorth": {"slope": 0, "rate": 0, "decay": 1}})), "cannot both be 0"),
    ],
)
def test_refusals(given, words):
    with pytest.raises(StudyError) as caught:
        overhaul.check(given)
    assert words in str(caught.value)


@pytest.mark.parametrize(
    "rules",
    [
        {},
        {"one": rule("failure", "corrective")},
        {"one": rule({"since_failure": 2}, "corrective")},
        {"one": rule({"every": 1}, "corrective", "failed")},
        {"one": rule({"every": 1}, "look", "valve.failed >= 1 and time > 3")},
        {"one": rule({"every": 1}, "blind")},
        {"one": rule({"every": "inf"}, "look")},
        {"one": rule({"schedule": "000"}, "look")},
        {"one": rule("failure", "corrective", of="valve"), "two": rule({"rule": "one"}, "look")},
    ],
)
def test_a_failure_that_no_rule_can_find(rules):
    found = evaluation(with_rules(**rules))
    assert any("no rule can ever find a hidden failure of 'valve'" in w for w in found.warnings)
    assert found.measures["valve.found"].mean == 0


@pytest.mark.parametrize(
    "rules",
    [
        {"one": YEARLY},
        {"one": YEARLY, "two": rule({"every": 1}, "preventive", "age > 9")},
        {"one": rule("final", "look")},
        {"one": rule({"age": 7}, "preventive")},
        {"one": rule({"every": 6}, "corrective", "failed", "look")},
        {"one": rule("system_failure", "look", to="valve")},
        {"one": rule("failure", "look", of="pump", to="valve")},
        {"one": rule("failure", "corrective", of="pump"), "two": rule({"rule": "one"}, "look")},
    ],
)
def test_every_way_to_find_one(rules):
    found = evaluation(with_rules(**rules))
    assert not found.warnings
    assert found.measures["valve.found"].mean > 0


def test_an_inspection_where_nothing_is_hidden():
    given = study({"valve": SILENT | {"hidden": False}}, {"one": YEARLY}, horizon=12)
    assert "none of its components has 'hidden: true'" in overhaul.check(given).warnings[0]


def test_a_failure_that_is_soon_found_is_not_blamed_for_an_endless_cycle():
    overrides = ["simulation.horizon=cycle", "+simulation.max_events=10000"]
    with pytest.raises(StudyError, match="is never new together"):
        evaluation("k-of-n-inspection", *overrides, tau=6, m=0)


def test_an_optional_rule_of_a_family_may_be_deleted():
    overrides = ["~policy.rules.opportunity", "simulation.replications=200"]
    found = evaluation("k-of-n-inspection", *overrides, tau=12, m=0).measures
    assert found["opportunistic_inspection.count"].mean == 0 < found["downtime"].mean
