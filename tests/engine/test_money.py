import copy
import math

import pytest
from scipy import integrate

import overhaul
from small_systems import exponential, means, measures, part, repaired, rule, study
from support import assert_agrees

YEAR = 20


def worth(time):
    return 1.1 ** (-time / YEAR)


def flow(start, end):
    return integrate.quad(worth, start, end)[0]


def plant(horizon=65):
    corrective = {"time": 2, "cost": "100 + 3 * age", "cost_per_time": 7}
    preventive = {"time": 5, "cost_per_time": 2, "in_place": {"share": 1, "cost": 30}}
    parts = {
        "a": part(10, corrective=corrective)
        | {"downtime_cost": 11, "spare_wait_cost": 13, "crew_wait_cost": 17},
        "b": part(1000, preventive=preventive),
    }
    shelf = {"of": "all", "stock": 1, "reorder_level": 0, "order_quantity": 2, "lead_time": 22}
    prices = {"price": 50, "order_cost": 9, "paid_after": 30, "carrying_cost": 4}
    return study(
        parts,
        {"service": rule({"times": [29]}, "preventive")},
        horizon=horizon,
        structure="a",
        downtime_cost=19,
        failure_cost=23,
        discount={"rate": 0.1, "per": YEAR},
        spares={"shelf": shelf | prices},
        crews={"fitters": {}},
        charges={
            "setup": {"cost": 500, "paid_after": 10},
            "licence": {"cost": 40, "every": YEAR},
            "duty": {"cost": 6, "per_spare": "shelf"},
        },
    ) | {"measures": {"of": {"cost_by": "kind"}, "on": {"cost_by": "component"}}}


def test_every_kind_of_cost_in_a_history_worked_out_by_hand():
    """Time by time:

    10  a fails and takes the one spare; 2 are ordered, for 32. It is back at 12.
    22  a fails and waits for a spare.
    29  b takes the crew until 34.
    32  a gets its spare, and 1 is left. It waits for the crew, and is back at 36.
    46  a fails and takes the last spare; 2 are ordered, for 68. It is back at 48.
    58  a fails, and still waits at the horizon of 65.
    """
    failures = sum(map(worth, (10, 22, 46, 58)))
    down = flow(10, 12) + flow(22, 36) + flow(46, 48) + flow(58, 65)
    orders = worth(10 + 30) + worth(46 + 30)
    duty = 6 * (1 + 2 * orders)
    kinds = {
        "tasks": 130 * failures,
        "work": 7 * 2 * (worth(10) + worth(22) + worth(46)) + 2 * 5 * worth(29),
        "in_place": 30 * worth(29),
        "spare_wait": 13 * (10 * worth(22) + 7 * worth(58)),
        "crew_wait": 17 * 2 * worth(22),
        "downtime": (11 + 19) * down,
        "failures": 23 * failures,
        "spares": 50 * (1 + 2 * orders) + duty,
        "orders": 9 * orders,
        "carrying": 4 * (flow(0, 10) + flow(32, 46)),
        "one_off": 500 * worth(10),
        "recurring": 40 * sum(map(worth, (0, 20, 40, 60))),
    }
    found = means(plant())
    assert {kind: found[f"of.{kind}"] for kind in kinds} == pytest.approx(kinds, rel=1e-10)
    assert found["cost"] == pytest.approx(sum(kinds.values()), rel=1e-10)
    owners = {name: cost for name, cost in found.items() if name.startswith("on.")}
    assert sum(owners.values()) == pytest.approx(found["cost"])
    assert owners["on.b"] == pytest.approx(40 * worth(29))
    assert owners["on.system"] == pytest.approx(19 * down + 23 * failures)
    assert owners["on.duty"] == found["duty.cost"] == pytest.approx(duty)


@pytest.mark.parametrize(
    ("every", "horizon", "times"),
    [
        (8, 65, (0, 8, 32, 40)),
        (10, 65, (0, 40)),
        (8, 40, (0, 8, 32)),
        (0.1 * 3 / 0.03, 65, (0, 40)),
    ],
)
def test_stock_is_counted_after_the_events_of_its_day_and_not_at_the_horizon(every, horizon, times):
    found = means(plant(horizon), f"+system.spares.shelf.carrying_every={every!r}")
    assert found["of.carrying"] == pytest.approx(4 * sum(map(worth, times)))


def test_the_present_is_the_end_of_the_warm_up():
    given = plant(horizon=12)
    del given["system"]["charges"]["setup"]
    found = means(given, "simulation.warm_up=30")
    assert found["of.spare_wait"] == pytest.approx(13 * 2)
    assert found["of.work"] == pytest.approx(7 * 2 + 2 * 4)
    assert found["of.downtime"] == pytest.approx(30 * flow(0, 6))
    assert found["of.recurring"] == pytest.approx(40 * worth(10))
    assert found["of.spares"] == found["of.tasks"] == 0


def test_a_job_and_its_share_of_the_members_prices_are_discounted():
    parts = {"a": part(1000, 2, corrective={"cost": 50}, preventive={"cost": 10})}
    jobs = {"overhaul": {"cost": 7, "share": 0.5, "time": 3, "cost_per_time": 2}}
    discount = {"rate": 0.1, "per": YEAR}
    rules = {"all": rule({"every": 30}, "overhaul")}
    found = means(study(parts, rules, horizon=61, jobs=jobs, discount=discount))
    assert found["cost"] == pytest.approx((17 + 6) * worth(30) + (17 + 2) * worth(60))


def test_a_job_shares_its_members_prices_per_time_for_as_long_as_it_takes():
    tasks = {"corrective": {"time": 5, "cost_per_time": 50}, "preventive": {"cost_per_time": 10}}
    parts = {"a": part(10, **tasks), "b": part(1000, 2, **tasks)}
    jobs = {"overhaul": {"share": 0.5, "time": "longest"}}
    given = study(parts, {"all": rule("failure", "overhaul", to="all")}, horizon=20, jobs=jobs)
    assert means(given)["cost"] == 0.5 * 5 * (50 + 2 * 10)


def test_the_present_value_of_a_poisson_process():
    parts = {"a": part(exponential(2), corrective={"cost": 5})}
    discount = {"rate": 0.1, "per": YEAR}
    found = measures(study(parts, horizon=400, replications=4000, discount=discount))
    assert_agrees(found["cost"], 5 / 2 * flow(0, 400), power=0.006)


def test_a_recurring_charge_adds_its_rate_to_a_cycle():
    charges = {"rent": {"cost": 60, "every": 40}}
    found = means(study({"a": repaired(7, 1)}, horizon="cycle", charges=charges))
    assert found["cost_rate"] == pytest.approx(1.5)


def test_monitoring_is_paid_for_only_under_a_policy_that_listens():
    effort = "simulation.replications=20"
    assert means("socket", effort, "policy=age", T=9000)["investment"] == 0
    assert means("socket", effort, "policy=model_based", margin=400)["investment"] > 6666


def test_new_prices_reuse_the_dataset_and_a_new_discount_rate_does_not(tmp_path):
    def run(given):
        return overhaul.run(given, ["cluster=serial"], out=tmp_path)

    given = plant() | {"name": "plant"}
    given["simulation"]["replications"] = 20
    first, dearer = run(given), copy.deepcopy(given)
    system = dearer["system"]
    system["spares"]["shelf"] |= {"price": 0, "paid_after": 1, "carrying_cost": 8}
    system["components"]["b"] |= {"crew_wait_cost": 1, "downtime_cost": 3}
    system["components"]["b"]["tasks"]["preventive"] |= {"cost": 4, "cost_per_time": None}
    system["charges"] |= {"training": {"cost": 70}, "rent": {"cost": 5, "every": YEAR}}
    second = run(dearer)
    assert (second.replications.new, second.dataset_path) == (0, first.dataset_path)
    assert second.optimum.measures["cost"].mean == pytest.approx(means(dearer)["cost"])
    assert not math.isclose(means(dearer)["cost"], means(given)["cost"])
    system["discount"]["rate"] = 0.2
    assert run(dearer).dataset_path != first.dataset_path


@pytest.mark.parametrize(
    ("judged", "least"),
    [
        ("outages", 1 - 16 / 36),
        ([11, 50], 1 - 18 / 50),
        (30, 1 - 10 / 30),
        ({"every": 13, "until": 65}, 1 - 16 / 39),
        (65, 1 - 25 / 65),
        (5, 1),
    ],
)
def test_the_least_availability_so_far(judged, least):
    found = means(plant() | {"measures": {"worst": {"least_availability": judged}}})
    assert found["worst"] == pytest.approx(least)


def test_availability_so_far_counts_from_the_end_of_the_warm_up_to_a_cut_outage():
    given = study({"a": repaired(10, 5)}, horizon=12, warm_up=16)
    asked = {"worst": {"least_availability": "outages"}, "early": {"least_availability": [1, 10]}}
    found = means(given | {"measures": asked})
    assert (found["worst"], found["early"]) == pytest.approx((1 - 3 / 12, 1 - 1 / 10))
