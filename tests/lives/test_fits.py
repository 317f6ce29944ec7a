"""Fits against closed forms, SciPy's own laws, and the values of other programs."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

from overhaul.lives.fit import NoFit, fit_law
from overhaul.lives.positions import plotting_positions
from overhaul.lives.ranking import rank_laws
from overhaul.lives.records import Records

INF = math.inf
# Low, high and entry: exact failures, intervals and suspensions, most of them truncated.
MIXED = [
    *((12, 12, 0), (31, 31, 10), (47, 47, 20), (55, 55, 40), (68, 68, 30)),
    *((0, 20, 0), (20, 40, 10), (30, 50, 30), (40, 80, 25), (60, 70, 0)),
    *((25, INF, 0), (50, INF, 45), (75, INF, 20), (90, INF, 60)),
]


def records(rows, unit=1):
    return Records.of([(low * unit, high * unit, entry * unit, 1) for low, high, entry in rows])


def exact(ages, suspended=()):
    return records([(x, x, 0) for x in ages] + [(x, INF, 0) for x in suspended])


@pytest.mark.parametrize(
    ("law", "parameters", "log_likelihood"),
    [  # from SurPyval 0.30
        ("exponential", {"mean": 1 / 0.02767012}, -30.9860604),
        ("weibull", {"scale": 42.25746, "shape": 1.252024}, -30.8233805),
        ("gamma", {"shape": 1.490726, "scale": 1 / 0.03752518}, -30.8281707),
        ("lognormal", {"mu": 3.403216, "sigma": 0.8293295}, -30.9538026),
        ("normal", {"mean": -25.83756, "sd": 58.23841}, -30.8349887),
    ],
)
def test_every_kind_of_record_at_once(law, parameters, log_likelihood):
    fit = fit_law(law, records(MIXED))
    assert fit.parameters == pytest.approx(
        parameters, rel=2e-4 if law == "normal" else 2e-5
    )  # a ridge
    assert fit.log_likelihood == pytest.approx(log_likelihood, abs=1e-6)


def test_intervals_are_those_of_the_profile_likelihood():
    intervals = fit_law("weibull", records(MIXED)).intervals()
    assert intervals["scale"] == pytest.approx((12.61975, 73.75238), rel=1e-3)  # SurPyval 0.30
    assert intervals["shape"] == pytest.approx((0.533627, 2.378218), rel=1e-3)


def test_one_failure_gives_the_exponential_law_alone():
    ranking = rank_laws(exact([5], suspended=[4, 9]))
    [fit] = ranking.fits
    assert (fit.parameters, fit.quantile(0.5)) == ({"mean": 18}, pytest.approx(18 * math.log(2)))
    ends = [
        optimize.brentq(lambda m: 2 * (math.log(m / 18) + 18 / m - 1) - 3.841459, *span)
        for span in ((1, 18), (18, 1e4))
    ]
    assert fit.intervals()["mean"] == pytest.approx(ends, rel=1e-3)
    assert ranking.not_fitted["weibull"] == "needs 3 failures or more"
    assert "too few" in ranking.verdict


@pytest.mark.parametrize("unit", [1e-150, 1e150])
def test_the_unit_changes_the_scale_alone(unit):
    fit = fit_law("weibull", records(MIXED, unit))
    assert fit.parameters["scale"] / unit == pytest.approx(42.25746, rel=1e-5)
    assert fit.log_likelihood == pytest.approx(-30.8233805 - 5 * math.log(unit))


def test_ages_that_differ_in_their_seventh_digit():
    ages = 1e6 + np.array([0.1, 0.4, 0.5, 0.9])
    fitted = fit_law("normal", exact(ages)).parameters
    assert fitted == pytest.approx({"mean": ages.mean(), "sd": ages.std()}, abs=1e-3)


@pytest.mark.parametrize(
    "rows", [[(4, 4, 0)] * 3, [(1, 5, 0), (2, 6, 0), (3, 7, 0)]], ids=["tied", "overlapping"]
)
def test_a_law_without_a_maximum_leaves_the_others(rows):
    with pytest.raises(NoFit, match="no maximum"):
        fit_law("weibull", records(rows))
    assert [fit.law for fit in rank_laws(records(rows), ["gamma", "exponential"]).fits] == [
        "exponential"
    ]


SHARES = (np.arange(300) + 0.5) / 300


@pytest.mark.parametrize(
    ("shape", "wears_out", "words"),
    [(1.3, True, "rises"), (1.03, False, "constant hazard rate"), (0.7, False, "falls")],
)
def test_wear_out(shape, wears_out, words):
    ranking = rank_laws(exact(stats.weibull_min.ppf(SHARES, shape)), ["weibull"])
    assert ranking.wears_out == wears_out
    assert words in ranking.verdict
    assert ("cannot pay" in ranking.verdict) != wears_out


def test_a_bathtub_is_wear_out_although_its_weibull_shape_is_below_one():
    grid = np.linspace(0, 30, 30001)
    cumulative = 0.04 * grid**2 / 2 + 1.0 * np.log1p(8 * grid) / 8
    ranking = rank_laws(
        exact(np.interp(-np.log1p(-SHARES), cumulative, grid)), ["hjorth", "weibull"]
    )
    truth = {"slope": 0.04, "rate": 1, "decay": 8}
    assert ranking.fits[0].parameters == pytest.approx(truth, rel=0.03)
    assert ranking.fits[1].parameters["shape"] < 1
    assert ranking.wears_out


def test_points_of_complete_censored_and_truncated_records():
    def shares(rows):
        return plotting_positions(records(rows), lambda ages: -ages / 10)[1]

    assert shares([(x, x, 0) for x in (1, 2, 3)]) == pytest.approx([1 / 4, 2 / 4, 3 / 4])
    late_and_suspended = [(1, 1, 0), (2, INF, 0), (3, 3, 0), (4, 4, 2), (5, INF, 3.5)]
    assert 1 - shares(late_and_suspended) == pytest.approx(np.cumprod([3 / 4, 2 / 3, 2 / 3]))
    assert 1 - shares([(7, 7, 5)]) == pytest.approx([math.exp(-0.5) / 2])


def test_points_of_inspected_units_that_enter_late_follow_the_true_law():
    rng, truth = np.random.default_rng(1), stats.weibull_min(2, scale=10)
    entry = rng.integers(0, 8, 6000) * rng.integers(0, 2, 6000)
    life = truth.isf(truth.sf(entry) * rng.random(6000))
    step = rng.integers(1, 4, 6000)
    low = entry + (life - entry) // step * step
    last = entry + np.ceil((15 - entry) / step) * step  # the first inspection from the age of 15
    rows = np.column_stack([np.minimum(low, last), np.where(low < last, low + step, INF), entry])
    ages, shares = plotting_positions(records(rows), truth.logsf)
    assert len(ages) >= 15
    assert shares == pytest.approx(truth.cdf(ages), abs=0.03)
