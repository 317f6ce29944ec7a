"""What every form of surface has in common."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from overhaul.space import Array, Variable
from overhaul.surrogate.scales import SCALES

UNLIMITED = (-np.inf, np.inf)
_BLOCK = 2048


class SurfaceRegressor(RegressorMixin, BaseEstimator, ABC):
    """A scikit-learn regressor that fits on the scale `response` and predicts within `limits`.

    `inputs` names each column's scale, or "choice". Sample weights apply on the response's scale.
    `learn` and `evaluate` are `fit` and `predict` without the validation, which would take most
    of the time of a small fit.
    """

    inputs: tuple[str, ...] | None = None
    response: str = "plain"
    limits: tuple[float, float]
    n_parameters_: float

    def fit(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        matrix, means = validate_data(self, X, y, dtype=float, y_numeric=True)
        weights = np.ones(len(means)) if sample_weight is None else np.asarray(sample_weight, float)
        if weights.shape != means.shape or not (weights >= 0).all() or not weights.any():
            raise ValueError("sample_weight needs a weight a row, none negative and not all zero")
        used = weights > 0
        return self.learn(matrix[used], means[used].astype(float), weights[used])

    def predict(self, X: ArrayLike) -> Array:
        check_is_fitted(self)
        return self.evaluate(validate_data(self, X, dtype=float, reset=False))

    def learn(self, matrix: Array, means: Array, weights: Array) -> Self:
        scale = SCALES[self.response]
        if not scale.admits(means):
            raise ValueError(f"the response has values with no {self.response}")
        self.n_features_in_ = matrix.shape[1]
        self._learn(matrix, scale.forward(means), weights / weights.mean())
        return self

    def evaluate(self, matrix: Array) -> Array:
        return np.clip(SCALES[self.response].inverse(self.on_scale(matrix)), *self.limits)

    def on_scale(self, matrix: Array) -> Array:
        """Predictions on the response's scale, limits aside."""
        if len(matrix) <= _BLOCK:
            return self._on_scale(matrix)
        starts = range(0, len(matrix), _BLOCK)
        return np.concatenate([self._on_scale(matrix[at : at + _BLOCK]) for at in starts])

    @property
    def additive(self) -> bool:
        """Whether the slope along one variable is known not to depend on the others."""
        return False

    @abstractmethod
    def _learn(self, matrix: Array, response: Array, weights: Array) -> None: ...

    @abstractmethod
    def _on_scale(self, matrix: Array) -> Array: ...


class ClosedForm(SurfaceRegressor):
    """A surface that can be written down."""

    def equation(self, variables: Sequence[Variable], tolerance: float) -> str:
        """Arithmetic text that is within `tolerance` of `on_scale`, inside the inverse scale."""
        return SCALES[self.response].inverse_text.format(self._text(variables, tolerance))

    @abstractmethod
    def _text(self, variables: Sequence[Variable], tolerance: float) -> str: ...


def subsample(count: int, most: int) -> slice | np.ndarray:
    """An index of at most `most` rows out of `count`, the same every time."""
    if count <= most:
        return slice(None)
    # Drawn, not strided: a stride can fall in step with a factorial design.
    return np.sort(np.random.default_rng(0).choice(count, most, replace=False))
