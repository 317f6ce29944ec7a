"""Hidden failures and inspections: histories worked out by hand, closed forms and Markov chains."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate

from small_systems import (
    WEARING,
    WEARING_LAW,
    exponential,
    history,
    means,
    measures,
    part,
    repaired,
    rule,
    stationary,
    study,
    times_of,
    weibull,
)
from support import assert_agrees

LOOK = {"effect": "inspect"}
MINIMAL = {"effect": "minimal"}


def hidden(life, count=1, **tasks):
    return part(life, count, **({"corrective": {}, "look": LOOK} | tasks)) | {"hidden": True}


def every(period, do="look", *more, **keys):
    return rule({"every": period}, do, *more, **keys)


def test_a_hidden_failure_waits_for_an_inspection_and_does_not_age():
    unit = hidden(3, corrective={"cost": 100}, look=LOOK | {"cost": 1}) | {"downtime_cost": 1000}
    source = study({"a": unit}, {"r": every(5)}, horizon=14)
    events = history(source)
    assert times_of(events, "failed_hidden") == [3, 8, 13]
    assert [(e.time, e.age) for e in events if e.kind == "found"] == [(5, 3), (10, 3)]
    found = means(source)
    assert (found["failures"], found["downtime"], found["a.found"]) == (3, 5, 2)
    assert found["cost"] == 2 * 101 + 5000


@pytest.mark.parametrize(
    ("when", "times"),
    [
        ({"every": 5, "final": True}, [5, 10, 12]),
        ({"every": 4, "final": True}, [4, 8, 12]),
        ({"every": 4}, [4, 8]),
        ({"every": 1.2, "final": True}, [1.2 * n for n in range(1, 11)]),
        ({"every": 20, "final": True}, [12]),
        ({"times": [1, 12], "final": True}, [1, 12]),
        ("final", [12]),
        ({"schedule": "01001000001", "step": 1, "final": True}, [2, 5, 11, 12]),
        ({"schedule": "01", "step": 5}, [10]),
        ({"schedule": "101"}, [3, 9]),
        ({"schedule": "000"}, []),
    ],
)
def test_when_inspections_fall(when, times):
    source = study({"a": hidden(100)}, {"r": rule(when, "look")}, horizon=12)
    assert times_of(history(source), "found_working") == pytest.approx(times)
    assert means(source)["a.look"] == len(times)


def test_a_schedule_may_be_a_parameter_and_counts_from_before_the_warm_up():
    rules = {"r": rule({"schedule": "plan", "step": 2, "final": True}, "look")}
    source = study({"a": hidden(100)}, rules, horizon=5, warm_up=3)
    source["parameters"] = {"plan": "'101'"}
    assert times_of(history(source), "found_working") == [2, 6, 8]
    assert times_of(history(source, plan="010"), "found_working") == [4, 8]
    assert means(source)["a.look"] == 2


@pytest.mark.parametrize("time", [0, 2])
def test_what_the_final_inspection_finds_is_charged(time):
    unit = hidden(3, corrective={"time": time, "cost": 100}, look=LOOK | {"time": time, "cost": 1})
    found = means(study({"a": unit}, {"r": rule("final", "look")}, horizon=10, replications=3))
    assert (found["cost"], found["downtime"], found["span"]) == (101, 7, 10)


def test_a_failure_goes_before_the_inspection_of_the_same_instant():
    assert times_of(history(study({"a": hidden(5)}, {"r": every(5)}, horizon=6)), "found") == [5]


@pytest.mark.parametrize(
    "guard", ["working", "not failed", "a.working == 1", "system.failed + a.down == 0", "age == 5"]
)
def test_a_guard_does_not_see_a_hidden_failure(guard):
    source = study({"a": hidden(3)}, {"r": every(5, "look", guard)}, horizon=6)
    assert times_of(history(source), "found") == [5]


def test_a_price_does_see_it():
    unit = hidden(3, look=LOOK | {"cost": "age + 10 * failed + 100 * a.down + 1000 * working"})
    assert means(study({"a": unit}, {"r": every(5)}, horizon=6))["cost"] == 113


def test_age_replacement_keeps_its_date_and_finds_the_failure():
    unit = hidden(WEARING, corrective={"cost": 1000}, preventive={"cost": 1})
    rules = {"r": rule({"age": 80}, "preventive")}
    found = measures(study({"a": unit}, rules, horizon="cycle", replications=50_000))
    assert (found["span"].mean, found["cost"].mean) == pytest.approx((80, 1))
    waited = integrate.quad(WEARING_LAW.cdf, 0, 80)[0]
    assert_agrees(found["a.found"], WEARING_LAW.cdf(80), power=0.03)
    assert_agrees(found["a.time_since_fault"], waited, power=0.03)
    assert_agrees(found["a.conditional_time_since_fault"], waited / WEARING_LAW.cdf(80), power=0.03)


def test_inspections_by_operating_time_keep_their_spacing_after_a_minimal_repair():
    rules = {"r": rule({"intervals": {"first": 70, "ratio": 1}}, "look")}
    events = history(study({"a": hidden(WEARING, corrective=MINIMAL)}, rules, horizon=400))
    assert len(times_of(events, "found")) > 1
    looks = sorted(times_of(events, "found") + times_of(events, "found_working"))
    assert looks == pytest.approx([70, 140, 210, 280, 350])


def test_a_task_without_effect_finds_nothing():
    rules = {"r": every(4, "wash"), "s": rule({"times": [9]}, "look", "age == 7")}
    source = study({"a": hidden(3, wash={"effect": "none", "time": 1})}, rules, horizon=10)
    assert times_of(history(source), "found") == [9]


def test_only_a_unit_found_working_by_that_rule_gets_the_task():
    parts = {"a": hidden(3, preventive={}), "b": hidden(100, preventive={})}
    rules = {
        "major": every(5),
        "minor": rule({"times": [1]}, "look"),
        "then": rule({"found_working": "major"}, "preventive"),
    }
    started = [(e.component, e.task, e.time) for e in history(study(parts, rules, horizon=6))]
    assert [s for s in dict.fromkeys(started) if s[1] != "look" and s[1]] == [
        ("a", "corrective", 5),
        ("b", "preventive", 5),
    ]


@pytest.mark.parametrize("time", [0, 1])
def test_all_findings_of_a_job_come_before_any_response(time):
    rules = {
        "r": every(5, "survey"),
        "both": rule("failure", "overhaul", "system.failed == 2", to="all"),
    }
    jobs = {"survey": LOOK | {"time": time, "cost": 1}, "overhaul": {"time": 1, "cost": 10}}
    found = means(study({"a": hidden(3), "b": hidden(4)}, rules, horizon=8, jobs=jobs))
    assert (found["cost"], found["a.corrective"], found["b.corrective"]) == (11, 0, 0)


def test_a_system_failure_shows_only_through_a_rule():
    parts = {"a": hidden(3), "b": hidden(4)}
    rules = {"r": rule("system_failure", "look", to="all")}
    events = history(study(parts, rules, horizon=5, structure="a or b"))
    assert times_of(events, "found") == [4, 4]
    assert not times_of(history(study(parts, horizon=5, structure="a or b")), "found")


def test_an_inspection_passes_over_a_known_failure_and_leaves_its_repair_alone():
    parts = {"hard": repaired(4, 1), "soft": hidden(3)}
    rules = {"r": rule("failure", "survey", of="hard", to="all")}
    found = means(study(parts, rules, horizon=6, jobs={"survey": LOOK}))
    assert (found["hard.corrective"], found["soft.downtime"], found["survey.count"]) == (1, 1, 1)


@pytest.mark.parametrize("chance", [1, 0.7, 0.3])
def test_probability_of_detection(chance):
    """A failure waits for the rest of its interval, and a whole one for each miss."""
    unit = hidden(exponential(10), look={"effect": {"inspect": chance}})
    found = measures(study({"a": unit}, {"r": every(4)}, horizon="cycle", replications=200_000))
    waits = 4 / -math.expm1(-0.4) - 10 + 4 * (1 / chance - 1)
    assert_agrees(found["a.conditional_time_since_fault"], waits, power=0.015)
    assert_agrees(found["availability"], 10 / (10 + waits), power=0.008)
    assert_agrees(found["a.time_since_fault"], waits / ((10 + waits) / 4), power=0.02)


@pytest.mark.parametrize("task", ["look", "survey"])
def test_an_inspection_takes_time_and_may_miss(task):
    """Periods of 5 begin with an inspection of 1: a chain of the state as each inspection ends."""
    look = {"effect": {"inspect": 0.8}, "time": 1}
    source = study(
        {"a": hidden(exponential(10), look=look)},
        {"r": every(5, task)},
        horizon=2000,
        warm_up=100,
        replications=1000,
        jobs={"survey": look},
    )
    fails = -math.expm1(-0.4)
    works = 0.8 / (0.8 + 0.2 * fails)
    assert_agrees(measures(source)["availability"], works * 10 * fails / 5, power=0.005)


def test_inspection_at_another_components_failure():
    parts = {"hard": repaired(exponential(5), 0), "soft": hidden(exponential(10))}
    parts["soft"]["tasks"]["look"] = {"effect": {"inspect": 0.5}}
    rules = {"r": rule("failure", "look", of="hard", to="soft")}
    found = measures(study(parts, rules, horizon=2000, warm_up=100, replications=1000))
    assert_agrees(found["availability"], 10 / (10 + 5 / 0.5), power=0.015)


def test_a_spare_that_failed_while_waiting_is_found_when_it_is_called():
    def moves(state):
        main, spare = state
        if main == "up":
            yield ("down", "repair" if spare == "hidden" else spare), 1 / 10
        else:
            yield ("up", spare), 1 / 2
        if spare == "up":
            yield ((main, "hidden"), 0.5 / 8) if main == "up" else ((main, "repair"), 1 / 8)
        if spare == "repair":
            yield (main, "up"), 1 / 3

    shares = stationary(("up", "up"), moves)
    parts = {
        "main": repaired(exponential(10), exponential(2)),
        "spare": hidden(exponential(8), corrective={"time": exponential(3)}),
    }
    group = {"pair": {"of": ["main", "spare"], "ageing": 0.5, "revert": True}}
    source = study(
        parts,
        horizon=2000,
        warm_up=100,
        replications=1000,
        structure="main or spare",
        standby=group,
    )
    assert_agrees(measures(source)["downtime"], 2000 * shares["down", "repair"], power=0.025)


def test_a_shock_fails_units_unnoticed_until_the_system_fails():
    shocks = {"storm": {"interval": 2, "fails": "all"}}
    rules = {"r": rule("system_failure", "look", to="all")}
    source = study(
        {"a": hidden(100, 3)}, rules, horizon=5, structure="atleast(2, a)", shocks=shocks
    )
    found = means(source)
    assert (found["failures"], found["a.corrective"], found["a.look"]) == (2, 6, 6)


def test_a_deferred_repair_counts_from_the_finding_and_downtime_runs_on():
    rules = {"r": every(5), "later": rule({"since_failure": 7}, "corrective")}
    source = study({"a": hidden(3) | {"downtime_cost": 1}}, rules, horizon=14)
    assert times_of(history(source), "started") == [12]
    assert means(source)["cost"] == 9


def test_an_earlier_repair_cancels_the_deadline():
    rules = {"early": rule({"times": [4]}, "corrective")}
    rules["later"] = rule({"since_failure": 5}, "corrective")
    source = study({"a": repaired(3, 0)}, rules, horizon=13)
    assert times_of(history(source), "started") == [4, 12]


def test_a_fixed_dispatch_interval():
    """The second of a pair stops the system if it fails within the interval; both are renewed."""
    rules = {
        "dispatch": rule({"since_failure": 4}, "corrective"),
        "grounded": rule("system_failure", "restore", to="all"),
    }
    source = study(
        {"a": repaired(exponential(10), 0, 2)},
        rules,
        horizon="cycle",
        replications=50_000,
        structure="atleast(1, a)",
        jobs={"restore": {}},
    )
    second = -math.expm1(-0.4)
    found = measures(source | {"outputs": {"rate": "failures / span"}})
    assert_agrees(found["rate"], second / (5 + 10 * second), power=0.02)


def test_dispatch_rules_for_a_combination_of_faults():
    """One fault waits for a random interval; at a second, both are repaired at once."""

    def moves(state):
        for index, life in enumerate((10, 20)):

            def becomes(value, index=index):
                return tuple(value if i == index else each for i, each in enumerate(state))

            if state[index] == "up":
                yield ("repair",) * 2 if state[1 - index] != "up" else becomes("waits"), 1 / life
            else:
                yield (becomes("repair"), 1 / 6) if state[index] == "waits" else (becomes("up"), 1)

    parts = {n: repaired(exponential(life), exponential(1)) for n, life in (("a", 10), ("b", 20))}
    rules = {
        "dispatch": rule({"since_failure": exponential(6)}, "corrective"),
        "own": rule("failure", "corrective", "system.failed == 2"),
        "other": rule("failure", "corrective", "failed", to="all"),
    }
    source = study(parts, rules, horizon=2000, warm_up=100, replications=1000, structure="a or b")
    found, shares = measures(source), stationary(("up", "up"), moves)
    assert_agrees(found["downtime"], 2000 * shares["repair", "repair"], power=0.03)
    waiting = sum(share for state, share in shares.items() if state[0] != "up")
    assert_agrees(found["a.downtime"], 2000 * waiting, power=0.012)


@settings(max_examples=50, derandomize=True, deadline=None)
@given(
    count=st.integers(1, 4),
    needed=st.integers(1, 4),
    period=st.floats(0.5, 30),
    chance=st.sampled_from([1, 0.5]),
    time=st.sampled_from([0, 0.3, exponential(1)]),
    task=st.sampled_from(["look", "survey"]),
    repair=st.sampled_from([{}, MINIMAL, {"time": 0.7}]),
    extra=st.sets(st.sampled_from(["opportunity", "worn", "aged", "deferred"])),
    system=st.sampled_from(
        [
            {},
            {"suspend": True},
            {"standby": {"g": {"of": "a", "ageing": 0.5, "switch": 0.8}}},
            {"shocks": {"s": {"interval": exponential(6), "fails": "a", "probability": 0.6}}},
        ]
    ),
)
def test_every_history_adds_up(count, needed, period, chance, time, task, repair, extra, system):
    look = {"effect": {"inspect": chance}, "time": time}
    extras = {
        "opportunity": rule("system_failure", task, to="all"),
        "worn": rule({"found_working": "r"}, "preventive", "age > 3"),
        "aged": rule({"age": 6}, "preventive"),
        "deferred": rule({"since_failure": 1.5}, "corrective"),
    }
    source = study(
        {"a": hidden(weibull(5, 1.5), count, look=look, corrective=repair, preventive={})},
        {"r": rule({"every": period, "final": True}, task)} | {n: extras[n] for n in extra},
        horizon=40,
        structure=f"atleast({min(needed, count)}, a)",
        jobs={"survey": look},
        **system,
    )
    unnoticed, down_since, waits, downtime = {}, {}, [], 0
    for event in history(source):
        unit = event.component
        if event.kind == "failed_hidden":
            assert unit not in down_since
            unnoticed[unit] = event
        elif event.kind == "found":
            failure = unnoticed.pop(unit)
            assert event.age == failure.age
            waits.append(event.time - failure.time)
        elif event.kind in ("missed", "found_working"):
            assert (unit in unnoticed) == (event.kind == "missed")
            assert event.kind != "missed" or chance < 1
        elif event.kind == "started" and event.task != task:
            assert unit not in unnoticed
        if unit and not event.working:
            down_since.setdefault(unit, event.time)
        elif unit:
            downtime += event.time - down_since.pop(unit, event.time)
        assert event.system_up == (count - len(down_since) >= min(needed, count))
    found = means(source)
    assert found["a.found"] == len(waits)
    assert found["a.conditional_time_since_fault"] == pytest.approx(np.mean(waits or [0]))
    downtime += sum(40 - since for since in down_since.values())
    assert found["a.downtime"] == pytest.approx(downtime)


@pytest.mark.parametrize("time", [0, 2])
@pytest.mark.parametrize("as_job", [False, True])
def test_a_second_inspection_passes_over_what_the_first_has_just_found(time, as_job):
    second = {"test": LOOK | {"time": time, "cost": 5}}
    valve = part(4, corrective={"time": 1}, glance=LOOK, **({} if as_job else second))
    parts = {"motor": repaired(10, 0), "valve": valve | {"hidden": True}}
    rules = {task: rule("failure", task, of="motor", to="valve") for task in ("glance", "test")}
    found = means(study(parts, rules, horizon=14, jobs=second if as_job else {}))
    assert (found["valve.corrective"], found["valve.downtime"], found["cost"]) == (1, 11 - 4, 0)


@pytest.mark.parametrize("time", [0, 2])
def test_a_task_without_effect_leaves_a_failure_just_found_its_repair(time):
    clean = {"effect": "none", "time": time, "cost": 5}
    valve = part(4, corrective={"time": 1}, clean=clean) | {"hidden": True}
    rules = {
        "round": rule({"times": [10]}, "look"),
        "tidy": rule({"found_working": "round"}, "clean", of="motor", to="valve"),
    }
    given = study({"motor": part(100), "valve": valve}, rules, horizon=14, jobs={"look": LOOK})
    found = means(given)
    assert (found["valve.corrective"], found["valve.downtime"], found["cost"]) == (1, 11 - 4, 5)
