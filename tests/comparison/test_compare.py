"""`compare` from end to end, against renewal theory and a function with known means."""

import json

import pytest
from scipy.stats import gamma

import overhaul
from overhaul.commands import app
from overhaul.report.terminal import summary
from support import assert_agrees

SERIAL = "cluster=serial"
FUNCTION = """
def simulate(point, replications, rng):
    common, own = rng.normal(size=(2, replications))
    cost = 100 + point["level"] + (point.get("n", 3) - 3) ** 2 + 5 * common + point["level"] * own
    return {"cost": cost, "uptime": 90 + point["level"] + 0.1 * common}
"""
STUDY = """
parameters: {level: 0}
simulator: {function: "known_means:simulate"}
simulation: {replications: 200}
objective: {minimise: cost}
cluster: serial
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "known_means.py").write_text(FUNCTION)
    (tmp_path / "a.yaml").write_text(STUDY)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def lines(comparison, *keys):
    return [tuple(getattr(each, key) for key in keys) for each in comparison.ranking]


@pytest.fixture(scope="module")
def families(tmp_path_factory):
    overrides = ["policy=run_to_failure,block,age", "simulation.budget=3000", SERIAL]
    return overhaul.compare("age-replacement", overrides, out=tmp_path_factory.mktemp("out"))


def test_families_rank_as_renewal_theory_has_them(families):
    assert lines(families, "label", "rank", "standing") == [
        ("policy=age", 1, "best"),
        ("policy=block", 2, "worse"),
        ("policy=run_to_failure", 3, "worse"),
    ]
    for alternative, truth in zip(families.ranking, (3.643271, 3.737598, 5), strict=True):
        assert_agrees(alternative.value, truth, power=0.012)
    age, block, _ = families.ranking
    assert_agrees(block.difference, 3.737598 - 3.643271, power=0.25)
    assert block.difference.mean == pytest.approx(block.value.mean - age.value.mean)
    assert block.difference.se < 0.7 * block.value.se


def test_all_have_the_same_confirmation_within_their_budgets(families):
    assert len({each.optimum.replications for each in families.ranking}) == 1
    used = [each.result.replications for each in families.ranking]
    assert all(each.new + each.reused <= 3000 for each in used)


def test_the_json_the_text_and_the_dataset_agree(families):
    printed = json.loads(json.dumps(families.as_dict(), allow_nan=False))
    block = printed["ranking"][1]
    assert block["optimum"].keys() >= {"point", "measures", "predicted", "constraints"}
    row = families.dataset.sel(alternative="policy=block")
    assert row.difference == block["difference"]["mean"]
    assert row.difference_error == block["difference"]["se"]
    assert "Best: policy=age\n" in summary(families)
    assert all(each.result.report.exists() for each in families.ranking)


def test_identical_families_are_tied_and_simulated_once(tmp_path):
    overrides = ["policy=age,age", "simulation.replications=20", SERIAL]
    both = overhaul.compare("age-replacement", overrides, at={"T": 68}, out=tmp_path)
    assert lines(both, "label", "rank", "standing") == [
        ("policy=age", 1, "best"),
        ("policy=age (2)", 1, "tied"),
    ]
    assert (both.ranking[1].difference.mean, both.replications.new) == (0, 20)


def test_prices_share_a_dataset_and_show_where_the_best_family_changes(tmp_path):
    overrides = ["policy=run_to_failure,age", "simulation.replications=100", SERIAL]
    at = {"T": 100, "failure_cost": [600, 200, 900]}
    swept = overhaul.compare("age-replacement", overrides, at=at, out=tmp_path)
    assert [case.best for case in swept.cases] == [
        ["policy=age"],
        ["policy=run_to_failure"],
        ["policy=age"],
    ]
    assert (len(list(tmp_path.glob("*.zarr"))), swept.replications.new) == (2, 200)
    life = gamma(2, scale=100)
    cycle = life.expect(lambda x: x, ub=100) + 100 * life.sf(100)
    even = 100 * life.sf(100) / (cycle / life.mean() - life.cdf(100))
    [change] = swept.changes
    assert change.options == ("policy=run_to_failure", "policy=age")
    assert change.cases == ("failure_cost=200", "failure_cost=600")
    assert change.at == pytest.approx(even, rel=0.03)


def test_two_laws_of_an_uncertain_life_are_rivals_and_not_cases_of_a_price(tmp_path):
    overrides = ["parameters.shape.uniform.high=3,4", "simulation.budget=5000", SERIAL]
    laws = overhaul.compare("uncertain-shape", overrides, at={"T": "30,40"}, out=tmp_path)
    assert (len(laws.cases), len(laws.ranking)) == (1, 4)


def test_a_comparison_resumes(folder):
    overrides = ["parameters.level=2,0", "+variables.n={low:1,high:4,integer:true}"]
    first, again = (overhaul.compare("a.yaml", [*overrides, "simulation.budget=900"]) for _ in "12")
    assert [each.optimum.point for each in first.ranking] == [{"n": 3}] * 2
    assert (first.replications.new <= 1800, again.replications.new) == (True, 0)
    assert lines(again, "label", "difference") == lines(first, "label", "difference")
    assert_agrees(first.ranking[1].difference, 2, power=0.5)


def test_the_greatest_wins_when_maximising_and_the_infeasible_rank_last(folder):
    overrides = ["parameters.level=0,9,3,6", "objective.maximise=uptime"]
    ranked = overhaul.compare("a.yaml", [*overrides, "objective.subject_to=cost<=104.5"])
    assert [(label[-1], standing) for label, standing in lines(ranked, "label", "standing")] == [
        ("3", "best"),
        ("0", "worse"),
        ("6", "infeasible"),
        ("9", "infeasible"),
    ]
    assert ranked.ranking[1].difference.mean == pytest.approx(-3)


def test_the_command_takes_files_and_exits_with_3_if_none_is_feasible(folder, capfd):
    (folder / "b=<i>.yaml").write_text(STUDY.replace("level: 0", "level: 1"))
    arguments = ["a.yaml", "objective.subject_to=uptime>=99", "b=<i>.yaml", "--json"]
    with pytest.raises(SystemExit) as stop:
        app(["compare", *arguments])
    ranking = json.loads(capfd.readouterr().out)["ranking"]
    assert (stop.value.code, [each["label"] for each in ranking]) == (3, ["b=<i>.yaml", "a.yaml"])
    assert ranking[0]["report"] == str(folder / "results/a/alternative-2-b-i-yaml.html")


def test_by_ranks_apart_what_would_be_ranked_together(folder):
    overrides = ["+variables.n={low:1,high:4,integer:true}", "parameters.level=0,1"]
    apart = overhaul.compare("a.yaml", overrides, at={"n": "1,3"}, by=["level"])
    assert [(case.settings, case.best) for case in apart.cases] == [
        ({"parameters.level": 0}, ["n=3"]),
        ({"parameters.level": 1}, ["n=3"]),
    ]
    assert apart.changes == []


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (["policy=age"], "nothing to compare"),
        (["policy=age,blok"], "did you mean 'block'.*with policy=blok"),
        (["policy=age,block", "policy=age"], "policy: is swept, and then given again"),
        (["cluster.workers=1,2"], "all share one cluster"),
        (["parameters.failure_cost=range(1,1000000000)"], "limit of 200 alternatives"),
        (["simulation.budget=5000,3"], r"age-replacement: simulation.budget: is too small.*=3\)"),
        (["policy=age,block", "objective.minimise=[cost,downtime]"], "needs one objective"),
    ],
)
def test_bad_input_is_refused_before_anything_is_simulated(overrides, message, tmp_path):
    with pytest.raises(overhaul.StudyError, match=message):
        overhaul.compare("age-replacement", [SERIAL, *overrides], out=tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("other", "message"),
    [
        ({"objective": {"minimise": "failures"}}, "minimise cost in a, but minimise failures in b"),
        ({"simulation": {"horizon": 20}}, "is 10 in a, but 20 in b, and cost depends on it"),
        ({"time_unit": "day"}, "time_unit: is hour in a, but day in b"),
    ],
)
def test_studies_that_ask_different_things_are_refused(other, message, tmp_path):
    part = {"life": {"exponential": {"mean": 5}}, "tasks": {"corrective": {"cost": 1}}}
    study = {"name": "a", "time_unit": "hour", "system": {"components": {"part": part}}}
    study |= {"simulation": {"horizon": 10}, "objective": {"minimise": "cost"}}
    with pytest.raises(overhaul.StudyError, match=message):
        overhaul.compare([study, study | {"name": "b"} | other], [SERIAL], out=tmp_path)
