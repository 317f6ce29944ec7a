"""A small neural network, for designs too large for a Gaussian process to learn from in full."""

import warnings

import numpy as np

from overhaul.space import Array
from overhaul.surrogate.coding import coded, find_features
from overhaul.surrogate.regressor import UNLIMITED, SurfaceRegressor, subsample

_UNITS = (32, 16)
_MOST_ROWS = 20_000
_STEPS = 400
_DECAY = 0.02  # on the squared weights, beside a response of unit variance


class NeuralNetwork(SurfaceRegressor):
    """Two layers of tanh units, trained by L-BFGS from the same start every time.

    Points count alike: where a network is needed, its own error outweighs the simulation's.
    """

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
        from sklearn.exceptions import ConvergenceWarning
        from sklearn.neural_network import MLPRegressor

        self.features_ = find_features(matrix, self.inputs, baseline=False)
        rows = subsample(len(matrix), _MOST_ROWS)
        level, spread = response.mean(), response.std() or 1.0
        network = MLPRegressor(
            hidden_layer_sizes=_UNITS,
            activation="tanh",
            solver="lbfgs",
            alpha=_DECAY,
            max_iter=_STEPS,
            tol=1e-7,
            random_state=0,
        )
        # Single precision trains twice as fast, and its rounding is far below the fit's error.
        features = np.ascontiguousarray(coded(self.features_, matrix[rows]), np.float32)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)
            network.fit(features, ((response[rows] - level) / spread).astype(np.float32))
        pairs = zip(network.coefs_, network.intercepts_, strict=True)
        *self.layers_, (last, offset) = [(w.astype(float), b.astype(float)) for w, b in pairs]
        self.coefficients_, self.level_ = spread * last[:, 0], float(level + spread * offset[0])
        self.n_parameters_ = sum(x.size for x in (*network.coefs_, *network.intercepts_))

    def _on_scale(self, matrix: Array) -> Array:
        values = coded(self.features_, matrix)
        for weights, biases in self.layers_:
            values = np.tanh(values @ weights + biases)
        return self.level_ + values @ self.coefficients_
