import math

import pytest

from small_systems import (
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


def crews(count=1, **more):
    return {"fitters": {"count": count, **more}}


@pytest.mark.parametrize("count", [1, 2, 3])
def test_the_machine_repairman_queue(count):
    machines, load, span = 8, 3 / 10, 5000
    weights = [
        math.perm(machines, n) * load**n / math.prod(min(k, count) for k in range(1, n + 1))
        for n in range(machines + 1)
    ]

    def mean_of(function):
        return sum(function(n) * weight for n, weight in enumerate(weights)) / sum(weights)

    parts = {"m": repaired(exponential(10), exponential(3), machines)}
    given = study(parts, horizon=span, warm_up=200, replications=200, crews=crews(count))
    found = measures(given | {"system": given["system"] | {"structure": "atleast(4, m)"}})
    assert_agrees(found["m.downtime"], span * mean_of(lambda n: n), power=0.01)
    assert_agrees(found["crew_wait"], span * mean_of(lambda n: max(n - count, 0)), power=0.04)
    busy = mean_of(lambda n: min(n, count)) / count
    assert_agrees(found["fitters.utilisation"], busy, power=0.01)
    assert_agrees(found["availability"], mean_of(lambda n: n <= 4), power=0.03)


@pytest.mark.parametrize("priorities", [(0, 0), (1, 0), (-1, 2)])
def test_priorities_follow_their_markov_chain(priorities):
    lives, repairs = {"a": 10, "b": 8}, {"a": 2, "b": 4}
    priority = dict(zip("ab", priorities, strict=True))

    def moves(line):
        """The first in line is under repair, and is never put aside."""
        for name in "ab":
            waiting = sorted([*line[1:], name], key=lambda each: -priority[each])
            yield (*line[:1], *waiting), (2 - line.count(name)) / lives[name]
        if line:
            yield line[1:], 1 / repairs[line[0]]

    shares = stationary((), moves)
    parts = {
        name: part(
            exponential(lives[name]),
            2,
            corrective={"time": exponential(repairs[name]), "priority": priority[name]},
        )
        for name in "ab"
    }
    found = measures(study(parts, horizon=5000, warm_up=200, replications=200, crews=crews()))
    for name in "ab":
        waiting = sum(share * line[1:].count(name) for line, share in shares.items())
        assert_agrees(found[f"{name}.crew_wait"], 5000 * waiting, power=0.02)


def test_cycles_give_the_long_run_of_one_crew():
    """Only a job renews both at once, so this has one: it follows the system's failure."""
    parts = {"m": part(exponential(10), 2)}
    rules = {"both": rule("system_failure", "renewal", to="all")}
    jobs = {"renewal": {"time": 5}}
    more = {"jobs": jobs, "crews": crews(), "structure": "atleast(1, m)"}
    found = measures(study(parts, rules, horizon="cycle", replications=20000, **more))
    assert_agrees(found["fitters.utilisation"], 5 / (10 / 2 + 10 + 5), power=0.02)


def test_enough_crews_and_spares_change_nothing():
    tasks = {"corrective": {"time": exponential(9)}, "preventive": {}}
    parts = {"a": part(weibull(50, 2), 3, **tasks), "b": part(30, **tasks)}
    rules = {"block": rule({"every": 30}, "preventive")}
    common = {"horizon": 2000, "replications": 50, "structure": "atleast(2, a, b)"}
    plain = means(study(parts, rules, **common))
    spares = {"shelf": {"of": "all", "stock": 4}}
    served = means(study(parts, rules, crews=crews(4), spares=spares, **common))
    assert {name: served[name] for name in plain} == pytest.approx(plain, rel=1e-12)
    assert served["crew_wait"] == served["spare_wait"] == 0


def test_of_those_struck_together_the_most_urgent_goes_first():
    parts = {"a": repaired(1000, 2), "b": part(1000, corrective={"time": 3, "priority": 1})}
    shocks = {"storm": {"interval": 10, "fails": "all"}}
    events = history(study(parts, horizon=19, shocks=shocks, crews=crews()))
    assert [(e.component, e.time) for e in events if e.kind == "work_began"] == [
        ("b", 10),
        ("a", 13),
    ]


def test_no_crew_is_held_while_its_task_waits_for_a_spare():
    parts = {"a": repaired(10, 2), "b": repaired(12, 6)}
    spares = {"shelf": {"of": "a", "stock": 0, "lead_time": 5}}
    found = means(study(parts, horizon=25, spares=spares, crews=crews()))
    waits = [found[f"{name}.{what}_wait"] for name in "ab" for what in ("spare", "crew")]
    assert waits == [5, 3, 0, 0]


def test_a_job_takes_one_crew_for_all_its_members():
    parts = {"a": repaired(8, 5), "b": part(1000, 2)}
    rules = {"look": rule({"times": [10]}, "survey", to="b")}
    jobs = {"survey": {"effect": "inspect", "time": 4}}
    given = study(parts, rules, horizon=20, jobs=jobs, crews=crews())
    assert times_of(history(given), "found_working") == [17, 17]
    found = means(given)
    assert (found["b.crew_wait"], found["fitters.utilisation"]) == (2 * 3, (5 + 4) / 20)


def test_crews_may_part_the_work_by_task():
    parts = {"a": repaired(10, 5), "b": part(1000, 2, preventive={"time": 1})}
    both = {"repairers": {"tasks": "corrective"}, "planners": {"tasks": "preventive"}}
    given = study(parts, {"p": rule({"times": [11]}, "preventive")}, horizon=20, crews=both)
    assert times_of(history(given), "finished") == [12, 13, 15]


def test_an_interruption_frees_the_crew_for_the_next_in_line():
    parts = {"a": part(10, corrective={"time": 50}, swap={"time": 1}), "b": repaired(11, 2)}
    rules = {"swap": rule({"times": [13]}, "swap", interrupt=True)}
    events = history(study(parts, rules, horizon=20, crews=crews()))
    assert times_of(events, "work_began") == [10, 13, 15]


def test_a_guard_can_put_off_work_until_a_crew_is_free():
    parts = {"a": repaired(9, 5), "b": part(1000, preventive={"time": 1})}
    rules = {"p": rule({"every": 2}, "preventive", "age >= 10 and fitters.free > 0")}
    events = history(study(parts, rules, horizon=20, crews=crews()))
    assert times_of(events, "started", "b") == [14]
