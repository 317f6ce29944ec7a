"""How one measure varies over the values of the uncertain parameters, at one point.

A smooth function of the parameters is fitted to the measure's values by lane. It shares out their
variance, and it shows how far the average over a few values may be from that over the whole laws.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from overhaul.dataset.estimates import mean_and_error
from overhaul.dataset.lanes import Counts, Lanes, Mask
from overhaul.problem.uncertain import Uncertain
from overhaul.space import Array

_MOST_TERMS = 0.7  # of the values
_RICHEST_FIRST = ((5, True), (3, True), (2, True), (3, False), (2, False), (1, False))
"""Terms for each parameter, and whether pairs get their products."""


@dataclass(frozen=True)
class Variation:
    sd: float | None
    shares: dict[str, float] | None
    """Both are None where the variation is lost in the noise."""
    error: float
    """Of the average, for its having only so many values. More replications do not lessen it."""
    coefficients: Array | None = None
    """Of the smooth function."""
    unexplained: float = 0.0
    """The variance that is neither that function's nor noise."""


class Smoother:
    def __init__(self, uncertain: Mapping[str, Uncertain], lanes: Lanes) -> None:
        pairs = math.comb(len(uncertain), 2)
        each, has_pairs = next(
            (each, has_pairs)
            for each, has_pairs in _RICHEST_FIRST
            if 1 + each * len(uncertain) + has_pairs * pairs <= _MOST_TERMS * lanes.width
        )
        self._blocks = {
            name: _spline(parameter, np.array(lanes.values[name]))[:, :each]
            for name, parameter in uncertain.items()
        }
        self._terms = {n: slice(1 + i * each, 1 + (i + 1) * each) for i, n in enumerate(uncertain)}
        products = [a[:, 0] * b[:, 0] for a, b in combinations(self._blocks.values(), 2)]
        ones = np.ones(lanes.width)
        self._basis = np.column_stack(
            [ones, *self._blocks.values(), *products[: pairs * has_pairs]]
        )
        self._solver = np.linalg.pinv(self._basis, 1e-10)

    def variation(self, resampled: Array, sizes: Counts) -> Variation | None:
        """From a measure by resampling and value. None until each lane has two replications."""
        if not np.isfinite(resampled).all():
            return None
        deviations = resampled - resampled.mean(axis=1, keepdims=True)
        values, errors = mean_and_error(deviations.T, sizes)
        if np.ptp(values) <= 1e-12 * np.abs(resampled[0]).max():
            return Variation(0.0, None, 0.0)
        (count, terms), noise = self._basis.shape, float(np.mean(errors**2))
        coefficients = self._solver @ values
        residual = np.sum((values - self._basis @ coefficients) ** 2) / (count - terms)
        unexplained = max(residual - _by_chance(noise, count - terms), 0.0)
        # Every term averages 0 over the laws, so the constant is what the whole laws would add.
        error = math.sqrt(coefficients[0] ** 2 + unexplained / count)
        variance = max(values.var() - noise * (count - 1) / count, 0.0)
        if values.var(ddof=1) <= _by_chance(noise, count - 1):
            return Variation(None, None, error, coefficients, unexplained)
        shares = self._shares(coefficients, noise / count, variance)
        return Variation(math.sqrt(variance), shares, error, coefficients, unexplained)

    def among(self, variation: Variation, name: str, chosen: Mask) -> Variation:
        """With the error of an average over some of one parameter's values.

        The values of the others that go with those are too few to average out.
        """
        if variation.coefficients is None or len(self._blocks) == 1:
            return replace(variation, error=0.0)
        own = self._blocks[name][chosen].mean(axis=0) @ variation.coefficients[self._terms[name]]
        fitted = self._basis[chosen, 1:].mean(axis=0) @ variation.coefficients[1:]
        error = math.sqrt((fitted - own) ** 2 + variation.unexplained / chosen.sum())
        return replace(variation, error=error)

    def _shares(
        self, coefficients: Array, noise_a_term: float, variance: float
    ) -> dict[str, float]:
        parts = {}
        for name, block in self._blocks.items():
            effect = block @ coefficients[self._terms[name]]
            parts[name] = max(float(effect.var()) - block.shape[1] * noise_a_term, 0.0)
        whole = sum(parts.values()) if len(parts) == 1 else max(variance, sum(parts.values()))
        return {name: part / whole if whole else 0.0 for name, part in parts.items()}


def _by_chance(variance: float, degrees: int) -> float:
    """What a mean square of pure noise seldom exceeds."""
    return variance * (1 + 2 * math.sqrt(2 / degrees))


def _spline(parameter: Uncertain, values: Array) -> Array:
    """Quadratic, with knots at the quartiles. Each term has a mean of 0 over the law."""
    mean, sd = parameter.mean, parameter.sd or 1.0
    lower, median, upper = (np.array(parameter.quartiles[1:4]) - mean) / sd

    def terms(places: Array) -> Array:
        z = (places - mean) / sd
        hinges = np.maximum([z - median, lower - z, z - upper], 0)
        return np.column_stack([z, z**2, *hinges**2])

    return np.asarray(terms(values) - parameter.weights @ terms(parameter.places))
