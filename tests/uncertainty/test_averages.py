"""Measures at one point, averaged over parameters that are laws."""

import numpy as np
import pytest
from scipy import stats

import overhaul
from overhaul.dataset.batches import BOUNDARIES
from overhaul.problem.problem import reading
from overhaul.report.terminal import summary
from support import assert_agrees
from uncertain_ages import (
    MEAN_PRICE,
    PRICE,
    cost_rate,
    evaluated,
    failing,
    length,
    mean_rate,
    over_shapes,
    study,
)

PRICES = stats.triang(200 / 2200, 400, 2200)


def test_a_rate_is_the_mean_of_the_rates_and_not_that_of_pooled_cycles():
    content = study(shape=2, values=32)
    content["parameters"]["scale"] = {"uniform": {"low": 50, "high": 150}}
    content["system"]["components"]["pump"]["life"]["weibull"]["scale"] = "scale"
    found = overhaul.evaluate(content, at={"T": 1e4}).measures["cost_rate"]
    # Pooled cycles would give 9% less.
    assert_agrees(found, 1000 / length(1e4, 2) * np.log(3), power=0.01)


@pytest.mark.parametrize("option", ["draws=stratified", "control_variates=true"])
def test_variance_reduction_gains_in_every_lane(option):
    plain = evaluated(age=70, values=32).measures["cost_rate"]
    reduced = evaluated(f"simulation.{option}", age=70, values=32).measures["cost_rate"]
    assert reduced.se < 0.3 * plain.se
    assert_agrees(reduced, mean_rate(70), power=0.005)


def test_the_spread_and_the_quarters_agree_with_quadrature():
    found = evaluated("simulation.replications=1000000", values=32)
    variance = over_shapes(lambda shape: cost_rate(40, shape) ** 2) - mean_rate(40) ** 2
    assert found.uncertainty.sd == pytest.approx(variance**0.5, rel=0.025)
    edges = np.linspace(1.5, 4, 5)
    for index, quarter in enumerate(found.uncertainty.parameters["shape"].quarters):
        assert [quarter.low, quarter.high] == pytest.approx(edges[index : index + 2])
        truth = mean_rate(40, 1000, quarter.low, quarter.high)
        assert_agrees(quarter.measures["cost_rate"], truth, power=0.015)
    assert "1.5 to 2.125" in summary(found)
    assert found.as_dict()["uncertainty"]["parameters"]["shape"]["share"] == 1


def test_an_uncertain_price_needs_no_other_histories():
    known, unknown = evaluated(shape=2.5, price=MEAN_PRICE), evaluated(shape=2.5, price=PRICE)
    assert unknown.measures["failures"] == known.measures["failures"]
    assert unknown.measures["cost_rate"].mean == pytest.approx(known.measures["cost_rate"].mean)
    with reading(study(2.5, PRICE), (), None) as one, reading(study(2.5), (), None) as other:
        assert one.physics == other.physics


def test_the_variance_is_shared_between_a_shape_and_a_price():
    found = evaluated("simulation.replications=400000", price=PRICE, values=64)
    assert_agrees(found.measures["cost_rate"], mean_rate(40, MEAN_PRICE), power=0.025)

    def slope(shape):
        return failing(40, shape) / length(40, shape)

    of_shape = over_shapes(lambda k: cost_rate(40, k, MEAN_PRICE) ** 2)
    of_shape -= mean_rate(40, MEAN_PRICE) ** 2
    of_price = PRICES.var() * over_shapes(slope) ** 2
    whole = of_shape + PRICES.var() * over_shapes(lambda shape: slope(shape) ** 2)
    parameters = found.uncertainty.parameters
    assert list(parameters) == ["shape", "price"]
    assert parameters["shape"].share == pytest.approx(of_shape / whole, abs=0.05)
    assert parameters["price"].share == pytest.approx(of_price / whole, abs=0.05)
    assert found.uncertainty.sd == pytest.approx(whole**0.5, rel=0.05)


@pytest.mark.parametrize("values", [8, 32])
def test_a_quarters_interval_counts_how_few_prices_go_with_it(values):
    found = evaluated("simulation.replications=1000000", price=PRICE, values=values)
    for quarter in found.uncertainty.parameters["shape"].quarters:
        truth = mean_rate(40, MEAN_PRICE, quarter.low, quarter.high)
        assert quarter.measures["cost_rate"].low < truth < quarter.measures["cost_rate"].high


def test_few_values_widen_the_interval_until_it_covers():
    outputs = {"exposure": "price ** 2"}
    objective = {"minimise": "exposure"}
    found = evaluated(shape=2.5, price={"lognormal": {"mean": 1000, "sd": 500}}, outputs=outputs,
                      objective=objective)  # fmt: skip
    exposure = found.measures["exposure"]
    assert exposure.mean < 1_250_000 < exposure.high < 1_350_000
    assert any("raise uncertainty.values" in text for text in found.warnings)


def test_intervals_cover_with_a_few_cycles_for_each_value():
    """A ratio of 25 cycles is biased, and the two laws are paired in only 8 ways."""
    found = [
        evaluated("simulation.replications=200", f"simulation.seed={seed}", age=70, price=PRICE)
        for seed in range(40)
    ]
    rates, truth = [each.measures["cost_rate"] for each in found], mean_rate(70, MEAN_PRICE)
    assert sum(rate.low < truth < rate.high for rate in rates) >= 35
    spread = np.std([rate.mean for rate in rates])
    assert np.mean([rate.se for rate in rates]) == pytest.approx(spread, rel=0.3)


def test_statistics_and_distributions_are_of_all_values_together():
    outputs = {"early": "probability(span < 20)", "dear": "probability(cost > 1500)"}
    found = evaluated(
        "simulation.replications=40000", price=PRICE, values=32, outputs=outputs,
        distributions=["span"],
    )  # fmt: skip
    assert_agrees(found.measures["early"], over_shapes(lambda k: failing(20, k)), power=0.2)
    dear = over_shapes(lambda shape: failing(40, shape)) * PRICES.sf(1500)
    assert_agrees(found.measures["dear"], dear, power=0.2)
    assert_agrees(found.measures["cost_rate"], mean_rate(40, MEAN_PRICE), power=0.07)
    assert len(found.distributions["span"].values) == 40_000


def test_scenarios_see_the_same_values_unless_they_fix_one():
    scenarios = {"alone": {"policy": "run_to_failure"}, "sharp": {"parameters.shape": 4}}
    outputs = {"share": "cost_rate / alone.cost_rate"}
    found = evaluated(scenarios=scenarios, outputs=outputs, values=16).measures
    share = over_shapes(lambda shape: cost_rate(40, shape) / cost_rate(1e4, shape))
    assert_agrees(found["share"], share, power=0.025)
    assert_agrees(found["sharp.cost_rate"], cost_rate(40, 4), power=0.025)


def test_a_trace_is_the_history_that_evaluate_has():
    found = evaluated("simulation.replications=100", age=100, distributions=["span"])
    traces = [overhaul.trace(study(), at={"T": 100}, replication=n) for n in (0, 13, 77)]
    assert [x.end for x in traces] == pytest.approx(found.distributions["span"].values[[0, 13, 77]])
    assert traces[0].point["shape"] != traces[1].point["shape"] == traces[2].point["shape"]


def test_at_fixes_a_law():
    found = overhaul.evaluate(study(), at={"T": 40, "shape": 2})
    assert found.uncertainty is None and "uncertainty.values is not used" in found.warnings[0]
    assert_agrees(found.measures["cost_rate"], cost_rate(40, 2), power=0.03)


def test_an_override_may_give_a_law_of_another_kind():
    found = evaluated("parameters.shape={normal:{mean:2.5,sd:0.25}}", "simulation.replications=16")
    assert found.uncertainty.parameters["shape"].law == "normal (mean 2.5, sd 0.25)"


def test_a_spread_that_noise_hides_is_not_given_as_zero():
    found = evaluated("simulation.replications=400", shape={"uniform": {"low": 2, "high": 2.1}})
    assert found.uncertainty.sd is None and found.uncertainty.parameters["shape"].share is None


def test_too_few_replications_for_the_values_are_named():
    assert "fewer than 16" in evaluated("simulation.replications=10").warnings[0]
    found = evaluated("simulation.replications=80", outputs={"between": "span / failures"})
    assert any("had 10 replications" in text and "between" in text for text in found.warnings)


@pytest.mark.parametrize(
    ("law", "truth"),
    [
        ({"normal": {"mean": -3, "sd": 2}}, stats.norm(-3, 2)),
        ({"uniform": {"low": -1, "high": 5}}, stats.uniform(-1, 6)),
        ({"triangular": {"low": -2, "mode": 0, "high": 6}}, stats.triang(0.25, -2, 8)),
        ({"gamma": {"shape": 0.5, "scale": 2}}, stats.gamma(0.5, scale=2)),
        ({"weibull": {"shape": 2, "scale": 3, "location": 1}}, stats.weibull_min(2, 1, 3)),
        ({"lognormal": {"mu": 1, "sigma": 0.8}}, stats.lognorm(0.8, scale=np.e)),
        ({"exponential": {"mean": 4}}, stats.expon(scale=4)),
    ],
    ids=lambda given: next(iter(given)) if isinstance(given, dict) else "",
)
def test_the_values_are_the_means_of_equally_likely_slices(law, truth):
    with reading(study(shape=2, price=law), (), None) as problem:
        price = problem.uncertain["price"]
    edges = truth.ppf(np.linspace(0, 1, 9))
    slices = [8 * truth.expect(lb=edges[i], ub=edges[i + 1]) for i in (0, 3, 7)]
    assert price.values[[0, 3, 7]] == pytest.approx(slices, rel=1e-3)
    assert (price.mean, price.sd) == pytest.approx((truth.mean(), truth.std()), rel=1e-5)
    assert price.quartiles == pytest.approx(edges[::2])


def test_the_values_of_several_parameters_are_paired_without_correlation():
    content = study(values=32)
    content["parameters"] |= {f"x{i}": {"normal": {"mean": 0, "sd": 1}} for i in range(4)}
    with reading(content, (), None) as problem:
        lanes = problem.lanes
    assert np.abs(np.corrcoef(list(lanes.values.values())) - np.eye(5)).max() < 0.03
    assert lanes.simulated == ["shape"] and (lanes.sizes(BOUNDARIES[:76]).sum(axis=0) > 2).all()


MANY = {f"x{i}": {"uniform": {"low": 0, "high": 1}} for i in range(11)}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"shape": {"normal": {"mean": 2, "sd": 2}}}, "life.weibull.shape.*shape = -"),
        ({"shape": {"uniform": {"low": 3, "high": 2}}}, "parameters.shape"),
        ({"shape": {"unifrom": {"low": 2, "high": 3}}}, "did you mean 'uniform'"),
        ({"shape": {"uniform": {"low": 1, "high": "T"}}}, "cannot depend on T"),
        ({"price": {"normal": {"mean": "shape", "sd": 1}}}, "cannot depend on shape"),
        ({"price": {"hjorth": {"slope": 0, "rate": 0.5, "decay": 1}}}, "price.*too heavy"),
        ({"price": {"lognormal": {"mu": 1, "sigma": 300}}}, "price.*too heavy"),
        ({"values": 10}, "uncertainty.values.*multiple of 4"),
        ({"values": 1000}, "uncertainty.values.*256"),
        ({"parameters": {"shape": 2, "price": 1} | MANY}, "limit of 10 distributions"),
        ({"objective": {"minimise": "cost", "subject_to": ["T <= 20 * shape"]}}, "uncertain shape"),
        ({"scenarios": {"b": {"parameters.price": PRICE}}}, "scenarios.b.*no law of its own"),
        ({"uncertainty": {"values": "8 * shape"}}, "the uncertain parameter shape"),
    ],
)
def test_bad_input_is_refused_by_name(changes, message):
    with pytest.raises(overhaul.StudyError, match=message):
        overhaul.check(study(**changes))


def test_too_many_counters_by_value_are_refused():
    content = study(values=256)
    pump = content["system"]["components"]["pump"]
    content["system"]["components"] = {f"pump{i}": pump for i in range(150)}
    content["simulation"]["horizon"] = 100
    with pytest.raises(overhaul.StudyError, match=r"uncertainty.values.*limit of 100,000"):
        overhaul.check(content)
