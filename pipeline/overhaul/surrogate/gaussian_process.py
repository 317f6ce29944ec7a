"""A Gaussian process whose noise has a known pattern and an unknown level.

Common random numbers leave far less scatter than the standard errors suggest, so the weights only
say which points are noisier. scikit-learn's process learns one noise for all points or takes each
as given, and is too slow to tune again in every fold.
"""

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from overhaul.space import Array
from overhaul.surrogate.coding import coded, find_features
from overhaul.surrogate.regressor import UNLIMITED, SurfaceRegressor, subsample

MOST_ROWS_TUNED = 150
MOST_ROWS = 1000

# Features span [-1, 1], and noise is a share of the signal's variance.
_LENGTHS = (0.05, 200.0)
_NOISE = (1e-10, 10.0)
_FIRST_LENGTH, _FIRST_NOISE = 1.5, 1e-4
_MOST_EVALUATIONS = 30


class GaussianProcess(SurfaceRegressor):
    """Matérn 5/2 with a length for each feature, tuned by marginal likelihood."""

    def __init__(
        self,
        *,
        inputs: tuple[str, ...] | None = None,
        response: str = "plain",
        limits: tuple[float, float] = UNLIMITED,
    ) -> None:
        self.inputs = inputs
        self.response = response
        self.limits = limits

    def _learn(self, matrix: Array, response: Array, weights: Array) -> None:
        self.features_ = find_features(matrix, self.inputs, baseline=False)
        self.level_ = float(np.average(response, weights=weights))
        rows = subsample(len(matrix), MOST_ROWS)
        features = coded(self.features_, matrix[rows])
        deviations, variances = response[rows] - self.level_, 1 / weights[rows]

        few = subsample(len(features), MOST_ROWS_TUNED)
        self.lengths_, noise = _tune(features[few], deviations[few], variances[few])
        self.anchors_ = features / self.lengths_
        covariance = _matern(cdist(self.anchors_, self.anchors_)) + np.diag(noise * variances)
        root = cho_factor(covariance, check_finite=False)
        self.coefficients_ = cho_solve(root, deviations, check_finite=False)
        # The trace of the smoother counts the parameters in effect.
        precisions = cho_solve(root, np.eye(len(features)), check_finite=False).diagonal()
        self.n_parameters_ = float(len(features) - noise * variances @ precisions)

    def _on_scale(self, matrix: Array) -> Array:
        distances = cdist(coded(self.features_, matrix) / self.lengths_, self.anchors_)
        return self.level_ + _matern(distances) @ self.coefficients_


def _matern(distances: Array) -> Array:
    """The kernel, with its usual factor of root five left in the lengths."""
    return (1 + distances + distances**2 / 3) * np.exp(-distances)


def _tune(features: Array, deviations: Array, variances: Array) -> tuple[Array, float]:
    """The likeliest lengths and noise."""
    count, width = features.shape
    logs = np.log([_FIRST_LENGTH] * width + [_FIRST_NOISE])
    if deviations.any():
        gaps = np.square(features[:, None] - features).reshape(count * count, width)
        logs = minimize(
            _deviance,
            logs,
            args=(gaps, deviations / np.abs(deviations).max(), variances),
            jac=True,
            method="L-BFGS-B",
            bounds=np.log([_LENGTHS] * width + [_NOISE]),
            options={"maxfun": _MOST_EVALUATIONS, "ftol": 1e-4},
        ).x
    return np.exp(logs[:-1]), float(np.exp(logs[-1]))


def _deviance(logs: Array, gaps: Array, deviations: Array, variances: Array) -> tuple[float, Array]:
    """-2 log likelihood a point, at the best signal variance, and its gradient."""
    count = len(deviations)
    inverse_squares, noises = np.exp(-2 * logs[:-1]), np.exp(logs[-1]) * variances
    distances = np.sqrt(gaps @ inverse_squares).reshape(count, count)
    root = cho_factor(_matern(distances) + np.diag(noises), check_finite=False)
    precision = cho_solve(root, np.eye(count), check_finite=False)
    coefficients = precision @ deviations
    signal = deviations @ coefficients / count
    deviance = np.log(signal) + 2 * np.log(root[0].diagonal()).mean()

    by_covariance = (precision - np.outer(coefficients, coefficients / signal)) / count
    by_gap = by_covariance * (1 + distances) * np.exp(-distances) / 3
    by_length = by_gap.ravel() @ gaps * inverse_squares
    return deviance, np.append(by_length, by_covariance.diagonal() @ noises)
