"""Age replacement with uncertain parameters: the study, and its truth by quadrature."""

import numpy as np
from scipy import optimize, special

import overhaul

SHAPE = {"uniform": {"low": 1.5, "high": 4}}
PRICE = {"triangular": {"low": 400, "mode": 600, "high": 2600}}
MEAN_PRICE = 1200
_ROOTS, _WEIGHTS = np.polynomial.legendre.leggauss(40)


def study(shape=SHAPE, price=1000, values=8, **sections):
    tasks = {"corrective": {"cost": "price"}, "preventive": {"cost": 100}}
    pump = {"life": {"weibull": {"scale": 100, "shape": "shape"}}, "tasks": tasks}
    content = {
        "name": "ages",
        "parameters": {"shape": shape, "price": price},
        "uncertainty": {"values": values},
        "variables": {"T": {"low": 15, "high": 100}},
        "system": {"components": {"pump": pump}},
        "policy": {"rules": {"planned": {"when": {"age": "T"}, "do": "preventive"}}},
        "simulation": {"horizon": "cycle", "replications": 100_000},
        "objective": {"minimise": "cost_rate"},
        "cluster": {"kind": "serial"},
    }
    return content | sections


def evaluated(*overrides, age=40, **given):
    return overhaul.evaluate(study(**given), overrides, at={"T": age})


def failing(age, shape):
    return -np.expm1(-((age / 100) ** shape))


def length(age, shape):
    return 100 * special.gamma(1 + 1 / shape) * special.gammainc(1 / shape, (age / 100) ** shape)


def cost_rate(age, shape, price=1000):
    return (100 + (price - 100) * failing(age, shape)) / length(age, shape)


def over_shapes(function, low=1.5, high=4.0):
    return float(_WEIGHTS @ function(low + (high - low) * (1 + _ROOTS) / 2) / 2)


def mean_rate(age, price=1000, low=1.5, high=4.0):
    return over_shapes(lambda shape: cost_rate(age, shape, price), low, high)


def least(function):
    """Its value at the best age."""
    return optimize.minimize_scalar(function, bounds=(15, 100), method="bounded").fun
