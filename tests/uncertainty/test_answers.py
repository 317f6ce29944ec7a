"""The policy that is best on average, through every verb."""

import csv
import json
import textwrap

import numpy as np
import pytest
from scipy import optimize

import overhaul
from overhaul.report.terminal import summary
from support import assert_agrees
from uncertain_ages import (
    MEAN_PRICE,
    PRICE,
    failing,
    least,
    mean_rate,
    over_shapes,
    study,
)

BUDGET = 3_000_000
QUICK = {"surrogate": {"forms": ["quadratic"]}, "optimiser": {"rounds": 2}}
SEARCHED = study(simulation={"horizon": "cycle", "budget": BUDGET}, **QUICK)
FUNCTIONS = """
    import numpy as np

    def miss(p, n, rng):
        if p["x"] > p["breaks_above"]:
            raise ValueError("too far")
        return {"loss": (p["x"] - p["aim"]) ** 2 + rng.normal(1, 0.1, n)}
"""


@pytest.fixture(scope="module")
def searched(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ages")
    return overhaul.run(SEARCHED, out=folder), folder


@pytest.fixture
def aiming(tmp_path):
    """The best x is the aim, so on average its mean, with a loss of 1 plus its variance."""
    content = {
        "parameters": {"aim": {"uniform": {"low": 0, "high": 4}}, "breaks_above": 9},
        "uncertainty": {"values": 8},
        "variables": {"x": {"low": -1, "high": 6}},
        "simulator": {"function": "aims:miss"},
        "simulation": {"replications": 48},
        "objective": {"minimise": "loss"},
        "cluster": {"kind": "serial"},
    }
    (tmp_path / "aims.py").write_text(textwrap.dedent(FUNCTIONS))
    (tmp_path / "study.yaml").write_text(repr(content | QUICK))
    return tmp_path / "study.yaml"


def test_the_age_is_best_on_average_within_the_budget(searched):
    result, _ = searched
    age = result.optimum.point["T"]
    assert mean_rate(age) < 1.003 * least(mean_rate)
    assert_agrees(result.optimum.measures["cost_rate"], mean_rate(age), power=0.025)
    assert_agrees(result.baseline.measures["cost_rate"], mean_rate(1e4), power=0.03)
    assert 0.8 * BUDGET < result.replications.new <= BUDGET
    assert int(result.dataset.replications.sum()) + result.baseline.replications == (
        result.replications.new
    )


def test_each_quarter_has_its_best_age_and_the_regret_of_the_answer(searched):
    result, _ = searched
    age = result.optimum.point["T"]
    for quarter in result.uncertainty.parameters["shape"].quarters:

        def rate(age, quarter=quarter):
            return mean_rate(age, 1000, quarter.low, quarter.high)

        assert rate(quarter.best["T"]) < 1.005 * least(rate)
        regret = rate(age) - rate(quarter.best["T"])
        assert quarter.regret.mean == pytest.approx(regret, abs=4 * quarter.regret.se + 0.005)
    assert "best there" in summary(result)
    assert "If the uncertain inputs turn out otherwise" in result.report.read_text("utf-8")
    described = json.loads(json.dumps(result.as_dict(), allow_nan=False))["uncertainty"]
    assert described["parameters"]["shape"]["law"] == "uniform (low 1.5, high 4)"


def test_a_second_run_simulates_nothing_and_says_the_same(searched):
    result, folder = searched
    again = overhaul.run(SEARCHED, out=folder)
    assert (again.replications.new, again.replications.reused) == (0, result.replications.new)
    assert (again.optimum, again.uncertainty) == (result.optimum, result.uncertainty)


def test_optimise_takes_an_uncertain_price_from_what_is_stored(searched):
    priced = SEARCHED | {"parameters": SEARCHED["parameters"] | {"price": PRICE}}
    result = overhaul.optimise(priced, out=searched[1])
    age = result.optimum.point["T"]
    assert mean_rate(age, MEAN_PRICE) < 1.005 * least(lambda x: mean_rate(x, MEAN_PRICE))
    ages = [quarter.best["T"] for quarter in result.uncertainty.parameters["price"].quarters]
    assert ages[0] > age > ages[-1] and result.uncertainty.sd is None


def test_another_law_has_another_dataset(searched):
    with pytest.raises(overhaul.StudyError, match=r"differs in uncertain\.shape"):
        overhaul.optimise(SEARCHED, ["parameters.shape.uniform.high=5"], out=searched[1])


def test_exported_and_merged_rows_are_averages(searched, tmp_path):
    result, folder = searched
    overhaul.merge([result.dataset_path], out=tmp_path / "merged")
    for source in (folder, tmp_path / "merged"):
        with overhaul.export(source, tmp_path / "rows.csv").path.open(encoding="utf-8-sig") as file:
            rows = list(csv.DictReader(file))
        gaps = [
            (float(x["cost_rate"]) - mean_rate(float(x["T"]))) / float(x["cost_rate_se"])
            for x in rows
        ]
        assert len(rows) > 10 and np.abs(gaps).max() < 4.5


def test_a_constraint_holds_on_average_and_the_quarters_show_the_risk(tmp_path):
    objective = {"minimise": "cost_rate", "subject_to": ["failures <= 0.04"]}
    result = overhaul.run(SEARCHED | {"objective": objective}, out=tmp_path)
    limit = optimize.brentq(lambda x: over_shapes(lambda k: failing(x, k)) - 0.04, 15, 100)
    assert 0.96 * limit < result.optimum.point["T"] < 1.005 * limit
    shape = result.uncertainty.parameters["shape"]
    assert [shape.quarters[i].constraints for i in (0, 3)] == ["violated", "met"]
    assert shape.quarters[0].regret is None and shape.worth_knowing is None
    assert shape.quarters[0].best["T"] < limit < shape.quarters[3].best["T"]
    assert "A requirement is broken if shape is 1.5 to 2.125" in result.report.read_text("utf-8")
    assert result.replications.new <= BUDGET


def test_the_points_of_a_front_are_averages(tmp_path):
    objective = {"minimise": ["cost_rate", "failures"], "confirmed_points": 3}
    result = overhaul.run(study(objective=objective, **QUICK), out=tmp_path)
    for chosen in result.front.chosen:
        assert_agrees(chosen.measures["cost_rate"], mean_rate(chosen.point["T"]), power=0.04)
    [knee] = [chosen for chosen in result.front.chosen if chosen.is_optimum]
    assert knee.measures["failures"] == result.optimum.measures["failures"]
    assert result.uncertainty.parameters["shape"].quarters[0].best is None


def test_alternatives_are_ranked_by_their_averages(tmp_path):
    found = overhaul.compare(study(), at={"T": [60, 40]}, out=tmp_path)
    assert [x.label for x in found.ranking] == ["T=40", "T=60"]
    assert_agrees(found.ranking[1].difference, mean_rate(60) - mean_rate(40), power=0.2)


def test_two_laws_are_ranked_as_two_values_would_be(tmp_path):
    sweep = ["parameters.shape.uniform.high=2,4"]
    found = overhaul.compare(study(), sweep, at={"T": 40}, out=tmp_path)
    assert [x.standing for x in found.ranking] == ["best", "worse"]
    gap = mean_rate(40, high=2) - mean_rate(40)
    assert_agrees(found.ranking[1].difference, gap, power=0.1)


def test_a_family_takes_its_bounds_from_the_mean_law():
    families = [
        study(shape=shape, policy="age", variables={})
        for shape in (study()["parameters"]["shape"], 2.75)
    ]
    assert overhaul.check(families[0]).variables == overhaul.check(families[1]).variables


def test_a_function_of_your_own_is_given_each_value(aiming, tmp_path):
    result = overhaul.run(aiming, out=tmp_path)
    assert result.optimum.point["x"] == pytest.approx(2, abs=0.02)
    assert_agrees(result.optimum.measures["loss"], 1 + 4 / 3, power=0.05)
    aim = result.uncertainty.parameters["aim"]
    bests = [quarter.best["x"] for quarter in aim.quarters]
    assert bests == pytest.approx([0.5, 1.5, 2.5, 3.5], abs=0.1)
    assert aim.worth_knowing.mean == pytest.approx(1.25, abs=0.01)


def test_a_run_goes_on_past_points_that_fail(aiming, tmp_path):
    overrides = ["parameters.breaks_above=3.2", "cluster.on_error=continue"]
    result = overhaul.run(aiming, overrides, out=tmp_path)
    assert result.optimum.point["x"] == pytest.approx(2, abs=0.05)
    lowest = result.uncertainty.parameters["aim"].quarters[0]
    assert lowest.regret.mean == pytest.approx(2.25, abs=0.15)


def test_processes_give_what_one_thread_gives(aiming):
    cluster = ["cluster=processes", "cluster.workers=1"]
    alone, shared = (overhaul.evaluate(aiming, x, at={"x": 1}) for x in ([], cluster))
    assert shared.measures == alone.measures


def test_an_inverse_problem_meets_an_uncertain_requirement_on_average(tmp_path):
    objective = {"maximise": "T", "subject_to": ["failures <= allowed"]}
    content = study(shape=2, objective=objective, **QUICK)
    content["parameters"]["allowed"] = {"uniform": {"low": 0.1, "high": 0.3}}
    result = overhaul.run(content, ["optimiser.rounds=null"], out=tmp_path)
    assert failing(result.optimum.point["T"], 2) == pytest.approx(0.2, abs=0.005)
    quarters = result.uncertainty.parameters["allowed"].quarters
    assert result.uncertainty.measure == "failures" and quarters[0].constraints == "violated"
    chances = [failing(quarter.best["T"], 2) for quarter in quarters]
    assert chances == pytest.approx([0.125, 0.175, 0.225, 0.275], abs=0.01)
