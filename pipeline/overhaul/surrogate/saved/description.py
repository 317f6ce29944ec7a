"""A surface as plain data, from which every saved form is written."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from overhaul.space import Array, Bits, Choice, Space
from overhaul.surrogate.coding import Feature
from overhaul.surrogate.scales import CHOICE, SCALES
from overhaul.surrogate.surface import Surface

if TYPE_CHECKING:
    from overhaul.surrogate.regressor import SurfaceRegressor

FORMAT = 1
Described = dict[str, Any]


def describe_surface(surface: Surface, space: Space, units: Mapping[str, str]) -> Described:
    """All that it takes to predict what the surface does, and how far off that may be."""
    regressor = surface.regressor
    features, parts = _features_and_parts(regressor)
    return {
        "form": surface.form,
        "unit": units.get(surface.name, ""),
        "variables": [
            _variable(surface, space, column, units) for column in range(len(space.variables))
        ],
        "features": [_feature(feature, space) for feature in features],
        "parts": parts,
        "response": regressor.response,
        "limits": [float(end) if math.isfinite(end) else None for end in regressor.limits],
        "error": _error(surface),
    }


def _variable(surface: Surface, space: Space, column: int, units: Mapping[str, str]) -> Described:
    variable = space.variables[column]
    described: Described = {"name": variable.name, "unit": units.get(variable.name, "")}
    if isinstance(variable, Choice):
        return described | {"choices": [variable.decode(x) for x in surface.choices_seen[column]]}
    if isinstance(variable, Bits):
        described["bits"] = variable.length
    low, high = float(surface.low[column]), float(surface.high[column])
    return described | {"low": low, "high": high, "integer": variable.integer}


def _feature(feature: Feature, space: Space) -> Described:
    variable = space.variables[feature.column]
    if feature.scale == CHOICE:
        return {"variable": variable.name, "equals": variable.decode(feature.position)}
    return {
        "variable": variable.name,
        "scale": feature.scale,
        "centre": float(feature.centre),
        "width": float(feature.half_width),
    }


def _features_and_parts(fit: "SurfaceRegressor") -> tuple[tuple[Feature, ...], list[Described]]:
    from overhaul.surrogate.curves import DoubleExponential, PowerCurve
    from overhaul.surrogate.gaussian_process import GaussianProcess
    from overhaul.surrogate.network import NeuralNetwork
    from overhaul.surrogate.polynomial import Polynomial

    if isinstance(fit, Polynomial):
        terms = [[[at, term.count(at)] for at in dict.fromkeys(term)] for term in fit.terms_]
        return fit.features_, [_part("powers", fit.coefficients_, terms=terms)]
    if isinstance(fit, PowerCurve):
        feature = Feature(fit.feature_.column, "plain", half_width=fit.unit_)
        power = [[0, float(fit.exponents_[0])]]
        return (feature,), [_part("powers", fit.coefficients_, terms=[power, []])]
    if isinstance(fit, DoubleExponential):
        sizes = fit.coefficients_ * np.exp(-np.abs(fit.exponents_))
        return (fit.feature_,), [_part("exponentials", sizes, rates=fit.exponents_.tolist())]
    if isinstance(fit, NeuralNetwork):
        layers = [{"weights": w.T.tolist(), "biases": b.tolist()} for w, b in fit.layers_]
        return fit.features_, [
            _level(fit.level_),
            _part("network", fit.coefficients_, layers=layers),
        ]
    assert isinstance(fit, GaussianProcess), f"no saved form for {fit}"
    lengths, anchors = fit.lengths_.tolist(), fit.anchors_.tolist()
    return fit.features_, [
        _level(fit.level_),
        _part("matern", fit.coefficients_, lengths=lengths, anchors=anchors),
    ]


def _level(value: float) -> Described:
    return _part("powers", np.array([value]), terms=[[]])


def _part(kind: str, coefficients: Array, **basis: object) -> Described:
    return {"kind": kind, "coefficients": coefficients.tolist(), **basis}


def _error(surface: Surface) -> Described:
    """On the response's scale, where an error's size varies least over the ranges.

    Common random numbers shift a whole surface by an error that no residual shows, so the
    simulation's own error is counted beside the fit's.
    """
    scale = SCALES[surface.regressor.response]
    with np.errstate(all="ignore"):
        fit = _typical(scale.forward(surface.held_out) - scale.forward(surface.observed))
        simulation = _typical(surface.errors * scale.slope(surface.observed))
    total = None if fit is None else math.hypot(fit, simulation or 0.0)
    return {"fit": fit, "simulation": simulation, "total": total}


def _typical(errors: Array) -> float | None:
    errors = errors[np.isfinite(errors)]
    return math.sqrt(np.mean(errors**2)) if len(errors) else None
