"""Standby, shocks and shared load against Markov chains and closed forms."""

import math

import pytest

from small_systems import (
    WEARING,
    exponential,
    history,
    measures,
    part,
    repaired,
    stationary,
    study,
    times_of,
)
from support import assert_agrees

LONG_RUN = {"horizon": 2000, "warm_up": 50, "replications": 500}


def units(count):
    return {"a": repaired(exponential(10), exponential(4), count)}


def assert_follows(given, moves, is_down):
    """The chain's state is the number of units down."""
    shares, found = stationary(0, moves), measures(given)
    down = sum(share for state, share in shares.items() if is_down(state))
    failing = sum(
        share * rate
        for state, share in shares.items()
        for to, rate in moves(state)
        if is_down(to) and not is_down(state)
    )
    assert_agrees(found["downtime"], 2000 * down, power=0.06)
    assert_agrees(found["failures"], 2000 * failing, power=0.05)
    assert_agrees(found["a.downtime"], 2000 * sum(n * p for n, p in shares.items()), power=0.02)


@pytest.mark.parametrize(
    ("count", "needed", "ageing", "switch"),
    [(2, 1, 0, 1), (2, 1, 0.4, 1), (2, 1, 1, 1), (2, 1, 0, 0.7), (4, 2, 0.3, 0.6)],
)
def test_standby(count, needed, ageing, switch):
    def moves(down):
        active = min(needed, count - down)
        spares = count - down - active
        yield down - 1, down / 4
        yield down + 1, spares * ageing / 10
        for refusals in range(spares + 1):
            chance = (1 - switch) ** refusals * (switch if refusals < spares else 1)
            yield down + 1 + refusals, active / 10 * chance

    group = {"of": "a", "needed": needed, "ageing": ageing, "switch": switch}
    given = study(units(count), structure=f"atleast({needed}, a)", standby={"g": group}, **LONG_RUN)
    assert_follows(given, moves, lambda down: count - down < needed)


@pytest.mark.parametrize(("revert", "expected"), [(False, [15]), (True, [])])
def test_a_repaired_unit_takes_its_place_back_only_if_asked(revert, expected):
    parts = {"main": repaired(10, 1), "spare": repaired(5, 1)}
    group = {"of": ["main", "spare"], "revert": revert}
    events = history(study(parts, horizon=20, structure="main or spare", standby={"g": group}))
    assert times_of(events, "failed", "spare") == expected


def test_a_warm_spare_keeps_the_age_it_gained_waiting():
    group = {"of": "a", "ageing": 0.25}
    given = study({"a": part(8, 2)}, horizon=20, structure="atleast(1, a)", standby={"g": group})
    assert times_of(history(given), "failed") == [8, 14]


@pytest.mark.parametrize("chance", [1, 0.4])
def test_a_common_shock(chance):
    def moves(down):
        up = 3 - down
        yield down - 1, down / 4
        yield down + 1, up / 10
        for hit in range(1, up + 1):
            yield down + hit, math.comb(up, hit) * chance**hit * (1 - chance) ** (up - hit) / 25

    shock = {"interval": exponential(25), "fails": "a", "probability": chance}
    given = study(units(3), structure="atleast(1, a)", shocks={"surge": shock}, **LONG_RUN)
    assert_follows(given, moves, lambda down: down == 3)
    assert_agrees(measures(given)["surge.count"], 2000 / 25, power=0.03)


@pytest.mark.parametrize("suspend", [False, True])
def test_load_shared_equally(suspend):
    def moves(down):
        yield down - 1, down / 4
        yield down + 1, 0 if down == 3 or (suspend and down == 2) else 3 / 10

    parts = {"a": units(3)["a"] | {"hazard_factor": "3 / a.working"}}
    given = study(parts, structure="atleast(2, a)", suspend=suspend, **LONG_RUN)
    assert_follows(given, moves, lambda down: down >= 2)


@pytest.mark.parametrize("factor", [0, 4])
def test_load_scales_the_hazard_at_the_true_age(factor):
    # The cooler is down from 30 to 50.
    engine = part(WEARING) | {"hazard_factor": f"{factor} if cooler.down else 1"}
    parts = {"engine": engine, "cooler": repaired(30, 20)}
    found = measures(study(parts, horizon=70, replications=50_000, structure="engine"))
    truth = math.exp(-(0.7**2) - (factor - 1) * (0.5**2 - 0.3**2))
    assert_agrees(found["reliability"], truth, power=0.025)
