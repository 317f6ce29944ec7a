"""What holds for spares and crews in any system, read from the trace of one history."""

from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import overhaul
from small_systems import exponential, means, part, rule, study, weibull

seeded = settings(derandomize=True, max_examples=25, deadline=None, database=None)
HORIZON = 80
# Whole numbers, so that events often coincide.
lives = st.sampled_from([3, 6, exponential(5), weibull(6, 2)])
times = st.sampled_from([0, 1, 2, exponential(1)])
tasks = st.fixed_dictionaries(
    {
        "time": times,
        "effect": st.sampled_from(["replace", "replace", {"perfect": 0.5}]),
        "priority": st.integers(0, 2),
        "in_place": st.sampled_from([0, 0, 0.5]),
    }
)
looks = st.fixed_dictionaries({"time": times, "effect": st.just("inspect")})
parts = st.builds(part, lives, st.integers(1, 3), corrective=tasks, preventive=tasks, look=looks)
pools = st.fixed_dictionaries(
    {
        "stock": st.integers(0, 3),
        "reorder_level": st.integers(-1, 4),
        "order_quantity": st.integers(1, 3),
        "lead_time": st.sampled_from([0, 3, 7, exponential(4)]),
    }
)
RULES = {
    "aged": rule({"age": 3}, "preventive", of="a"),
    "block": rule({"every": 6}, "preventive", interrupt=True),
    "chance": rule("failure", "preventive", "age >= 2", of="b", to=["a", "c"]),
    "look": rule({"every": 4}, "look"),
    "outage": rule("system_failure", "visit", to="all", interrupt=True),
    "survey": rule({"every": 7}, "survey"),
    "warned": rule({"warning": {"distance": 0.5, "missed": 0.5}}, "preventive", of="c"),
}
DEPENDENCE = [
    {},
    {"suspend": True},
    {"standby": {"g": {"of": ["a", "b"], "ageing": 0.5, "switch": 0.8}}},
    {"shocks": {"s": {"interval": exponential(9), "fails": "all", "probability": 0.5}}},
    {"mission": {"length": 9, "recovery": {"time": 1}}},
]


@st.composite
def studies(draw):
    return study(
        {name: draw(parts) | {"hidden": name == "c" and draw(st.booleans())} for name in "abc"},
        {name: RULES[name] for name in sorted(draw(st.sets(st.sampled_from(sorted(RULES)))))},
        horizon=HORIZON,
        structure="atleast(2, a, b, c)",
        jobs={"visit": draw(tasks), "survey": {"effect": "inspect", "time": 1}},
        spares={"shared": draw(pools) | {"of": ["a", "b"]}, "own": draw(pools) | {"of": "c"}},
        crews={"fitters": {"count": draw(st.integers(1, 3))}},
        **draw(st.sampled_from(DEPENDENCE)),
    )


def replayed(given):
    traced = overhaul.trace(given, max_events=20_000)
    assert traced.complete
    return traced.events, means(given)


@seeded
@given(studies())
def test_units_are_conserved_and_stock_is_never_negative(given):
    events, found = replayed(given)
    for name, pool in given["system"]["spares"].items():
        changes = {"delivered": pool["order_quantity"], "spare_taken": -1, "spare_returned": 1}
        stock, held, in_hand, counts = pool["stock"], pool["stock"] * HORIZON, set(), Counter()
        for event in events:
            if event.kind in ("work_began", "spare_returned"):
                in_hand.discard(event.component)
            if event.resource != name:
                continue
            counts[event.kind] += 1
            stock += changes.get(event.kind, 0)
            held += changes.get(event.kind, 0) * (HORIZON - event.time)
            assert event.level == stock >= 0
            assert counts["delivered"] <= counts["ordered"]
            if event.kind == "spare_taken":
                assert event.component not in in_hand
                in_hand.add(event.component)
        received = pool["stock"] + pool["order_quantity"] * found[f"{name}.deliveries"]
        assert received == stock + len(in_hand) + found[f"{name}.used"]
        assert found[f"{name}.orders"] == counts["ordered"]
        assert found[f"{name}.mean_stock"] * HORIZON == pytest.approx(held, abs=1e-9)


@seeded
@given(studies())
def test_no_crew_does_two_jobs_at_once_or_idles_while_work_waits(given):
    events, found = replayed(given)
    crews = given["system"]["crews"]["fitters"]["count"]
    at_work, waiting, busy, waited = {}, set(), 0.0, 0.0
    for event, until in zip(events, [*(e.time for e in events[1:]), HORIZON], strict=True):
        if event.kind == "waits_for_crew":
            waiting.add(event.component)
        elif event.kind in ("work_began", "finished", "dropped"):
            waiting.discard(event.component)
            at_work.pop(event.component, None)
        if event.kind == "work_began":
            is_job = event.task in given["system"]["jobs"]
            at_work[event.component] = (event.time, event.level) if is_job else event.component
        if until > event.time + 1e-9:
            jobs = len(set(at_work.values()))
            assert jobs == crews if waiting else jobs <= crews
            busy += jobs * (until - event.time)
            waited += len(waiting) * (until - event.time)
    assert found["fitters.utilisation"] * crews * HORIZON == pytest.approx(busy, abs=1e-6)
    assert found["crew_wait"] == pytest.approx(waited, abs=1e-6)


@seeded
@given(studies())
def test_a_units_downtime_is_its_waiting_and_its_work(given):
    rules = given["policy"]["rules"]
    for name in ("outage", "survey"):  # a job's time is not any one member's
        rules.pop(name, None)
    given["simulation"] |= {"replications": 5, "warm_up": 10}
    found = means(given)
    for name in "ab":
        stages = ("spare_wait", "crew_wait", "corrective.time", "preventive.time", "look.time")
        spent = sum(found[f"{name}.{stage}"] for stage in stages)
        assert spent == pytest.approx(found[f"{name}.downtime"], abs=1e-9)
