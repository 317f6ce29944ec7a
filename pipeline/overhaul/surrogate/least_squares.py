"""Weighted least squares on a triangular factor, with aliased and weak terms dropped.

The *factor* is R of the QR decomposition of [terms | response]. It gives the same coefficients
and residual sums as the data for any subset of terms, and its size does not grow with the data.
"""

import numpy as np
from numpy.typing import NDArray

from overhaul.space import Array
from overhaul.surrogate.terms import Terms, model_matrix

Indices = NDArray[np.intp]

_BLOCK = 4096
_ALIASED = 1e-6
_ROUNDING = 1e-13


def factorise(terms: Terms, features: Array, response: Array, weights: Array) -> Array:
    factor: Array = np.empty((0, len(terms) + 1))
    for start in range(0, len(response), _BLOCK):
        rows = slice(start, start + _BLOCK)
        block = np.column_stack([model_matrix(terms, features[rows]), response[rows]])
        block *= np.sqrt(weights[rows, None])
        factor = np.asarray(np.linalg.qr(np.vstack([factor, block]), mode="r"))
    return factor


def independent_terms(factor: Array) -> Indices:
    """The terms that earlier ones cannot reproduce, so a low degree wins over its alias."""
    columns = factor[:, :-1]
    # The constant's length is the yardstick too: a column of rounding errors is no term.
    lengths = np.linalg.norm(columns, axis=0)
    least = _ALIASED * np.maximum(lengths, _ALIASED * lengths[0])
    if len(columns) >= len(least) and (np.abs(columns.diagonal()) > least).all():
        return np.arange(len(least))
    remainder = columns.copy()
    kept = []
    for index in range(len(least)):
        length = np.linalg.norm(remainder[:, index])
        if length > least[index]:
            kept.append(index)
            direction = remainder[:, index] / length
            remainder -= np.outer(direction, direction @ remainder)
    return np.array(kept, dtype=np.intp)


def solve(factor: Array, kept: Indices) -> tuple[Array, float]:
    """Coefficients of the kept terms, and a residual sum of squares no smaller than rounding."""
    columns, response = factor[:, kept], factor[:, -1]
    coefficients = np.asarray(np.linalg.lstsq(columns, response)[0], float)
    residuals = response - columns @ coefficients
    rounding = _ROUNDING**2 * (response @ response) + np.finfo(float).tiny
    return coefficients, float(max(residuals @ residuals, rounding))


def strong_terms(
    factor: Array, kept: Indices, parents: NDArray[np.bool_], points: int, least_f: float
) -> Indices:
    """Drop the weakest term while its F statistic is below `least_f`.

    The constant stays, and so does every factor of a term that stays.
    """
    freedom = points - len(kept)
    if freedom < 1 or least_f <= 0:
        return kept
    coefficients, residual_sum = solve(factor, kept)
    root = np.linalg.inv(np.linalg.qr(factor[:, kept], mode="r"))
    covariance = root @ root.T
    parents = parents[kept][:, kept]
    protectors = parents.sum(axis=0)
    protectors[0] += 1
    alive = np.ones(len(kept), dtype=bool)
    while len(loose := np.flatnonzero(alive & (protectors == 0))):
        losses = coefficients[loose] ** 2 / np.abs(covariance.diagonal()[loose])
        weakest, loss = loose[losses.argmin()], losses.min()
        if not loss < least_f * residual_sum / freedom:
            break
        # A rank-one update stands in for a refit without the term.
        shift = covariance[weakest] / covariance[weakest, weakest]
        coefficients -= shift * coefficients[weakest]
        covariance -= shift[:, None] * covariance[weakest]
        residual_sum += loss
        freedom += 1
        alive[weakest] = False
        protectors -= parents[weakest]
    return kept[alive]
