"""Each trigger and guard, on histories that can be worked out by hand."""

import math

import pytest

from small_systems import WEARING, history, means, part, repaired, rule, study, times_of

MINIMAL = {"effect": "minimal"}
LONG = 1000


def starts(when, guard=None, *, life=LONG, horizon=20, **task):
    unit = part(life, corrective=MINIMAL, work=task)
    events = history(study({"a": unit}, {"r": rule(when, "work", guard)}, horizon=horizon))
    return times_of(events, "started", task="work")


@pytest.mark.parametrize(
    ("when", "task", "expected"),
    [
        ({"age": 6}, {"time": 1}, [6, 13]),
        ({"age": 6}, MINIMAL, [6]),
        ({"age": 8}, {"effect": {"age_reduction": 0.5}}, [8, 12, 16]),
        ({"age": "inf"}, {}, []),
        ({"every": 6}, {"time": 1}, [6, 12, 18]),
        ({"every": 4}, {"time": 5}, [4, 12]),
        ({"every": 6, "offset": 1}, {}, [1, 7, 13, 19]),
        ({"times": [15, 0, 2.5, 30]}, {}, [0, 2.5, 15]),
        ({"cycle_time": 6}, {"time": 1}, [6, 13]),
        ({"intervals": [5, 3, 2]}, MINIMAL | {"time": 1}, [5, 9, 12]),
        ({"intervals": [5, 3, 2]}, {"effect": {"kijima_2": 0.1}}, [5, 8, 10]),
    ],
)
def test_triggers_of_age_and_calendar(when, task, expected):
    assert starts(when, **task) == pytest.approx(expected)


def test_shrinking_intervals_start_again_after_a_renewal():
    unit = part(LONG, service=MINIMAL, new={})
    rules = {"r": rule({"intervals": {"first": 8, "ratio": 0.5}}, "service", "services < 2", "new")}
    events = history(study({"a": unit}, rules, horizon=27))
    assert times_of(events, "started", task="service") == [8, 12, 22, 26]
    assert times_of(events, "started", task="new") == [14]


def test_a_hazard_limit():
    # The hazard rate is age / 5000, and four times that once lives are halved.
    assert starts({"hazard": 0.01}, life=WEARING, horizon=120) == pytest.approx([50, 100])
    shrinking = {"quasi_renewal": {"life": 0.5}}
    found = starts({"hazard": 0.01}, life=WEARING, horizon=64, effect=shrinking)
    assert found == pytest.approx([50, 62.5])


def test_a_reliability_limit_counts_from_the_last_work():
    found = starts({"reliability": math.exp(-1)}, life=WEARING, horizon=180, **MINIMAL)
    assert found == pytest.approx([100, 100 * 2**0.5, 100 * 3**0.5])


@pytest.mark.parametrize(
    ("guard", "expected"),
    [
        ("age >= 6", [6, 12, 18]),
        ("age > 6", [9, 18]),
        ("cycle_time >= 7", [9, 18]),
        ("time > 10 and not time == 15", [12, 18]),
        ("max(age, 1) ^ 2 / 4 - 1 >= abs(-8) or floor(log(exp(time + 0.5))) == 3", [3, 9, 15]),
        ("age != 3 if time < 10 else ceil(sqrt(min(age, 4))) < 2", [6]),
    ],
)
def test_guards_on_age_and_time(guard, expected):
    assert starts({"every": 3}, guard) == expected


def test_a_guard_on_repairs_since_renewal():
    unit = part(2, patch={"effect": {"kijima_2": 0}}, corrective={})
    events = history(study({"a": unit}, {"r": rule("failure", "patch", "repairs < 2")}, horizon=13))
    assert times_of(events, "started", task="corrective") == [6, 12]


def test_failures_wait_until_two_in_a_group_have_failed():
    parts = {name: part(life, corrective={}) for name, life in (("a", 2), ("b", 5), ("c", 50))}
    rules = {
        "wait": rule("failure", "nothing", "a.failed + b.failed < 2"),
        "fix": rule("failure", "visit", "failed and system.failed >= 2", to="all"),
    }
    jobs = {"visit": {"time": 1}}
    events = history(study(parts, rules, horizon=9, structure="a or b or c", jobs=jobs))
    assert times_of(events, "left_failed") == [2, 8]
    assert [(e.time, e.component) for e in events if e.kind == "started"] == [(5, "a"), (5, "b")]


def test_a_system_failure_outranks_a_failure():
    parts = {n: part(life, corrective={"time": 5}, rush={}) for n, life in (("a", 2), ("b", 3))}
    rules = {"usual": rule("failure", "corrective"), "urgent": rule("system_failure", "rush")}
    events = history(study(parts, rules, horizon=4, structure="a or b"))
    assert [(e.component, e.task) for e in events if e.kind == "started"] == [
        ("a", "corrective"),
        ("b", "rush"),
    ]


def test_a_failure_is_an_opportunity_for_the_others():
    parts = {"a": repaired(4, 0), "b": part(LONG, preventive={})}
    rules = {"r": rule("failure", "preventive", "age >= 7", of="a", to="b")}
    found = history(study(parts, rules, horizon=20))
    assert times_of(found, "started", "b") == [8, 16]
    assert times_of(found, "started", "a") == [4, 8, 12, 16]


def test_a_rule_follows_another_only_when_that_starts_something():
    parts = {name: part(LONG, preventive={}) for name in "ab"}
    rules = {
        "lead": rule({"every": 3}, "preventive", "age >= 6", of="a"),
        "follow": rule({"rule": "lead"}, "preventive", to="b"),
    }
    assert times_of(history(study(parts, rules, horizon=13)), "started", "b") == [6, 12]


@pytest.mark.parametrize(
    ("interrupt", "effect", "downtime", "planned"),
    [(False, "replace", 6, 0), (True, "replace", 3, 1), (True, "none", 6, 1)],
)
def test_interrupting_a_repair(interrupt, effect, downtime, planned):
    unit = part(4, corrective={"time": 6}, preventive={"time": 1, "effect": effect})
    rules = {"r": rule({"times": [6]}, "preventive", interrupt=interrupt)}
    found = means(study({"a": unit}, rules, horizon=10.5))
    assert (found["downtime"], found["a.preventive"]) == (downtime, planned)


@pytest.mark.parametrize(
    ("job", "downtime", "cost"),
    [
        ({"time": 2, "cost": 100}, 2, 100),
        ({"time": "longest", "share": 0.5}, 3, 0.5 * (40 + 6)),
        ({"time": 1, "cost": "7 * time + b.age", "share": 1}, 1, 28 + 4 + 40 + 6),
    ],
)
def test_a_joint_job_has_its_own_time_and_price(job, downtime, cost):
    parts = {
        "a": part(4, corrective={"time": 1, "cost": 40}, preventive={"time": 9, "cost": 1}),
        "b": part(LONG, corrective={"time": 9, "cost": 500}, preventive={"time": 3, "cost": 6}),
    }
    rules = {"r": rule("failure", "both", of="a", to="all")}
    found = means(study(parts, rules, horizon="cycle", jobs={"both": job}))
    assert (found["downtime"], found["cost"], found["both.count"]) == (downtime, cost, 1)


def test_prices_of_downtime_failures_and_time():
    unit = part(4, corrective={"time": 1, "cost": "100 * exp(-0.1 * time) if time < 5 else 3"})
    parts = {"a": unit | {"downtime_cost": 20}}
    found = means(study(parts, horizon=9.5, downtime_cost=1000, failure_cost=7))
    assert found["cost"] == pytest.approx(100 * math.exp(-0.4) + 3 + 1.5 * 1020 + 2 * 7)
