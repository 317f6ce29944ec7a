"""Every law against SciPy, as the plain Python functions that the kernel is compiled from."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from overhaul.engine import laws
from overhaul.model.laws import law_row, mean_of
from overhaul.study.laws import Law
from small_systems import exponential, measures, part, repaired, study, weibull
from support import assert_agrees


def normal(mean, sd):
    return {"normal": {"mean": mean, "sd": sd}}, stats.truncnorm(-mean / sd, np.inf, mean, sd)


def triangular(low, mode, high):
    given = {"triangular": {"low": low, "mode": mode, "high": high}}
    return given, stats.triang((mode - low) / (high - low), low, high - low)


ONE_OF_EACH = [
    ({"exponential": {"rate": 0.25}}, stats.expon(scale=4)),
    ({"weibull": {"scale": 7, "shape": 1.5, "location": 3}}, stats.weibull_min(1.5, 3, 7)),
    ({"gamma": {"shape": 2.5, "rate": 0.1}}, stats.gamma(2.5, scale=10)),
    ({"lognormal": {"mu": 2, "sigma": 0.5}}, stats.lognorm(0.5, scale=math.exp(2))),
    normal(1, 2),
    ({"uniform": {"low": 15, "high": 20}}, stats.uniform(15, 5)),
    triangular(1, 2, 6),
]
AWKWARD = [
    (exponential(1e-6), stats.expon(scale=1e-6)),
    *((weibull(9, k), stats.weibull_min(k, scale=9)) for k in (0.2, 1, 2, 40)),
    *(
        ({"gamma": {"shape": k, "scale": 3}}, stats.gamma(k, scale=3))
        for k in (0.05, 0.5, 1, 2, 17.3, 5000)
    ),
    *(({"lognormal": {"mu": -1, "sigma": s}}, stats.lognorm(s, 0, 1 / math.e)) for s in (0.01, 4)),
    ({"lognormal": {"mean": 2, "sd": 2}}, stats.lognorm(math.log(2) ** 0.5, scale=2**0.5)),
    normal(100, 1),
    normal(-3, 1),
    ({"uniform": {"low": 0, "high": 1}}, stats.uniform()),
    triangular(0, 0, 5),
    triangular(2, 5, 5),
]
every_law = pytest.mark.parametrize(
    ("given", "truth"), ONE_OF_EACH + AWKWARD, ids=lambda x: str(x) if isinstance(x, dict) else ""
)
CHANCES = [1e-9, 1e-4, 0.02, 0.074, 0.076, 0.3, 0.5, 0.8, 0.93, 0.96, 0.9999]


def row_of(given):
    return SimpleNamespace(
        **dict(zip(("kind", *"abc"), law_row(Law.checked(given), {}), strict=True))
    )


@every_law
def test_inverse_cumulative_hazard_and_mean(given, truth):
    law = row_of(given)
    assert mean_of(Law.checked(given), {}) == pytest.approx(truth.mean(), rel=1e-9)
    for chance in CHANCES:
        time, hazard = truth.isf(chance), -math.log(chance)
        assert laws.time_exceeded(law, chance) == pytest.approx(time, rel=1e-6, abs=0)
        assert laws.time_at_hazard(law, hazard) == pytest.approx(time, rel=1e-6, abs=0)
        assert laws.cumulative_hazard(law, time) == pytest.approx(hazard, rel=1e-5)


@pytest.mark.parametrize(
    "shape",
    [(2e-8, 7e-5, 1e-4), (1e-6, 5, 40), (3, 1e-3, 2), (0, 2, 0.5), (0, 2, 0), (2, 0, 1), (2, 1, 0)],
    ids=lambda x: str(x) if isinstance(x, dict) else "",
)
def test_hjorth_against_the_integral_of_its_hazard_rate(shape):
    slope, rate, decay = shape
    given = {"hjorth": {"slope": slope, "rate": rate, "decay": decay}}
    law = row_of(given)

    def integral(of, end):
        return integrate.quad(
            lambda x: math.exp(x) * of(math.exp(x)), -60, math.log(end), limit=200
        )[0]

    for chance in CHANCES:
        time = laws.time_exceeded(law, chance)
        hazard = integral(lambda t: slope * t + rate / (1 + decay * t), time)
        assert hazard == pytest.approx(-math.log(chance), rel=1e-7, abs=1e-9)
        assert laws.cumulative_hazard(law, time) == pytest.approx(-math.log(chance), rel=1e-10)
    mean = integral(lambda t: math.exp(-laws.cumulative_hazard(law, t)), 1e6)
    assert mean_of(Law.checked(given), {}) == pytest.approx(mean, rel=1e-4)
    cycle = study({"a": repaired(given, 0)}, horizon="cycle", replications=40_000)
    assert_agrees(measures(cycle)["span"], mean, power=0.04)


@pytest.mark.parametrize(
    "given",
    [given for given, _ in ONE_OF_EACH[:5]],
    ids=lambda x: str(x) if isinstance(x, dict) else "",
)
@pytest.mark.parametrize("hazard", [30.0, 700.0, 20_000.0])
def test_old_age_where_the_survival_chance_underflows(given, hazard):
    law = row_of(given)
    reached = laws.cumulative_hazard(law, laws.time_at_hazard(law, hazard))
    assert reached == pytest.approx(hazard, rel=1e-8)


@pytest.mark.parametrize(
    ("given", "truth"), ONE_OF_EACH[1:], ids=lambda x: str(x) if isinstance(x, dict) else ""
)
def test_the_age_at_which_the_hazard_rate_reaches_a_limit(given, truth):
    age = truth.ppf(0.4)
    found = laws.time_at_hazard_rate(row_of(given), truth.pdf(age) / truth.sf(age))
    assert found == pytest.approx(age, rel=1e-6)


def test_hazard_limits_that_are_never_or_always_reached():
    assert laws.time_at_hazard_rate(row_of(exponential(10)), 0.2) == math.inf
    assert laws.time_at_hazard_rate(row_of(exponential(10)), 0.05) == 0
    given, truth = ONE_OF_EACH[3]
    peak = -optimize.minimize_scalar(lambda t: -truth.pdf(t) / truth.sf(t), bounds=(1, 60)).fun
    with np.errstate(over="ignore"):
        assert laws.time_at_hazard_rate(row_of(given), 1.01 * peak) == math.inf


@pytest.mark.parametrize(
    ("given", "truth"), ONE_OF_EACH, ids=lambda x: str(x) if isinstance(x, dict) else ""
)
def test_the_kernel_draws_lives_and_task_times_from_the_law(given, truth):
    lasting = study({"a": part(given)}, horizon=float(truth.ppf(0.3)), replications=40_000)
    assert_agrees(measures(lasting)["reliability"], 0.7, power=0.02)
    cycle = study({"a": repaired(1, given)}, horizon="cycle", replications=40_000)
    assert_agrees(measures(cycle)["downtime"], truth.mean(), power=0.03)
