"""What holds in the trace of any study drawn from every law, effect, trigger and capability."""

import itertools
import random
from collections import Counter

import pytest

import overhaul
from overhaul.study.laws import Law
from overhaul.study.policy import Trigger
from overhaul.study.system import Effect, System
from small_systems import exponential, means, rule, study, weibull

HORIZON = 60
LAWS = {
    "exponential": {"mean": 6},
    "weibull": {"scale": 6, "shape": 2, "location": 1},
    "gamma": {"shape": 0.7, "scale": 8},
    "lognormal": {"mean": 6, "sd": 3},
    "normal": {"mean": 5, "sd": 4},
    "uniform": {"low": 1, "high": 9},
    "triangular": {"low": 2, "mode": 3, "high": 12},
    "hjorth": {"slope": 0.02, "rate": 0.1, "decay": 1},
    "fixed": 6,
}
EFFECTS = {
    **dict.fromkeys(("replace", "minimal", "none"), True),
    **dict.fromkeys(("inspect", "perfect", "age_reduction", "kijima_1", "kijima_2"), 0.5),
    "quasi_renewal": {"life": 0.9, "repair": 1.1},
}
TRIGGERS = {
    **dict.fromkeys(("failure", "system_failure"), True),
    **dict.fromkeys(("age", "every", "cycle_time", "operating_time"), 3),
    **dict.fromkeys(("rule", "found_working"), "looking"),
    "hazard": 0.2,
    "reliability": 0.7,
    "intervals": [2, 1, 3],
    "times": [6, 12, 31],
    "schedule": "01101",
    "recovery": 2,
    "since_failure": exponential(2),
    "warning": {"distance": 1, "missed": 0.2},
    "system_warning": {"precision": 2},
}
CAPABILITIES = {
    "suspend": True,
    "standby": {"pair": {"of": "a", "ageing": 0.5, "switch": 0.8}},
    "shocks": {"storm": {"interval": weibull(9, 2), "fails": "all", "probability": 0.5}},
    "copulas": {"twins": {"of": "a", "gumbel": 2}},
    "mission": {"phases": [{"length": 2, "ageing": {"b": 2}}, {"length": 3}], "per_cycle": 2},
    "spares": {"shelf": {"of": ["a", "b"], "stock": 1, "lead_time": exponential(3)}},
    "crews": {"fitters": {"count": 1}},
    "charges": {"rent": {"cost": 5, "every": 7}},
    "discount": {"rate": 0.1, "per": 10},
}
STRUCTURES = {
    "atleast(1, a) and (b or c)": lambda a1, a2, b, c: (a1 or a2) and (b or c),
    "atleast(3, a, b, c)": lambda *works: sum(works) >= 3,
    "(atleast(2, a) and b) or (b and c)": lambda a1, a2, b, c: b and ((a1 and a2) or c),
}
UNITS = ("a[1]", "a[2]", "b", "c")


def drawn_study(seed):
    chance = random.Random(seed)

    def one_of(table, but=()):
        kind = chance.choice([kind for kind in table if kind not in but])
        return {kind: table[kind]}

    def task(**more):
        effect = one_of(EFFECTS, ["inspect"]) if chance.random() < 0.6 else "replace"
        return {"time": chance.choice([0, 1, exponential(1)]), "cost": 1, "effect": effect} | more

    components = {
        name: {
            "life": one_of(LAWS),
            "count": 1 + (name == "a"),
            "hidden": name == "c" and chance.random() < 0.5,
            "starting_age": (name == "b") * chance.choice([0, 0.5]),
            "hazard_factor": "1 + a.down" if name == "b" and chance.random() < 0.3 else None,
            "tasks": {"corrective": task(), "service": task(), "look": task(effect="inspect")},
        }
        for name in "abc"
    }
    rules = {"looking": rule({"every": 4}, "look")}
    for name in "abc":
        guard = chance.choice([None, None, "age >= 1", "repairs < 2", "system.failed < 2"])
        action = chance.choice(["service", "service", "visit"])
        interrupts = chance.random() < 0.3
        rules[name] = rule(one_of(TRIGGERS), action, guard, of=name, interrupt=interrupts)
    extras = {key: value for key, value in CAPABILITIES.items() if chance.random() < 0.4}
    structure = chance.choice(sorted(STRUCTURES))
    return study(
        components, rules, horizon=HORIZON, structure=structure, jobs={"visit": task()}, **extras
    )


def check_invariants(given):
    trace = overhaul.trace(given, max_events=100_000)
    if not trace.complete:
        # Planned work that takes no time and shortens the life follows itself without end.
        assert trace.events[-1000].time == pytest.approx(trace.end)
        with pytest.raises(overhaul.StudyError, match=r"system\.components\..*limit of 100,000"):
            means(given, "+simulation.max_events=100000")
        return
    events, system, found = trace.events, given["system"], means(given)
    times = [0, *(event.time for event in events), trace.end]
    assert all(early <= late + 1e-9 for early, late in itertools.pairwise(times))
    works, down, in_hand = dict.fromkeys(UNITS, True), Counter(), {}
    for event, until in zip(events, times[2:], strict=True):
        unit, span = event.component, until - event.time
        if event.kind.startswith("failed"):
            assert works[unit], f"a unit that is down cannot fail: {event}"
        elif event.kind == "started" and unit:
            assert in_hand.setdefault(unit, event) is event, f"two tasks at once: {event}"
        elif event.kind in ("finished", "dropped") and unit:
            assert in_hand.pop(unit).task == event.task
        if event.working is not None:
            works[unit] = event.working
            assert event.age >= 0
        if span > 1e-9:
            assert not any(works[unit] for unit in in_hand), f"at work under a task: {event}"
            could = STRUCTURES[system["structure"]](*works.values())
            # A recovery period is downtime whatever the units do.
            assert event.system_up == could or (could and "mission" in system), event
        down["downtime"] += span * (not event.system_up)
        for unit in UNITS:
            down[f"{unit[0]}.downtime"] += span * (not works[unit])
    failed = Counter(f"{e.component[0]}.failures" for e in events if e.kind.startswith("failed"))
    assert {name: found[name] for name in down | failed} == pytest.approx(down | failed, abs=1e-6)


def test_the_tables_here_hold_the_whole_vocabulary():
    assert {*LAWS} == {*Law.one_of[0]}
    assert {*EFFECTS} == {*Effect.one_of[0]}
    assert {*TRIGGERS} == {*Trigger.one_of[0]}
    drawn_always = {"components", "structure", "jobs", "downtime_cost", "failure_cost"}
    assert {*CAPABILITIES} | drawn_always >= System.model_fields.keys() - {"components_from"}


@pytest.mark.parametrize(
    "seeds", [range(80), pytest.param(range(80, 1000), marks=pytest.mark.long)], ids=str
)
def test_any_study_is_refused_by_name_or_keeps_the_invariants(seeds):
    exercised = set()
    for seed in seeds:
        given = drawn_study(seed)
        try:
            overhaul.check(given)
        except overhaul.StudyError as refusal:
            assert refusal.key, refusal
            continue
        try:
            check_invariants(given)
        except Exception as error:
            error.add_note(f"seed {seed}: {given}")
            raise
        exercised |= {*given["system"]}
        exercised |= {kind for x in given["policy"]["rules"].values() for kind in x["when"]}
    assert exercised >= {*TRIGGERS, *CAPABILITIES}
