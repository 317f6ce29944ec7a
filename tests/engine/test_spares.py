import math

import pytest
from scipy import stats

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
)
from support import assert_agrees


def erlang_loss(servers, load):
    return stats.poisson.pmf(servers, load) / stats.poisson.cdf(servers, load)


def pool(stock, lead_time, of="all", **more):
    return {"shelf": {"of": of, "stock": stock, "lead_time": lead_time, **more}}


LEAD_TIMES = [30, exponential(30), {"lognormal": {"mean": 30, "sd": 45}}]


@pytest.mark.parametrize("lead_time", LEAD_TIMES, ids=["fixed", "exponential", "lognormal"])
def test_demands_that_find_no_spare_follow_the_erlang_loss_formula(lead_time):
    """A failure that finds the shelf empty is patched instead, so its demand is lost."""
    parts = {"a": part(exponential(40), 4, corrective={}, patch={"effect": "minimal"})}
    rules = {"lost": rule("failure", "patch", "shelf.stock == 0")}
    given = study(
        parts, rules, horizon=2e4, warm_up=1e3, replications=400, spares=pool(4, lead_time)
    )
    found = measures(given | {"outputs": {"lost": "a.patch / a.failures"}})
    assert_agrees(found["lost"], erlang_loss(4, 3), power=0.025)
    assert_agrees(found["shelf.mean_stock"], 4 - 3 * (1 - erlang_loss(4, 3)), power=0.015)


@pytest.mark.parametrize("stock", [0, 1, 3])
def test_a_socket_is_empty_as_often_as_an_erlang_system_is_full(stock):
    spares = pool(stock, {"uniform": {"low": 0, "high": 40}})
    parts = {"a": repaired(exponential(10), 0)}
    found = measures(study(parts, horizon=1e4, warm_up=100, replications=1000, spares=spares))
    assert_agrees(found["availability"], 1 - erlang_loss(stock + 1, 2), power=0.006)
    assert found["a.spare_wait"].mean == pytest.approx(found["downtime"].mean)


def test_a_shared_pool_with_batch_orders_follows_its_markov_chain():
    machines, level, quantity, life, lead_time = 3, 1, 3, 10, 12

    def moves(state):
        net, orders = state  # the stock less the claims that wait
        working = machines + min(net, 0)
        yield (net - 1, orders + (net - 1 + orders * quantity <= level)), working / life
        yield (net + quantity, orders - 1), orders / lead_time

    shares = stationary((4, 0), moves)
    waiting = sum(share * max(-net, 0) for (net, _), share in shares.items())
    rate = (machines - waiting) / life
    spares = pool(4, exponential(lead_time), reorder_level=level, order_quantity=quantity)
    parts = {"a": repaired(exponential(life), 0, 2), "b": repaired(exponential(life), 0)}
    found = measures(study(parts, horizon=1e4, warm_up=200, replications=200, spares=spares))
    assert_agrees(found["spare_wait"], 1e4 * waiting, power=0.02)
    assert_agrees(found["shelf.orders"], 1e4 * rate / quantity, power=0.01)
    in_stock = sum(share for (net, _), share in shares.items() if net > 0)
    assert_agrees(found["shelf.fill_rate"], in_stock * machines / life / rate, power=0.015)


def test_a_share_of_removals_needs_no_spare():
    parts = {"a": part(10, corrective={"in_place": 0.3})}
    found = measures(study(parts, horizon=1005, replications=400, spares=pool(1, 0)))
    assert_agrees(found["a.corrective.in_place"], 30, power=0.04)
    assert found["shelf.used"].mean + found["a.corrective.in_place"].mean == pytest.approx(100)


def test_only_a_task_that_turns_out_to_replace_takes_a_spare():
    parts = {"a": part(exponential(10), corrective={"effect": {"perfect": 0.25}})}
    found = measures(study(parts, horizon=1000, replications=400, spares=pool(1, 0)))
    assert_agrees(found["shelf.used"], 25, power=0.05)


def test_a_delivery_is_there_for_a_failure_of_the_same_instant():
    found = means(study({"a": repaired(10, 0)}, horizon=95, spares=pool(1, 10)))
    assert (found["shelf.fill_rate"], found["shelf.orders"], found["shelf.deliveries"]) == (1, 9, 8)


def test_a_pool_that_never_reorders_runs_out():
    found = means(study({"a": repaired(10, 1)}, horizon=100, spares=pool(2, 0, order_quantity=0)))
    assert (found["shelf.orders"], found["shelf.used"], found["a.spare_wait"]) == (0, 2, 100 - 32)


def test_a_stock_far_below_the_level_is_made_up_at_the_first_claim():
    spares = pool(1, 50, reorder_level=6, order_quantity=2)
    events = history(study({"a": repaired(10, 0)}, horizon=15, spares=spares))
    assert times_of(events, "ordered") == [10] * 4


def test_a_job_waits_for_the_spares_of_all_its_members():
    spares = {
        "quick": {"of": "a", "stock": 0, "lead_time": 3},
        "slow": {"of": "b", "stock": 0, "lead_time": 7},
    }
    parts = dict.fromkeys("abc", part(1000))
    rules = {"all": rule({"times": [10]}, "overhaul")}
    given = study(parts, rules, horizon=30, spares=spares, jobs={"overhaul": {"time": 2}})
    assert times_of(history(given), "finished") == [19] * 3
    found = means(given)
    assert (found["c.spare_wait"], found["spare_wait"], found["overhaul.time"]) == (7, 21, 2)


def test_an_interrupted_task_gives_up_its_place_in_line():
    parts = {
        "a": part(10, corrective={"time": 1}, patch={"effect": "none"}, fix={"in_place": 1}),
        "b": repaired(11, 1),
    }
    rules = {"fix": rule({"times": [12]}, "fix", interrupt=True)}
    events = history(study(parts, rules, horizon=20, spares=pool(0, 5)))
    assert times_of(events, "work_began", "b") == [15]  # with the spare ordered for a


def test_a_spare_goes_back_if_its_task_is_dropped_before_the_work_begins():
    parts = {"a": repaired(5, 50), "b": part(10, corrective={}, fix={"in_place": 1})}
    rules = {"fix": rule({"times": [12]}, "fix", interrupt=True)}
    spares = pool(1, 0, of="b", order_quantity=0)
    events = history(study(parts, rules, horizon=20, spares=spares, crews={"crew": {}}))
    assert [(e.time, e.level) for e in events if e.kind == "spare_returned"] == [(12, 1)]


def test_a_standby_unit_covers_the_wait():
    standby = {"pair": {"of": ["a", "b"]}}
    parts = {"a": repaired(10, 1), "b": repaired(15, 1)}
    given = study(parts, horizon=35, structure="a or b", standby=standby, spares=pool(0, 20))
    found = means(given)
    assert (found["downtime"], found["a.spare_wait"], found["b.spare_wait"]) == (31 - 25, 20, 10)


def test_a_hidden_failure_claims_its_spare_when_it_is_found():
    parts = {"a": part(10, corrective={}, look={"effect": "inspect"}) | {"hidden": True}}
    given = study(parts, {"look": rule({"every": 16}, "look")}, horizon=25, spares=pool(0, 5))
    assert times_of(history(given), "ordered") == [16]
    assert means(given)["downtime"] == 11


def test_a_recovery_period_lasts_until_the_spare_has_come_and_is_fitted():
    parts = {"a": part(1000, preventive={"time": 2})}
    rules = {"renew": rule("recovery", "preventive")}
    given = study(parts, rules, horizon={"cycles": 3}, mission={"length": 10}, spares=pool(0, 5))
    found = means(given)
    assert (found["span"], found["workload"], found["a.spare_wait"]) == (3 * 17, 2, 15)


def test_work_in_turn_is_timed_from_its_turn():
    parts = {"a": part(1000, 2, preventive={"time": 2})}
    mission = {"length": 10, "recovery": {"work": "in_turn"}}
    rules = {"renew": rule("recovery", "preventive")}
    found = means(study(parts, rules, horizon={"cycles": 1}, mission=mission, spares=pool(0, 5)))
    assert (found["span"], found["a.preventive.time"], found["a.spare_wait"]) == (19, 4, 10)


def test_orders_that_overtake_each_other_each_take_their_own_lead_time():
    """While the stock lasts, the orders on their way are those of an M/G/∞ queue."""
    spares = pool(200, {"lognormal": {"mean": 50, "sd": 40}})
    parts = {"a": repaired(exponential(1), 0)}
    found = measures(study(parts, horizon=2000, warm_up=1000, replications=100, spares=spares))
    assert_agrees(found["shelf.mean_stock"], 200 - 50, power=0.005)


def test_longer_lead_times_never_raise_availability_on_the_same_draws():
    found = [
        means("socket", "simulation.replications=200", distance=600, lead_time=time)["availability"]
        for time in (0, 9000, 10300, 10301, 20000, 139300)
    ]
    assert found == sorted(found, reverse=True)
    assert not math.isclose(found[2], found[3])


@pytest.mark.parametrize("quantity", [0, 1])
def test_an_ample_stock_is_no_obstacle(quantity):
    shelf = {"of": "a", "stock": 10**9, "order_quantity": quantity, "lead_time": 100}
    found = means(study({"a": repaired(9, 1)}, horizon=50, spares={"shelf": shelf}))
    assert (found["shelf.used"], found["shelf.orders"], found["spare_wait"]) == (5, 5 * quantity, 0)
