"""The grammar of expressions, against Python's own arithmetic."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import overhaul
from overhaul.problem.problem import reading
from overhaul.study.expressions import evaluate, to_text
from overhaul.study.grammar import parse
from study_cases import composed, pump, refusal

VALUES = {"a": 3.0, "b": 0.5, "pump.failures": 2.0, "main valve.failures": 7.0, "mode": "fast"}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 - 2 - 3", -4),
        ("24 / 4 / 2 * 3", 9),
        ("-a ^ 2", -9),
        ("2 ** 3 ** 2", 512),
        ("2 ^ -1", 0.5),
        ("1e3 + .5e1", 1005),
        ("2 × 3 − 1", 5),
        ("min(a, b, 2) + max(a, b)", 3.5),
        ("sqrt(16) + abs(-1) + floor(b) + ceil(b) + log(exp(2))", 8),
        ("0 < b <= a", 1),
        ("a > 1 or a > 5 and b > 5", 1),
        ("not a < 1", 1),
        ("10 if mode == 'slow' else 20 if mode != \"slow\" else 30", 20),
        ("pump.failures + `main valve`.failures", 9),
        ("1 / 0", math.inf),
    ],
)
def test_values(text, value):
    assert evaluate(parse(text), VALUES) == pytest.approx(value)


ARITHMETIC = st.recursive(
    st.sampled_from(["a", "b", "2", "0.25"]),
    lambda inner: st.one_of(
        st.tuples(inner, st.sampled_from("+-*"), inner).map(" ".join),
        inner.map("({})".format),
        inner.map("-{}".format),
        inner.map("{} / a".format),
        inner.map("({}) ** 2".format),
    ),
    max_leaves=8,
)


@settings(derandomize=True, database=None, deadline=None, max_examples=100)
@given(ARITHMETIC)
def test_arithmetic_is_pythons_and_survives_printing(text):
    truth = pytest.approx(eval(text, {}, VALUES))
    assert evaluate(parse(text), VALUES) == truth
    assert evaluate(parse(to_text(parse(text))), VALUES) == truth


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2 *", "expected a number, a name or '(', found the end"),
        ("1,5", "write numbers as 1234.5"),
        ("5%", "write 5% as 0.05"),
        ("10 km", "write a number without its unit"),
        ("T = 3", "compare with <=, >= or =="),
        ("sqr(4)", "'sqr' is not a function here; did you mean 'sqrt'?"),
        ("sqrt(4, 2)", "sqrt takes one argument, got 2"),
        ("'a' + 1", "text can only be compared"),
        ("1 if 2 == 'a' else 3", "compares a number with text"),
        ("1 if 'a' else 3", "text is no condition"),
        ("__import__('os').getcwd()", "'__import__' is not a function here"),
        ("T.__class__", "is neither a parameter nor a variable"),
        ("[x for x in T]", "cannot read"),
        ("lambda: 1", "cannot read"),
    ],
)
def test_bad_expressions(text, message):
    said = refusal(pump(simulation={"horizon": text}))
    assert said.startswith("simulation.horizon: ")
    assert message in said


def test_the_settings_of_a_run_are_expressions_too():
    study = pump(
        parameters={"failure_cost": 1000, "planned_cost": 100, "n": "m + 1", "m": 1},
        variables={"T": {"low": "5 * n", "high": "planned_cost * n"}},
        simulation={
            "horizon": "n * 100",
            "seed": "n",
            "max_events": "10 ^ (n + 3)",
            "precision": {"relative": "n / 100", "min": "n * 20", "max": "n * 1000"},
        },
        design={"kind": "full_factorial", "levels": {"T": "n + 1"}},
        optimiser={"rounds": "n", "confirm_to": "n / 1000"},
    )
    checked = overhaul.check(study, at={"m": 2})
    assert [point["T"] for point in checked.design] == [15, 110, 205, 300]
    with reading(study, [], {"m": 2}) as problem:
        simulation, optimiser = problem.study.simulation, problem.study.optimiser
    assert (simulation.seed, simulation.max_events, simulation.precision.max) == (3, 10**6, 3000)
    assert (optimiser.rounds, optimiser.confirm_to) == (3, 0.003)
    assert refusal(study, "simulation.seed=T") == "simulation.seed: cannot depend on the variable T"
    assert (
        refusal(study, "simulation.seed=n/4") == "simulation.seed: must be a whole number, got 0.5"
    )


def test_the_study_as_composed_composes_to_itself():
    study = composed("pump-station", "policy=block", "design=sobol", "simulation.budget=1e5")
    assert composed(study) == study
