"""Pareto fronts of functions whose true fronts are known."""

import json
import math

import pytest

import overhaul
from overhaul.report.terminal import summary
from support import assert_agrees

# `near` and `far` are squared distances from (0, 0) and (1, 1), so their front is the diagonal.
FUNCTION = """
def simulate(point, replications, rng):
    x, y = point["x"], point.get("y", point["x"])
    extra = {"good": 0, "poor": 0.5}[point.get("make", "good")]
    first, second = 0.1 * rng.normal(size=(2, replications))
    return {
        "near": (1 + x**2 + y**2 + extra) * (1 + first),
        "far": (1 + (x - 1) ** 2 + (y - 1) ** 2 + extra) * (1 + second),
    }


def visits(point, replications, rng):
    places = [place for place, digit in enumerate(point["s"], start=1) if digit == "1"]
    return {"visits": [len(places)] * replications, "found": [sum(places)] * replications}
"""


def near(point):
    return 1 + point["x"] ** 2 + point["y"] ** 2


def far(point):
    return 1 + (point["x"] - 1) ** 2 + (point["y"] - 1) ** 2


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("front")
    (folder / "two_bowls.py").write_text(FUNCTION)
    content = {
        "variables": {"x": {"low": -1, "high": 2}, "y": {"low": -1, "high": 2}},
        "simulator": {"function": "two_bowls:simulate"},
        "simulation": {"budget": 40_000},
        "objective": {"minimise": "near", "maximise": "-far", "subject_to": "near <= 2.28"},
        "surrogate": {"forms": ["quadratic"]},
        "optimiser": {"rounds": 2},
        "cluster": "serial",
    }
    (folder / "bowls.yaml").write_text(json.dumps(content))
    return folder / "bowls.yaml"


@pytest.fixture(scope="module")
def result(study):
    return overhaul.run(study, out=study.parent)


def test_the_front_is_the_feasible_part_of_the_diagonal(result):
    points = [known.point for known in result.front.points]
    assert len(points) > 50
    for point in points:
        least_far = 1 + (math.sqrt(2) - math.sqrt(near(point) - 1)) ** 2
        assert far(point) <= 1.03 * least_far
    assert near(points[0]) < 1.002
    assert 2.23 < near(points[-1]) <= 2.28


def test_chosen_points_are_confirmed_within_the_budget(result):
    assert len(result.front.chosen) == 7
    for chosen in result.front.chosen:
        assert_agrees(chosen.measures["near"], near(chosen.point), power=0.015)
        assert_agrees(chosen.measures["-far"], -far(chosen.point), power=0.015)
        assert chosen.predicted["-far"] == pytest.approx(-far(chosen.point), rel=0.02)
        assert chosen.constraints != "violated"
    assert 30_000 < result.replications.new <= 40_000


def test_the_optimum_is_the_knee(result):
    [knee] = [chosen for chosen in result.front.chosen if chosen.is_optimum]
    assert (knee.point, knee.measures) == (result.optimum.point, result.optimum.measures)
    # On x = y = t up to 0.8, the scaled losses are t²/0.64 and ((1 - t)² - 0.04)/0.96.
    t = min(
        (step / 1000 for step in range(800)),
        key=lambda t: math.hypot(t**2 / 0.64, ((1 - t) ** 2 - 0.04) / 0.96),
    )
    assert sum(knee.point.values()) / 2 == pytest.approx(t, abs=0.04)
    printed = json.loads(json.dumps(result.as_dict(), allow_nan=False))
    assert printed["objective"] == "minimise near, maximise -far"
    assert printed["front"]["chosen"][0]["measures"]["near"].keys() >= {"mean", "se"}
    assert " knee\n" in summary(result)


def test_optimise_finds_the_front_under_a_new_limit(study, result):
    again = overhaul.optimise(study, ["objective.subject_to=near<=1.5"], out=study.parent)
    assert 1.46 < near(again.front.points[-1].point) <= 1.5
    assert (again.replications.new, again.front.chosen[0].measures) == (0, {})
    assert "predicted, not confirmed" in summary(again)


def test_few_points_are_all_simulated(study, tmp_path):
    overrides = ["~variables.y", "variables.x={low:-1,high:2,integer:true}"]
    overrides += ["+variables.make={choices:[poor,good]}", "objective.subject_to=[]"]
    overrides += ["objective.minimise=[near,far]", "simulation.budget=1000"]
    for verb in (overhaul.run, overhaul.optimise):
        found = verb(study, overrides, out=tmp_path)
        points = [chosen.point for chosen in found.front.chosen]
        assert points == [{"x": 0, "make": "good"}, {"x": 1, "make": "good"}]
        assert found.replications.new <= 1000


def test_a_long_schedule_is_walked(study, tmp_path):
    overrides = ["~variables", "+variables.s={bits:12}", "simulator.function=two_bowls:visits"]
    overrides += ["~surrogate", "optimiser.rounds=4", "simulation.replications=2"]
    overrides += ["objective={minimise:visits,maximise:found,subject_to:[]}"]
    found = overhaul.run(study, overrides, out=tmp_path)
    best = ["0" * (12 - count) + "1" * count for count in range(13)]
    assert [known.point["s"] for known in found.front.points] == best


def test_with_nothing_feasible_the_nearest_point_is_reported(study, tmp_path):
    overrides = ["~variables.y", "+variables.make={choices:[poor,good]}", "optimiser.rounds=1"]
    overrides += ["objective.subject_to=near<=0.5", "simulation.budget=1000"]
    found = overhaul.run(study, overrides, out=tmp_path)
    assert (found.optimum.constraints, len(found.front.points)) == ("violated", 1)
    assert found.optimum.point == {"x": pytest.approx(0, abs=0.05), "make": "good"}


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("optimiser=sqp", "sqp takes one objective"),
        ("objective.per_history=true", "per_history: needs one objective"),
        ("objective.minimise=[]", "objective.minimise: must not be empty"),
        ("objective.minimise=[a,b,c,d,e,f,g]", "limit of 6 objectives"),
        ("objective.maximise=[near,nera]", "objective.maximise: .*did you mean 'near'"),
    ],
)
def test_refusals(study, override, message):
    with pytest.raises(overhaul.StudyError, match=message):
        overhaul.check(study, [override])
