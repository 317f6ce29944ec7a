"""Spares, crews, warnings and money that have no meaning are refused by name."""

import pytest

import overhaul
from overhaul.errors import StudyError
from small_systems import part, repaired, rule, study

SHELF = {"of": "pump", "stock": 2, "lead_time": 5}
DISCOUNT = {"rate": 0.1, "per": 100}


def plant(horizon=100, rules=None, pump=None, task=None, warm_up=0, **system):
    tasks = {"corrective": task or {}, "preventive": {}, "look": {"effect": "inspect"}}
    parts = {"pump": part(10, **tasks) | (pump or {}), "valve": repaired(7, 1)}
    return study(parts, rules, horizon=horizon, warm_up=warm_up, **system)


def stocked(**changes):
    return plant(spares={"shelf": SHELF | changes})


def warned(**warning):
    return plant(rules={"early": rule({"warning": warning}, "preventive")})


def asking(request, horizon=100):
    return plant(horizon) | {"measures": {"asked": request}}


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (stocked(of="pmup"), "system.spares.shelf.of: 'pmup' is not a component; did you mean"),
        (stocked(stock=1.5), "shelf.stock: must be a whole number, 0 or more, got 1.5"),
        (stocked(stock=1e10, reorder_level=0), "stock: is more than the limit of 1,000,000,000"),
        (stocked(reorder_level=-2), "reorder_level: must be a whole number, -1 or more"),
        (stocked(reorder_level=1e7), "the limit of 1,000,000 orders on their way"),
        (stocked(lead_time=-1), "shelf.lead_time: must be 0 or more"),
        (stocked(leadtime=3), "did you mean 'lead_time'?"),
        (stocked(paid_after=3), "paid_after: changes nothing without a system.discount"),
        (stocked(price="age"), "shelf.price: 'age' is neither a parameter nor a variable"),
        (plant(spares={"one": SHELF, "two": SHELF}), "'pump' draws on the pool 'one' too"),
        (plant(spares={"pump": SHELF}), "'pump' is taken under components"),
        (plant("cycle", spares={"shelf": SHELF}), "system.spares: no cycle ever ends"),
        (plant(task={"in_place": 0.5}), "corrective.in_place: no pool holds spares"),
        (
            plant(
                rules={"visit": rule({"every": 9}, "swap", to="valve")},
                jobs={"swap": {"in_place": 0.5}},
                spares={"shelf": SHELF},
            ),
            "jobs.swap.in_place: no pool holds spares",
        ),
        (plant(task={"in_place": 2}, spares={"s": SHELF}), "must be from 0 to 1"),
        (
            plant(task={"in_place": 0.5, "effect": "minimal"}, spares={"s": SHELF}),
            "in_place: only a task that replaces needs a spare",
        ),
        (plant(pump={"spare_wait_cost": 1}), "spare_wait_cost: no pool under system.spares is"),
        (plant(pump={"crew_wait_cost": 1}, crews={"c": {"of": "valve"}}), "so it never waits"),
        (plant(task={"priority": 1}), "corrective.priority: no crew does this task"),
        (plant(crews={"c": {"count": 0}}), "count: must be a whole number, 1 or more"),
        (plant(crews={"c": {}, "d": {"of": "valve"}}), "'c' does 'corrective' on 'valve' too"),
        (plant(crews={"c": {"tasks": "corective"}}), "did you mean 'corrective'?"),
        (plant(crews={"c": {"tasks": "look"}}), "takes no time, so it needs no crew"),
        (
            plant(crews={"c": {}}, mission={"length": 9, "recovery": {"work": "in_turn"}}),
            "system.crews: the recovery period does its work in turn already",
        ),
        (plant("cycle", discount=DISCOUNT), "system.discount: has no meaning with"),
        (plant(discount=0.07), "system.discount: must be a mapping of rate, per"),
        (plant(discount={"rate": 0.07}), "system.discount.per: is missing"),
        (plant("cycle", charges={"c": {"cost": 1}}), "a one-off charge has no meaning"),
        (plant(warm_up=5, charges={"c": {"cost": 1}}), "which simulation.warm_up leaves out"),
        (plant(charges={"c": {"cost": 1, "per_spare": "shelf"}}), "'shelf' is not a pool"),
        (plant(charges={"c": {"cost": "time"}}), "c.cost: 'time' is neither"),
        (plant(charges={"c": {"cost": 1, "every": 0}}), "c.every: must be above 0"),
        (warned(), "needs exactly one of distance, margin, precision; got none"),
        (warned(distance=1, margin=2), "got distance and margin"),
        (warned(distance=1, nominal_life=9), "nominal_life: goes with 'margin' only"),
        (warned(precision=2, error=1), "error: does not go with 'precision'"),
        (warned(distance=-1), "distance: must be 0 or more"),
        (warned(distance=1, error={"uniform": {"low": 1, "high": -1}}), "low cannot be above"),
        (warned(distance=1, error={"weibull": {}}), "'weibull' is unknown"),
        (asking({"least_availability": [50, 101]}), "the time 101 lies beyond the horizon"),
        (asking({"least_availability": "outages"}, "cycle"), "a horizon other than 'cycle'"),
        (asking({"cost_by": "kinds"}), "did you mean 'kind'?"),
    ],
)
def test_refusals(given, words):
    with pytest.raises(StudyError) as raised:
        overhaul.check(given)
    assert words in str(raised.value)


def test_a_history_that_waits_for_ever_says_for_what():
    spares = {"shelf": SHELF | {"order_quantity": 0}}
    given = plant({"cycles": 9}, spares=spares, mission={"length": 12})
    with pytest.raises(StudyError, match="'pump' waits for a spare that is never ordered"):
        overhaul.evaluate(given, ["cluster=serial"])


def test_a_pool_or_a_crew_that_nothing_uses_gets_a_warning():
    given = study({"pump": part(10)}, horizon=20, spares={"shelf": SHELF}, crews={"fitters": {}})
    warnings = " ".join(overhaul.check(given).warnings)
    assert "the crew 'fitters' has nothing to do" in warnings
    assert "the pool 'shelf' is never drawn on" in warnings


def test_orders_that_pile_up_past_the_limit_stop_the_history():
    given = stocked(stock=10**7, lead_time=1e9)
    given["system"]["components"]["pump"]["count"] = 1000
    given["simulation"]["horizon"] = 20_000
    with pytest.raises(StudyError, match=r"spares\.shelf: .* orders on their way at time 10010"):
        overhaul.evaluate(given, ["cluster=serial"])


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (stocked(reorder_level=500), "system.spares.shelf: .* from deliveries to 'shelf'"),
        (plant(mission={"length": 0.01}), "system.mission: .* from the mission's phases"),
        (
            plant(pump={"life": 0.01}, mission={"length": 1e-4, "per_cycle": 10**4}),
            "system.components.pump: .* from 'pump'",
        ),
    ],
)
def test_the_limit_on_events_names_their_source(given, words):
    with pytest.raises(StudyError, match=words):
        overhaul.evaluate(given, ["cluster=serial", "simulation.max_events=300"])
