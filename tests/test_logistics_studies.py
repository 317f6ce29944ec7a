"""The shipped studies of spares and crews. Most of the socket's values are in `validation`."""

import pytest

import overhaul
from overhaul.report.terminal import summary
from overhaul.report.timeline import spells_of
from small_systems import means, measures


@pytest.mark.parametrize(
    ("policy", "at", "never"),
    [
        ("run_to_failure", {}, "preventive"),
        ("age", {"T": 9000}, "corrective"),
        ("data_driven", {"distance": 600}, "corrective"),
        ("data_driven", {"distance": 250}, "corrective"),
    ],
)
def test_the_events_that_a_policy_rules_out(policy, at, never):
    found = means("socket", f"policy={policy}", "simulation.replications=2000", **at)
    assert found[f"socket.{never}"] == 0


def test_a_model_misses_about_one_failure_in_a_hundred_sockets():
    missed = measures("socket", "policy=model_based", margin=400)["socket.corrective"]
    assert abs(missed.mean - 0.01) <= 0.005 + 4 * missed.se < 0.01  # known to two decimals


@pytest.mark.parametrize("lead_time", [0, 10300])
def test_the_cheapest_distance_is_the_shortest_that_misses_nothing(lead_time):
    costs = {
        distance: means("socket", distance=distance, lead_time=lead_time)["cost"]
        for distance in (200, 250, 300)
    }
    assert min(costs, key=costs.get) == 250


def test_the_fleet_has_a_least_cost_inside_its_bounds():
    def cost(**changes):
        at = {"stock": 12, "order_quantity": 8, "replacement_age": 2700} | changes
        return means("fleet-spares", **at)["cost"]

    changes = [{"stock": 2}, {"stock": 60}, {"replacement_age": 1000}, {"replacement_age": 6000}]
    assert cost() < min(cost(**change) for change in [*changes, {"order_quantity": 60}])


def test_the_trace_and_the_timeline_show_orders_deliveries_and_waits(tmp_path):
    at = {"stock": 3, "order_quantity": 5, "replacement_age": 2500}
    overrides = ["simulation.horizon=6000", "simulation.replications=1"]
    picture = tmp_path / "fleet.svg"
    traced = overhaul.trace("fleet-spares", overrides, at=at, timeline=picture)
    told = summary(traced)
    for words in ("order placed", "order delivered", "waits for a spare", "fitters: 2 at work"):
        assert words in told
    for words in ("ordered", "delivered", "waits for a spare", "waits for a crew", "store (0 to"):
        assert words in picture.read_text(encoding="utf-8")
    found, spells = means("fleet-spares", *overrides, **at), spells_of(traced).items()
    for state, measure in (
        ("waits for a spare", "spare_wait"),
        ("waits for a crew", "crew_wait"),
        ("task preventive", "machine.preventive.time"),
    ):
        drawn = sum(length for (_, seen), spans in spells if seen == state for _, length in spans)
        assert drawn == pytest.approx(found[measure])
