"""Each effect as a corrective and as a preventive task."""

import math

import numpy as np
import pytest
from scipy import integrate

from small_systems import (
    WEARING,
    exponential,
    history,
    measures,
    part,
    rule,
    study,
    times_of,
    weibull,
)
from support import assert_agrees

MINIMAL = {"effect": "minimal"}


def after_repairs(effect, horizon="cycle", failures=None, life=WEARING, time=0):
    """With `failures`, that one is answered by a replacement, which ends the cycle."""
    unit = part(life, corrective={"effect": effect, "time": time}, new={})
    rules = {"last": rule("failure", "new", f"repairs == {failures} - 1")} if failures else {}
    return measures(study({"a": unit}, rules, horizon=horizon, replications=40_000))


def test_minimal_repairs_number_the_cumulative_hazard():
    assert_agrees(after_repairs("minimal", 250)["failures"], 2.5**2, power=0.01)


def test_perfect_repair_with_probability_p():
    # Brown and Proschan: the time to a perfect repair has p times the hazard.
    found = after_repairs({"perfect": 0.25})
    assert_agrees(found["span"], 200 * math.gamma(1.5), power=0.015)
    assert_agrees(found["failures"], 4, power=0.02)


@pytest.mark.parametrize(
    ("effect", "next_age"),
    [
        ({"kijima_1": 0.6}, lambda age, life: age + 0.6 * life),
        ({"kijima_2": 0.6}, lambda age, life: 0.6 * (age + life)),
        ({"age_reduction": 0.3}, lambda age, life: 0.7 * (age + life)),
    ],
)
def test_virtual_age_after_repairs(effect, next_age):
    # The mean of three lives, by Gauss-Legendre quadrature over the square roots of their hazards.
    nodes, weights = np.polynomial.legendre.leggauss(40)
    roots = 3 * (nodes + 1)
    weights = 3 * weights * 2 * roots * np.exp(-(roots**2))
    age = total = 0
    for root in np.meshgrid(roots, roots, roots):
        life = np.hypot(age, 100 * root) - age
        age, total = next_age(age, life), total + life
    truth = np.einsum("ijk,i,j,k", total, weights, weights, weights)
    assert_agrees(after_repairs(effect, failures=3)["span"], truth, power=0.01)


def test_quasi_renewal_scales_lives_and_repairs():
    effect = {"quasi_renewal": {"life": 0.5, "repair": 2}}
    found = after_repairs(effect, failures=4, life=exponential(16), time=1)
    assert found["downtime"].mean == pytest.approx(1 + 2 + 4)
    assert_agrees(found["span"], 16 + 8 + 4 + 2 + 7, power=0.015)


def test_a_repair_without_effect_leaves_the_unit_failed():
    found = after_repairs("none", 100, life=10, time=1)
    assert (found["a.corrective"].mean, found["downtime"].mean) == (1, pytest.approx(90))


def hazard_between(start, length, scale=100):
    return ((start + length) / scale) ** 2 - (start / scale) ** 2


@pytest.mark.parametrize(
    ("effect", "truth"),
    [
        ("replace", 3 * hazard_between(0, 100)),
        ("minimal", hazard_between(0, 300)),
        ("none", hazard_between(0, 300)),
        ({"perfect": 0.25}, 1 + (0.25 * 1 + 0.75 * 3) + (0.25 + 0.1875 * 3 + 0.5625 * 5)),
        ({"kijima_1": 0.5}, sum(hazard_between(age, 100) for age in (0, 50, 100))),
        ({"kijima_2": 0.5}, sum(hazard_between(age, 100) for age in (0, 50, 75))),
        ({"age_reduction": 0.8}, sum(hazard_between(age, 100) for age in (0, 20, 24))),
        ({"quasi_renewal": {"life": 0.8}}, sum(hazard_between(0, 100, s) for s in (100, 80, 64))),
    ],
)
def test_preventive_effects_between_minimal_repairs(effect, truth):
    unit = part(WEARING, corrective=MINIMAL, preventive={"effect": effect})
    rules = {"planned": rule({"every": 100}, "preventive")}
    found = measures(study({"a": unit}, rules, horizon=300, replications=40_000))
    assert_agrees(found["failures"], truth, power=0.015)


def test_a_unit_does_not_age_during_a_task():
    unit = part(10, service={"effect": "minimal", "time": 3})
    events = history(study({"a": unit}, {"once": rule({"times": [4]}, "service")}, horizon=20))
    assert times_of(events, "failed") == [13]


def test_a_price_that_depends_on_age():
    unit = part(weibull(100, 3), corrective={"effect": "minimal", "cost": "5 + 2 * sqrt(age)"})
    found = measures(study({"a": unit}, horizon=150, replications=40_000))
    truth = integrate.quad(lambda t: (5 + 2 * t**0.5) * 3 * t**2 / 100**3, 0, 150)[0]
    assert_agrees(found["cost"], truth, power=0.015)
