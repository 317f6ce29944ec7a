"""Which value of each uncertain parameter goes with which of the others: a Latin hypercube."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from overhaul.space import Array

Order = NDArray[np.intp]
_GOLDEN = (5**0.5 - 1) / 2
_WEIGHT_OF_VALUES = 3.0  # a correlation between the values themselves biases every product


def paired(columns: Sequence[Array]) -> list[Order]:
    """An order for each column of rising values. A column's depends only on those before it."""
    count = len(columns[0])
    # Each value is followed by its mirror image, so that even a few lanes are balanced.
    lower = ((0.5 + _GOLDEN * np.arange(count // 2)) % 1).argsort().argsort()
    orders = [np.column_stack([lower, count - 1 - lower]).ravel()]
    earlier = _features(columns[0])[orders[0]]
    for seed, column in enumerate(columns[1:]):
        features = _features(column)
        orders.append(_decorrelated(earlier, features, np.random.default_rng(seed)))
        earlier = np.hstack([earlier, features[orders[-1]]])
    return orders


def _features(values: Array) -> Array:
    """The values, and their ranks to the third degree."""
    ranks = np.linalg.qr(np.vander(np.linspace(-1, 1, len(values)), 4, increasing=True))[0]
    centred = values - values.mean()
    unit = centred / (np.linalg.norm(centred) or 1.0)
    return np.column_stack([_WEIGHT_OF_VALUES * unit, ranks[:, 1:]])


def _decorrelated(earlier: Array, features: Array, rng: np.random.Generator) -> Order:
    """Swap the two rows that most lower the squared correlations, until none do."""
    order, apart = rng.permutation(len(features)), _contrasts(earlier @ earlier.T)
    while True:
        own = features[order]
        changes = apart * _contrasts(own @ own.T) - 2 * _contrasts(
            earlier @ (earlier.T @ own) @ own.T
        )
        changes = changes.round(9)  # so that rounding breaks no tie
        if changes.min() >= 0:
            return order
        pair = list(np.unravel_index(changes.argmin(), changes.shape))
        order[pair] = order[pair[::-1]]


def _contrasts(products: Array) -> Array:
    """From a_i . b_j to (a_i - a_j) . (b_i - b_j)."""
    return np.asarray(products.diagonal()[:, None] + products.diagonal() - products - products.T)
