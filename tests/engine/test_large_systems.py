"""The short cuts for speed change no history. A trace takes none but the look ahead."""

import numpy as np
import pytest

from benchmarks.workloads import LARGE_SYSTEMS
from overhaul.engine import elementary, kernel, tables
from overhaul.model.translation import translate
from overhaul.problem.problem import reading
from small_systems import WEARING, exponential, part, rule, study

EDGES = np.arange(4)


def translated(source, trace_entries=0):
    with reading(source, [], None) as problem:
        return translate(problem.engine.model, problem.engine.ledger, {}, trace_entries)[0]


@pytest.mark.parametrize("repair", [exponential(30), 20, 0], ids=str)
@pytest.mark.parametrize("warm_up", [0, 150])
@pytest.mark.parametrize(
    "structure",
    [
        "atleast(2, a) and atleast(4, b) and c and atleast(1, d)",
        "(atleast(1, a) and c) or (atleast(3, b) and atleast(2, d))",
        "atleast(1, a) and atleast(5, a, b) and (c or atleast(3, d))",
    ],
)
def test_stages_that_run_ahead_give_the_history_that_time_order_gives(structure, warm_up, repair):
    tasks = {"corrective": {"time": repair}, "preventive": {"time": 10}}
    counts = {"a": 3, "b": 5, "c": 1, "d": 4}
    parts = {name: part(WEARING, count, **tasks) for name, count in counts.items()}
    rules = {"planned": rule({"age": 70}, "preventive")}
    source = study(parts, rules, horizon=2000, warm_up=warm_up, structure=structure)
    ahead, state = kernel.simulate(translated(source), 1, EDGES, EDGES)
    in_order, traced = kernel.simulate(translated(source, 10_000), 1, EDGES, EDGES)
    assert state.sim["has_stages"] > traced.sim["has_stages"]
    np.testing.assert_allclose(ahead, in_order, rtol=1e-9)


@pytest.mark.parametrize("kind", LARGE_SYSTEMS)
def test_looking_ahead_changes_nothing(kind, monkeypatch):
    model = translated(LARGE_SYSTEMS[kind](150))
    plain, _ = kernel.simulate(model, 1, EDGES, EDGES)
    monkeypatch.setattr(tables, "_MOST_UNITS_IN_CACHE", 100)
    monkeypatch.setattr(tables, "_SUBTREES_AHEAD", 16)
    sums, state = kernel.simulate(model, 1, EDGES, EDGES)
    assert state.sim["winners"] > 0
    np.testing.assert_allclose(sums, plain, rtol=1e-12)


def test_the_engines_logarithm_and_exponential_are_the_c_librarys_to_a_few_last_places():
    rng = np.random.default_rng(1)
    numbers = np.concatenate([rng.random(500), 1 - 2.0 ** -np.arange(1, 54), [2.0**-53, 36.8]])
    powers = np.concatenate([rng.uniform(-700, 700, 500), rng.normal(size=500)])
    np.testing.assert_allclose([*map(elementary.log, numbers)], np.log(numbers), rtol=1e-15)
    np.testing.assert_allclose([*map(elementary.exp, powers)], np.exp(powers), rtol=1e-15)
