"""A few seeds of the benchmark `searches`, and what makes its runs stand for real ones."""

import math
import os

import numpy as np
import pytest

import overhaul
from awkward_problems import PROBLEMS, simulate, study_of
from known_optima import searched
from overhaul.dataset.batches import covering
from overhaul.optimise.asking import Request
from quick_runs import prepared, quick_run

# In percent. Any other basin, choice or integer is far outside these, as is the side of a tooth.
MOST_REGRET = {"P1": 0.15, "P2": 0.2, "wells": 0.05, "valley": 0.05, "saw": 0.15, "flat": 0.3}
MOST_REGRET |= {"mixed": 0.05, "ten": 0.2, "wide": 0.05}


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_answer_is_near_the_optimum_in_eight_rounds_and_within_the_budget(name):
    problem, run = PROBLEMS[name], quick_run(name, 101)
    point = run.finding.point
    assert problem.regret(point) < MOST_REGRET[name]
    assert problem.margin(point) >= 0
    assert len(run.finding.journal) == run.waits <= 8
    assert run.replications <= problem.budget
    assert abs(run.confirmed.mean - problem.truth(point)) < 4 * run.confirmed.se


def interruptible(point, replications, rng):
    """Only the later rounds reach batches this large."""
    if replications > 20 and os.environ.get("INTERRUPT"):
        raise KeyboardInterrupt
    return simulate(point, replications, rng)


def test_an_interrupted_search_resumes_to_the_same_answer(tmp_path, monkeypatch):
    study = study_of("wide", 102) | {"simulator": {"function": interruptible}}
    whole = overhaul.run(study, out=tmp_path / "whole")
    monkeypatch.setenv("INTERRUPT", "yes")
    with pytest.raises(KeyboardInterrupt):
        overhaul.run(study, out=tmp_path / "parts")
    monkeypatch.delenv("INTERRUPT")
    resumed = overhaul.run(study, out=tmp_path / "parts")
    assert (resumed.optimum, resumed.rounds) == (whole.optimum, whole.rounds)
    assert min(resumed.replications.new, resumed.replications.reused) > 2000


@pytest.mark.parametrize("name", ["P2", "mixed"])
def test_a_quick_run_has_the_sums_of_a_real_one(name):
    brief, sampler = prepared(name, 102)
    real = overhaul.evaluate(study_of(name, 102), ["simulation.budget=300"], at=brief.design[5])
    quick = sampler.answer(Request("", brief.design[5:6], covering(300), ["y"]))
    assert quick.means("y")[0] == pytest.approx(real.measures["y"].mean, rel=1e-12)


def _waves(x):
    return math.sin(x) + math.sin(10 * x / 3) + 0.02 * x


def waves(point, replications, rng):
    return {"y": _waves(point["x"]) + rng.normal(size=replications)}


def kink(point, replications, rng):
    return {
        "y": abs(point["a"] - 3.3) + 2 * abs(point["b"] + 1.7) + rng.normal(10, 1, replications)
    }


def _found(function, names):
    study = {
        "variables": {name: {"low": -10, "high": 10} for name in names},
        "simulator": {"function": function},
        "simulation": {"budget": 20_000},
        "objective": {"minimise": "y"},
        "cluster": "serial",
    }
    return searched(study)[0].point


def test_the_deepest_of_many_minima_is_found():
    deepest = min(np.linspace(-10, 10, 20_001), key=_waves)
    assert _found(waves, "x") == {"x": pytest.approx(deepest, abs=0.01)}


@pytest.mark.filterwarnings("error")
def test_a_kink_without_noise_in_any_difference_neither_overflows_nor_misleads():
    assert _found(kink, "ab") == pytest.approx({"a": 3.3, "b": -1.7}, abs=0.03)
