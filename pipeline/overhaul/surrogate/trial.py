"""Fitting and cross-validating one candidate form."""

import copy
import math
from dataclasses import dataclass

import numpy as np

from overhaul.space import Array
from overhaul.surrogate.forms import Form
from overhaul.surrogate.regressor import SurfaceRegressor, subsample
from overhaul.surrogate.sample import Sample

MOST_ROWS_A_FOLD = 5000


@dataclass(eq=False)
class Trial:
    """What came of a form. It stands while it has no `objection`.

    `score` is the held-out RMS error in original units, weighted by the Monte Carlo errors.
    """

    name: str
    regressor: SurfaceRegressor
    fitted: Array
    held_out: Array
    parameters: float = 0
    score: float = math.nan
    objection: str = ""


def try_form(form: Form, sample: Sample) -> Trial:
    """A form that needs every point is fitted without cross-validation, and has no score."""
    missing = np.broadcast_to(np.nan, len(sample.means))
    obstacle = form.obstacle or ("too few points" if form.points_needed > sample.distinct else "")
    if obstacle:
        return Trial(form.name, form.regressor, missing, missing, objection=f"skipped: {obstacle}")
    try:
        weights = sample.weights(form.regressor.response)
        regressor = copy.copy(form.regressor).learn(sample.matrix, sample.means, weights)
        fitted = _finite(regressor.evaluate(sample.matrix))
        if form.points_needed > sample.fewest_trained:
            return Trial(form.name, regressor, fitted, missing, regressor.n_parameters_)
        held_out = _finite(_cross_validate(form.regressor, sample, weights))
    except Exception as error:  # Whatever stops one form must not stop the others.
        return Trial(form.name, form.regressor, missing, missing, objection=f"failed: {error}")
    score = math.sqrt(np.average((held_out - sample.means) ** 2, weights=sample.weights("plain")))
    return Trial(form.name, regressor, fitted, held_out, regressor.n_parameters_, score)


def _cross_validate(unfitted: SurfaceRegressor, sample: Sample, weights: Array) -> Array:
    """Each fold starts afresh, so no dropping of terms or tuning has seen what it predicts."""
    held_out = np.empty(len(sample.means))
    for fold in sample.folds:
        rows = np.flatnonzero(~fold)
        rows = rows[subsample(len(rows), MOST_ROWS_A_FOLD)]
        regressor = copy.copy(unfitted).learn(
            sample.matrix[rows], sample.means[rows], weights[rows]
        )
        held_out[fold] = regressor.evaluate(sample.matrix[fold])
    return held_out


def _finite(predictions: Array) -> Array:
    if not np.isfinite(predictions).all():
        raise ValueError("its predictions are not finite")
    return predictions
