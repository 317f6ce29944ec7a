"""What holds for any system: accounts balance, order is immaterial, random numbers are common."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import overhaul
from overhaul.report.timeline import spells_of
from small_systems import (
    WEARING,
    exponential,
    history,
    means,
    measures,
    part,
    repaired,
    rule,
    study,
    times_of,
    weibull,
)
from support import assert_agrees

seeded = settings(derandomize=True, max_examples=40, deadline=None, database=None)
# Whole numbers, so that events often coincide.
lives = st.sampled_from([3, 6, exponential(5), weibull(6, 2), {"uniform": {"low": 1, "high": 9}}])
times = st.sampled_from([0, 1, 2, exponential(1)])
effects = st.sampled_from(
    ["replace", "replace", {"perfect": 0.5, "otherwise": {"kijima_2": 0.5}}, {"kijima_2": 0.3}]
)
tasks = st.fixed_dictionaries({"time": times, "effect": effects, "cost": st.integers(0, 9)})
parts = st.builds(part, lives, corrective=tasks, preventive=tasks)
RULES = {
    "aged": rule({"age": 3}, "preventive", of="a"),
    "block": rule({"every": 6}, "preventive", interrupt=True),
    "chance": rule("failure", "preventive", "age >= 2", of="b", to=["a", "c"]),
    "outage": rule("system_failure", "visit", to="all"),
    "wait": rule("failure", "nothing", "system.failed < 2", of="c"),
}
DEPENDENCE = [
    {},
    {},
    {"suspend": True},
    {"standby": {"g": {"of": ["a", "b"], "ageing": 0.5, "switch": 0.8}}},
    {"shocks": {"s": {"interval": exponential(9), "fails": "all", "probability": 0.5}}},
]


@st.composite
def studies(draw):
    return study(
        {name: draw(parts) for name in "abc"},
        {name: RULES[name] for name in sorted(draw(st.sets(st.sampled_from(sorted(RULES)))))},
        horizon=60,
        structure=draw(st.sampled_from(["(a or b) and c", "atleast(2, a, b, c)", "a or b or c"])),
        jobs={"visit": {"time": draw(times)}},
        **draw(st.sampled_from(DEPENDENCE)),
    )


@seeded
@given(studies())
def test_the_trace_accounts_for_every_measure(given_study):
    trace, found = overhaul.trace(given_study), means(given_study)
    edges = np.array([0, *(event.time for event in trace.events), trace.end])
    is_up = np.array([True, *(event.system_up for event in trace.events)])
    assert trace.complete
    assert np.diff(edges)[is_up].sum() + found["downtime"] == pytest.approx(60)
    assert found["visit.count"] <= len(times_of(trace.events, "started", task="visit"))
    spells = spells_of(trace)
    for name in "abc":
        own = [event for event in trace.events if event.component == name]
        assert found[f"{name}.failures"] == sum(event.kind.startswith("failed") for event in own)
        for task in ("corrective", "preventive"):
            assert found[f"{name}.{task}"] == sum(
                event.task == task and event.kind in ("started", "in_vain") for event in own
            )
        drawn = sum(span for (who, _), spans in spells.items() if who == name for _, span in spans)
        assert found[f"{name}.downtime"] == pytest.approx(drawn)


@seeded
@given(studies())
def test_the_order_in_the_file_changes_nothing(given_study):
    system, rules = given_study["system"], given_study["policy"]["rules"]
    turned = given_study | {
        "system": system | {"components": dict(reversed(system["components"].items()))},
        "policy": {"rules": dict(reversed(rules.items()))},
    }
    assert means(turned, "simulation.replications=5") == means(
        given_study, "simulation.replications=5"
    )


def test_the_jth_life_is_the_same_at_every_point_and_in_any_company():
    def lives_of(age, **others):
        unit = part(WEARING, corrective={"time": exponential(3)}, preventive={})
        rules = {"planned": rule({"age": age}, "preventive", of="a")}
        events = history(study({"a": unit, **others}, rules, horizon=6000))
        return np.array([e.age for e in events if e.kind == "started" and e.component == "a"][:50])

    whole = lives_of("inf")
    assert len(whole) == 50
    assert lives_of(70) == pytest.approx(np.minimum(whole, 70))
    assert lives_of("inf", A=repaired(exponential(90), 1)) == pytest.approx(whole)


def test_streams_are_uniform_and_independent():
    uniform = {"uniform": {"low": 0, "high": 1}}
    source = study({"a": repaired(uniform, 0, 2)}, horizon=2200)

    def draws(replication, unit):
        events = overhaul.trace(source, replication=replication, max_events=30_000).events
        return [e.age for e in events if e.kind == "failed" and e.component == unit][:4001]

    first = draws(0, "a[1]")
    series = [first[1:], first[:-1], draws(0, "a[2]")[1:], draws(1, "a[1]")[1:]]
    assert stats.kstest(first, "uniform").pvalue > 0.001
    assert np.abs(np.corrcoef(series) - np.eye(4)).max() < 4 / 4000**0.5


def test_first_draws_are_independent_across_components():
    parts = {"a": part({"uniform": {"low": 0, "high": 2}}, 4)}
    found = measures(study(parts, horizon=1, replications=400_000))
    assert_agrees(found["reliability"], 1 / 16, power=0.03)
