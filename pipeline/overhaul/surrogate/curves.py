"""Power and double-exponential curves in one variable."""

from abc import abstractmethod
from collections.abc import Sequence
from itertools import combinations

import numpy as np
from scipy.optimize import leastsq

from overhaul.space import Array, Variable
from overhaul.surrogate.coding import find_features
from overhaul.surrogate.notation import Summand, number, shifted, total
from overhaul.surrogate.regressor import UNLIMITED, ClosedForm, subsample

_MOST_ROWS_FOR_START = 500
_MOST_EVALUATIONS = 80


class _Curve(ClosedForm):
    """A weighted sum of two functions of the one column that varies.

    Only the exponents are searched for, from the best of a grid: given them, the two
    coefficients follow by linear least squares.
    """

    def __init__(self, *, limits: tuple[float, float] = UNLIMITED) -> None:
        self.limits = limits

    def _learn(self, matrix: Array, response: Array, weights: Array) -> None:
        features = find_features(matrix, None)
        if len(features) != 1:
            raise ValueError(f"needs one variable that varies, not {len(features)}")
        self.feature_ = features[0]
        x = matrix[:, self.feature_.column]
        self.ends_ = np.array([x.min(), x.max()])
        starts = self._starts()
        lowest, highest = starts.min(), starts.max()
        root = np.sqrt(weights)[:, None]
        target = root[:, 0] * response

        def project(exponents: Array) -> tuple[Array, Array]:
            columns = root * self._functions(x, exponents.clip(lowest, highest))
            coefficients = np.asarray(np.linalg.lstsq(columns, target, rcond=1e-9)[0], float)
            return coefficients, target - columns @ coefficients

        rows = subsample(len(x), _MOST_ROWS_FOR_START)
        bases = np.linalg.qr(root[rows] * self._functions(x[rows], starts))[0]
        start = starts[np.square(target[rows] @ bases).sum(axis=1).argmax()]
        found = leastsq(
            lambda exponents: project(exponents)[1],
            start,
            full_output=True,  # Otherwise it warns when it runs out of evaluations.
            ftol=1e-6,
            maxfev=_MOST_EVALUATIONS,
        )
        self.exponents_ = found[0].clip(lowest, highest)
        self.coefficients_ = project(self.exponents_)[0]
        self.n_parameters_ = 2 + len(start)

    def _on_scale(self, matrix: Array) -> Array:
        return (
            self._functions(matrix[:, self.feature_.column], self.exponents_) @ self.coefficients_
        )

    @abstractmethod
    def _starts(self) -> Array:
        """One set of exponents a row. The search stays between their extremes."""

    @abstractmethod
    def _functions(self, x: Array, exponents: Array) -> Array:
        """The two functions as columns; a stack of such tables for a stack of exponents."""


class PowerCurve(_Curve):
    """a*x^b + c, for x that is never negative."""

    def _starts(self) -> Array:
        if self.ends_[0] < 0:
            raise ValueError("needs a variable that is never negative")
        sizes = np.geomspace(0.05, 12, 12)
        return (np.concatenate([-sizes, sizes]) if self.ends_[0] > 0 else sizes)[:, None]

    @property
    def unit_(self) -> float:
        return float(self._unit(self.exponents_)[0])

    def _unit(self, exponents: Array) -> Array:
        """The end of the range at which the power is greatest."""
        return np.where(exponents < 0, self.ends_[0], self.ends_[1])

    def _functions(self, x: Array, exponents: Array) -> Array:
        power = (x / self._unit(exponents)) ** exponents
        functions = np.ones((*power.shape, 2))
        functions[..., 0] = power
        return functions

    def _text(self, variables: Sequence[Variable], tolerance: float) -> str:
        (size, constant), (exponent,) = self.coefficients_, self.exponents_
        unit = self.unit_
        leverage = abs(size) * (abs(np.log(unit)) + 1 / abs(exponent))
        power = number(exponent, leverage, tolerance / 2)
        factor = f"{variables[self.feature_.column].name}^" + (
            f"({power})" if exponent < 0 else power
        )
        reach = unit**exponent
        return total(
            [Summand(size / reach, factor, reach), Summand(constant, "", 1)], tolerance / 2
        )


class DoubleExponential(_Curve):
    """a*exp(b*x) + c*exp(d*x)."""

    _RATES = (-40, -16, -8, -4, -2, -1, -0.4, -0.1, 0.1, 0.4, 1, 2, 4, 8, 16, 40)
    _LARGEST_UNCENTRED_EXPONENT = 20.0

    def _starts(self) -> Array:
        return np.array(list(combinations(self._RATES, 2)))

    def _functions(self, x: Array, exponents: Array) -> Array:
        position = (x - self.feature_.centre) / self.feature_.half_width
        rates = exponents[..., None, :]
        # Both functions peak near one, whatever their rates.
        return np.exp(position[:, None] * rates - np.abs(rates))

    def _text(self, variables: Sequence[Variable], tolerance: float) -> str:
        centre = self.feature_.centre
        rates = self.exponents_ / self.feature_.half_width
        origin = centre if np.abs(rates * centre).max() > self._LARGEST_UNCENTRED_EXPONENT else 0.0
        distance = shifted(variables[self.feature_.column].name, origin)
        sizes = self.coefficients_ * np.exp(rates * (origin - centre) - np.abs(self.exponents_))
        summands = []
        for size, rate in zip(sizes, rates, strict=True):
            reach = np.exp(rate * (self.ends_ - origin)).max()
            leverage = abs(size) * reach * np.abs(self.ends_ - origin).max()
            factor = f"exp({number(rate, leverage, tolerance / 4)}*{distance})"
            summands.append(Summand(size, factor, reach))
        return total(summands, tolerance / 2)
