"""The forms on their own, as scikit-learn regressors."""

import pickle

import numpy as np
import pytest
from sklearn.base import clone, is_regressor
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import KFold, cross_val_score

from overhaul.surrogate.curves import DoubleExponential, PowerCurve
from overhaul.surrogate.gaussian_process import GaussianProcess
from overhaul.surrogate.polynomial import MonotonePolynomial, Polynomial

X = np.linspace(1, 5, 24)[:, None]
Y = 2 + X[:, 0] ** 1.5

every_form = pytest.mark.parametrize(
    "regressor",
    [
        Polynomial(3, inputs=("log",), response="log"),
        MonotonePolynomial(3, signs=(1,)),
        PowerCurve(),
        DoubleExponential(),
        GaussianProcess(),
    ],
    ids=lambda regressor: type(regressor).__name__,
)


@every_form
def test_scikit_learn_can_use_it(regressor):
    assert is_regressor(regressor)
    assert cross_val_score(regressor, X, Y, cv=KFold(3, shuffle=True, random_state=0)).min() > 0.999
    with pytest.raises(NotFittedError):
        clone(regressor).predict(X)
    fitted = clone(regressor).fit(X, Y)
    assert fitted.get_params() == regressor.get_params()
    assert np.array_equal(pickle.loads(pickle.dumps(fitted)).predict(X), fitted.predict(X))


@every_form
def test_a_light_point_is_passed_by(regressor):
    spoilt, weights = Y.copy(), np.ones(len(Y))
    spoilt[10], weights[10] = 50, 1e-12
    fitted = clone(regressor).fit(X, spoilt, sample_weight=weights)
    without = clone(regressor).fit(np.delete(X, 10, axis=0), np.delete(Y, 10))
    assert fitted.predict(X) == pytest.approx(without.predict(X), rel=0.002)


def test_the_factors_of_a_strong_term_stay():
    points = np.random.default_rng(0).uniform(-1, 1, (60, 3))
    fitted = Polynomial(3).fit(points, points[:, 0] ** 2 * points[:, 1])
    assert set(fitted.terms_) == {(), (0,), (1,), (0, 0), (0, 1), (0, 0, 1)}


def test_without_dropping_it_is_weighted_least_squares():
    rng = np.random.default_rng(0)
    x, y, weights = rng.random((3, 9000))
    fitted = Polynomial(3, least_f=0).fit(x[:, None], y, sample_weight=weights)
    expected = np.polyval(np.polyfit(x, y, 3, w=np.sqrt(weights)), x)
    assert fitted.predict(x[:, None]) == pytest.approx(expected)


@pytest.mark.parametrize("degree", [1, 2, 3])
def test_a_monotone_polynomial_holds_on_any_data(degree):
    rng = np.random.default_rng(degree)
    for _ in range(20):
        fitted = MonotonePolynomial(degree, signs=(-1,)).fit(X, rng.normal(size=len(X)))
        assert np.diff(fitted.predict(np.linspace(1, 5, 500)[:, None])).max() <= 1e-12
