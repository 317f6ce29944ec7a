"""Polynomial surfaces."""

from collections.abc import Sequence

import numpy as np
from numpy.polynomial import polynomial as power_series
from scipy.optimize import lsq_linear

from overhaul.space import Array, Variable
from overhaul.surrogate.coding import coded, find_features
from overhaul.surrogate.least_squares import factorise, independent_terms, solve, strong_terms
from overhaul.surrogate.polynomial_text import polynomial_text
from overhaul.surrogate.regressor import UNLIMITED, ClosedForm
from overhaul.surrogate.terms import Terms, list_terms, model_matrix, parent_table

WEAK_BELOW_F = 4.0
"""A term is weak when its coefficient is within two standard errors of zero."""


class Polynomial(ClosedForm):
    """A polynomial from which aliased terms, and those with F below `least_f`, are dropped."""

    terms_: Terms
    coefficients_: Array

    def __init__(
        self,
        degree: int = 2,
        *,
        interactions: bool = True,
        least_f: float = WEAK_BELOW_F,
        inputs: tuple[str, ...] | None = None,
        response: str = "plain",
        limits: tuple[float, float] = UNLIMITED,
    ) -> None:
        self.degree = degree
        self.interactions = interactions
        self.least_f = least_f
        self.inputs = inputs
        self.response = response
        self.limits = limits

    @property
    def additive(self) -> bool:
        return all(len(set(term)) <= 1 for term in self.terms_)

    def _learn(self, matrix: Array, response: Array, weights: Array) -> None:
        self.features_ = find_features(matrix, self.inputs)
        terms = list_terms(self.features_, self.degree, self.interactions)
        factor = factorise(terms, coded(self.features_, matrix), response, weights)
        kept = independent_terms(factor)
        kept = strong_terms(factor, kept, parent_table(terms), len(matrix), self.least_f)
        self.terms_ = tuple(terms[index] for index in kept)
        self.coefficients_, self.residual_sum_ = solve(factor, kept)
        self.n_parameters_ = len(kept)

    def _on_scale(self, matrix: Array) -> Array:
        return model_matrix(self.terms_, coded(self.features_, matrix)) @ self.coefficients_

    def _text(self, variables: Sequence[Variable], tolerance: float) -> str:
        coefficients = dict(zip(self.terms_, self.coefficients_.tolist(), strict=True))
        return polynomial_text(coefficients, self.features_, variables, tolerance)


class MonotonePolynomial(Polynomial):
    """A polynomial without interactions that rises (+1) or falls (-1) as `signs` say, by column.

    Each such slope is a sum of Bernstein polynomials, which are positive all over the data's
    range, so the constraint is a bound on each of their coefficients.
    """

    def __init__(
        self,
        degree: int = 1,
        *,
        signs: tuple[int, ...] | None = None,
        inputs: tuple[str, ...] | None = None,
        response: str = "plain",
        limits: tuple[float, float] = UNLIMITED,
    ) -> None:
        self.degree = degree
        self.signs = signs
        self.inputs = inputs
        self.response = response
        self.limits = limits

    def _learn(self, matrix: Array, response: Array, weights: Array) -> None:
        self.features_ = find_features(matrix, self.inputs)
        self.terms_ = list_terms(self.features_, self.degree, interactions=False)
        features = coded(self.features_, matrix)
        to_powers, least = self._basis(features)
        # The solver's tolerance is absolute, so it gets a response of unit size.
        level, spread = response.mean(), np.ptp(response) or 1.0
        factor = factorise(self.terms_, features, (response - level) / spread, weights)
        solution = lsq_linear(factor[:, :-1] @ to_powers, factor[:, -1], (least, np.inf), "bvls")
        self.coefficients_ = to_powers @ np.maximum(solution.x, least) * spread
        self.coefficients_[0] += level
        self.n_parameters_ = int(np.sum(solution.active_mask == 0))

    def _basis(self, features: Array) -> tuple[Array, Array]:
        """The matrix from bounded coefficients to those of the terms, and the lower bounds."""
        to_powers = np.eye(len(self.terms_))
        least = np.full(len(self.terms_), -np.inf)
        for index, feature in enumerate(self.features_):
            if not self.signs or not (sign := self.signs[feature.column]):
                continue
            powers = [row for row, term in enumerate(self.terms_) if index in term]
            low, high = features[:, index].min(), features[:, index].max()
            for at_high, column in enumerate(powers):
                roots = [high] * at_high + [low] * (len(powers) - 1 - at_high)
                slope = sign * (-1) ** at_high * power_series.polyfromroots(roots)
                to_powers[powers, column] = slope / np.arange(1, len(powers) + 1)
            least[powers] = 0.0
        return to_powers, least
