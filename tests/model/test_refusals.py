"""Models that cannot be simulated get one message, which names the rules or the component."""

import pytest

import overhaul
from overhaul.errors import StudyError
from small_systems import WEARING, evaluation, exponential, part, repaired, rule, study

UNIT = part(5, corrective={"time": 1}, preventive={}, patch={"effect": "minimal"})
FEW_EVENTS = "+simulation.max_events=20000"


def with_rules(horizon=50, **rules):
    return study({"pump": UNIT, "valve": UNIT}, rules, horizon=horizon)


def alone(unit, horizon=50, **system):
    return study({"pump": unit}, horizon=horizon, **system)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (
            with_rules(one=rule("failure", "patch"), two=rule("failure", "corrective")),
            ["'one' and 'two' contradict"],
        ),
        (
            with_rules(
                one=rule({"rule": "two"}, "preventive"), two=rule({"rule": "one"}, "preventive")
            ),
            ["without end", "one", "two"],
        ),
        (alone(part(5), downtime_cost="100/hour"), ["'hour' is neither", "as 100 per hour"]),
        (alone(part(5), downtime_cost="'x'"), ["system.downtime_cost", "got 'x'"]),
        (alone(part(5, "'x'"), structure="atleast(1, pump)"), ["pump.count", "got 'x'"]),
        (with_rules(one=rule({"rule": "one"}, "preventive")), ["without end", "one -> one"]),
        (with_rules(one=rule({"age": 2}, "preventiv")), ["rules.one.do", "'preventive'"]),
        (with_rules(one=rule({"age": 2}, "patch", of="pmup")), ["rules.one.of", "'pump'"]),
        (with_rules(one=rule({"age": 2}, "patch", "agee > 1")), ["rules.one.if", "'age'"]),
        (with_rules(one=rule({"every": 0}, "patch")), ["rules.one.when.every", "above 0"]),
        (with_rules(one=rule({"every": 1e-9}, "patch")), ["rules.one.when.every", "limit"]),
        (with_rules(one=rule({"age": 2}, "nothing")), ["rules.one", "would do nothing"]),
        (with_rules("cycle", one=rule({"times": [2]}, "patch")), ["no cycle ever ends", "'one'"]),
        (alone(part(0)), ["pump.life", "above 0"]),
        (alone(part(exponential(0))), ["pump.life.exponential.mean", "above 0"]),
        (alone(part(5, corective={})), ["pump.tasks", "'corrective'"]),
        (alone(part(5, 3), structure="atleast(4, pump)"), ["structure", "more than its 3"]),
        (alone(part(5, 2), standby={"g": {"of": "pump", "needed": 3}}), ["standby.g.needed"]),
        (alone(part(5) | {"hazard_factor": 2}), ["hazard_factor", "fixed life"]),
    ],
)
def test_refused_before_anything_is_simulated(given, words):
    with pytest.raises(StudyError) as refusal:
        overhaul.check(given)
    assert all(word in str(refusal.value) for word in words), refusal.value


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (
            with_rules(
                one=rule("failure", "patch", "age > 1"), two=rule("failure", "nothing", "age > 2")
            ),
            ["'one' and 'two' contradict", "at time 5"],
        ),
        (
            study({"pump": UNIT, "valve": repaired(1e-9, 0)}, horizon=50),
            ["20,000 events", "'valve'"],
        ),
        (
            study({"pump": UNIT, "valve": repaired(1e-9, 0)}, horizon=50, warm_up=10),
            ["20,000 events", "'valve'"],
        ),
        (
            with_rules(one=rule({"intervals": {"first": 1, "ratio": 0.5}}, "patch", of="valve")),
            ["20,000 events", "'valve'"],
        ),
        (alone(part(5), "cycle"), ["no renewal cycle", "'pump' fails and stays failed"]),
        (alone(repaired(WEARING, 1, 2), "cycle"), ["no renewal cycle", "pump", "never new"]),
        (alone(part(WEARING) | {"hazard_factor": "pump.down - 1"}), ["hazard_factor", "negative"]),
        (with_rules(one=rule({"age": 2}, "patch", "1 / repairs")), ["rules.one.if", "finite"]),
    ],
)
def test_stopped_while_simulating(given, words):
    with pytest.raises(StudyError) as refusal:
        evaluation(given, FEW_EVENTS)
    assert all(word in str(refusal.value) for word in words), refusal.value


def planned(effect, when, guard=None):
    unit = part(WEARING, corrective={}, preventive={"effect": effect})
    return study(
        {"pump": unit}, {"one": rule(when, "preventive", guard)}, horizon=50, replications=2
    )


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (
            with_rules(one=rule({"age": 2}, "patch"), two=rule({"age": 2}, "preventive")),
            "'one' and 'two' contradict",
        ),
        (alone(part(5, corrective={"effect": "minimal"})), "failures of pump pile up"),
        (
            alone(part(WEARING, corrective={"effect": {"quasi_renewal": {"life": 0.5}}}), 5000),
            "failures of pump pile up",
        ),
        (planned({"kijima_1": 0.5}, {"age": 10}), "rule 'one' pile up"),
        (alone(part(5, 2), standby={"g": {"of": "pump"}}), "standby group 'g'"),
    ],
)
def test_warnings(given, words):
    assert any(words in warning for warning in evaluation(given).warnings)


def test_sound_models_get_no_warning():
    assert not evaluation(planned({"kijima_2": 0.5}, {"age": 10})).warnings
    assert not evaluation(planned({"kijima_1": 0.5}, {"age": 10}, "services < 3")).warnings
    pair = alone(part(5, 2), structure="atleast(1, pump)", standby={"g": {"of": "pump"}})
    assert not overhaul.check(pair).warnings
