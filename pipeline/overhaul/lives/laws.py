"""The laws that can be fitted, as functions of coordinates that an optimiser may move freely.

Ages here are in a unit near the typical age at failure, so that no choice of unit matters.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from overhaul.space import Array

_LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2


@dataclass(frozen=True)
class Parameter:
    name: str
    power: int
    """Of time."""
    form: Literal["positive", "from_zero", "real", "logarithm"] = "positive"

    def value(self, coordinate: float) -> float:
        if self.form == "positive":
            return float(np.exp(coordinate))
        # Squared, so that a best value of 0 is a smooth maximum like any other.
        return float(np.sinh(coordinate) ** 2) if self.form == "from_zero" else coordinate

    def in_units(self, value: float, unit: float) -> float:
        if self.form == "logarithm":
            return value + math.log(unit)
        return float(value * np.float64(unit) ** self.power)


@dataclass(frozen=True)
class Family:
    parameters: tuple[Parameter, ...]
    log_survival: Callable[..., Array]
    log_density: Callable[..., Array]
    starts: Callable[[float], list[tuple[float, ...]]]
    """Coordinates near the exponential law with this mean, where any records are likely enough."""
    least_failures: int = 3


def _weibull_density(t: Array, scale: float, shape: float) -> Array:
    return np.log(shape / t) + shape * np.log(t / scale) - (t / scale) ** shape


def _gamma_survival(t: Array, shape: float, scale: float) -> Array:
    """From whichever tail is the smaller, for its digits."""
    logs, is_early = np.empty(len(t)), t < shape * scale
    logs[is_early] = np.log1p(-special.gammainc(shape, t[is_early] / scale))
    logs[~is_early] = np.log(special.gammaincc(shape, t[~is_early] / scale))
    return logs


def _gamma_density(t: Array, shape: float, scale: float) -> Array:
    return shape * np.log(t / scale) - t / scale - np.log(t) - special.gammaln(shape)


def _bell(x: Array, mean: float, sd: float) -> Array:
    return -(((x - mean) / sd) ** 2) / 2 - np.log(sd) - _LOG_ROOT_TWO_PI


def _hjorth_survival(t: Array, slope: float, rate: float, decay: float) -> Array:
    return -slope * t**2 / 2 - rate * (np.log1p(decay * t) / decay if decay else t)


def _hjorth_density(t: Array, slope: float, rate: float, decay: float) -> Array:
    return np.log(slope * t + rate / (1 + decay * t)) + _hjorth_survival(t, slope, rate, decay)


def _hjorth_starts(mean: float) -> list[tuple[float, ...]]:
    """A rising hazard and a bathtub, since the likelihood can have a peak at each."""
    shapes = [(0.5 / mean, 0.5 / mean, 0.01), (0.3 / mean, 5 / mean, 30)]
    return [tuple(np.arcsinh(np.sqrt(shape))) for shape in shapes]


FAMILIES = {
    "exponential": Family(
        (Parameter("mean", 1),),
        lambda t, mean: -t / mean,
        lambda t, mean: -t / mean - np.log(mean),
        lambda mean: [(math.log(mean),)],
        least_failures=1,
    ),
    "weibull": Family(
        (Parameter("scale", 1), Parameter("shape", 0)),
        lambda t, scale, shape: -((t / scale) ** shape),
        _weibull_density,
        lambda mean: [(math.log(mean), 0)],
    ),
    "gamma": Family(
        (Parameter("shape", 0), Parameter("scale", 1)),
        _gamma_survival,
        _gamma_density,
        lambda mean: [(0, math.log(mean))],
    ),
    "lognormal": Family(
        (Parameter("mu", 0, "logarithm"), Parameter("sigma", 0)),
        lambda t, mu, sigma: special.log_ndtr((mu - np.log(t)) / sigma),
        lambda t, mu, sigma: _bell(np.log(t), mu, sigma) - np.log(t),
        lambda mean: [(math.log(mean), 0)],
    ),
    "normal": Family(
        (Parameter("mean", 1, "real"), Parameter("sd", 1)),
        lambda t, mean, sd: special.log_ndtr((mean - t) / sd) - special.log_ndtr(mean / sd),
        lambda t, mean, sd: _bell(t, mean, sd) - special.log_ndtr(mean / sd),
        lambda mean: [(1, math.log(mean))],
    ),
    "hjorth": Family(
        (
            Parameter("slope", -2, "from_zero"),
            Parameter("rate", -1, "from_zero"),
            Parameter("decay", -1, "from_zero"),
        ),
        _hjorth_survival,
        _hjorth_density,
        _hjorth_starts,
        least_failures=20,
    ),
}
