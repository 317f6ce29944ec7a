"""Variables, the constraints between them, and `--at`."""

import pytest

import overhaul
from study_cases import pump, refusal, write

ECHO = """
import numpy as np

def simulate(point, replications, rng):
    sizes = {name: len(x) if isinstance(x, str) else x for name, x in point.items()}
    return {f"got_{name}": np.full(replications, size) for name, size in sizes.items()}
"""


@pytest.fixture
def echo(tmp_path, monkeypatch):
    """A study whose function returns the point that it was given."""
    monkeypatch.chdir(write(tmp_path, {"echo.py": ECHO}).parent)
    return {
        "parameters": {"rate": 2, "twice": "2 * rate * x", "label": "'abc'"},
        "variables": {
            "x": {"low": 1, "high": 100, "scale": "log"},
            "n": {"low": 0.5, "high": 3.5, "integer": True},
            "size": {"choices": [12, "2 * 12"]},
            "make": {"choices": ["NO", "cheap"]},
        },
        "simulator": {"function": "echo:simulate"},
        "objective": {"minimise": "got_x"},
        "cluster": "serial",
    }


AT = {"x": 5, "n": 2, "size": 12, "make": "cheap"}


def test_each_kind_of_variable_takes_its_own_values(echo):
    design = overhaul.check(echo, ["design=full_factorial"]).design
    values = {name: {point[name] for point in design} for name in design[0]}
    assert values == {"x": {1, 10, 100}, "n": {1, 2, 3}, "size": {12, 24}, "make": {"NO", "cheap"}}
    assert {type(point[name]) for point in design for name in ("n", "size")} == {int}


def test_at_sets_variables_beyond_their_bounds_and_parameters_that_others_follow(echo):
    at = {"x": "1e3", "n": "7", "size": "36", "make": "NO", "rate": "0.5", "label": "abcde"}
    evaluation = overhaul.evaluate(echo, at=at)
    assert evaluation.point == {"x": 1000, "n": 7, "size": 36, "make": "NO"}
    got = {name[4:]: estimate.mean for name, estimate in evaluation.measures.items()}
    assert got == {"x": 1000, "n": 7, "size": 36, "make": 2, "rate": 0.5, "twice": 1000, "label": 5}


@pytest.mark.parametrize(
    ("at", "message"),
    [
        ({"X": 1}, "--at: 'X' is neither a variable nor a parameter; did you mean 'x'?"),
        ({"x": "68,5"}, "--at x: must be a finite number, such as 68.5; got '68,5'"),
        ({"x": "nan"}, "--at x: must be a finite number, such as 68.5; got 'nan'"),
        ({"n": 2.5}, "--at n: must be a whole number, got 2.5"),
        ({"make": "chep"}, "--at make: 'chep' is not one of its choices; did you mean 'cheap'?"),
        (["x=3"], "at: must be a mapping, as in {'T': 68}"),
    ],
)
def test_bad_settings(echo, at, message):
    assert refusal(echo, at=at) == message


def test_evaluate_asks_for_the_variables_left_open(echo):
    with pytest.raises(overhaul.StudyError, match=r"a value is needed for n, size, make: --at n="):
        overhaul.evaluate(echo, at={"x": 1})


def test_a_bare_word_as_a_parameter_is_told_its_quotes(echo):
    assert """for text, write "'fast'" with both""" in refusal(echo, "parameters.label=fast")


def test_constraints_between_variables_give_a_feasible_design_of_the_size_asked_for(echo):
    echo["objective"]["subject_to"] = [
        "2 <= x <= 10 * n",
        "make == 'NO' or size > 12",
        "twice < 99",
    ]
    design = overhaul.check(echo, ["design=sobol", "design.points=40"]).design
    assert len({tuple(point.values()) for point in design}) == 40
    for point in design:
        assert 2 <= point["x"] <= min(10 * point["n"], 99 / 4)
        assert point["make"] == "NO" or point["size"] == 24


def test_a_point_that_breaks_a_constraint_is_evaluated_with_a_warning(echo):
    evaluation = overhaul.evaluate(echo, ["objective.subject_to=x <= n"], at=AT)
    assert "x <= n does not hold at this point" in evaluation.warnings


def test_a_misspelt_choice_in_a_comparison(echo):
    for at in (None, AT):
        said = refusal(echo, "+outputs.y=got_x if make == 'chep' else 0", at=at)
        assert "'chep' is compared with it but is not a choice; did you mean 'cheap'?" in said


def test_a_choice_without_its_quotes(echo):
    said = refusal(echo, "parameters.rate=1 if make == cheap else 2")
    assert said == "parameters.rate: 'cheap' is a choice, so it needs quotes, as in make == 'cheap'"


def test_settings_without_an_effect_are_named():
    overrides = ["design=sobol", "cluster=serial", "cluster.workers=2"]
    assert overhaul.check("four-components", overrides).warnings == [
        "the design is not used, since there are no variables",
        "cluster.workers is not used, since the cluster is serial",
    ]


def test_a_choice_of_words_reaches_the_engine():
    study = pump(variables={"make": {"choices": ["short", "long"]}}, policy=None)
    study["system"]["components"]["pump"]["life"] = "300 if make == 'long' else 90"
    for make, failures in (("short", 11), ("long", 3)):
        assert overhaul.evaluate(study, at={"make": make}).measures["failures"].mean == failures


def test_a_parameter_that_nothing_uses_is_named():
    overrides = ["+parameters.spare=3", "+parameters.run=4", "name=run ${parameters.run}"]
    assert overhaul.check(pump(), overrides).warnings == ["nothing uses the parameters spare"]
