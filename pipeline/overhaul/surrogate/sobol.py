"""Sobol indices, by the estimators of Saltelli et al. (2010) on a Sobol sequence."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from overhaul.space import Array


class Variances(NamedTuple):
    first_order: Array
    total: Array
    mean: float
    sd: float


def sobol_indices(function: Callable[[Array], Array], width: int, samples: int) -> Variances:
    """Of a function of rows of the unit cube. It is called on `samples` * (`width` + 2) rows."""
    from scipy import stats

    engine = stats.qmc.Sobol(2 * width, rng=np.random.default_rng(0))
    first, second = np.hsplit(engine.random_base2(int(np.ceil(np.log2(samples)))), 2)
    values = [function(first), function(second)]
    values += [function(np.where(is_one, second, first)) for is_one in np.eye(width, dtype=bool)]
    mean, sd = float(np.mean(values[:2])), float(np.std(values[:2]))
    if not sd > 1e-12 * abs(mean):
        return Variances(np.zeros(width), np.zeros(width), mean, 0.0)
    scaled = (np.array(values)[:, None] - mean) / sd
    given = {"f_A": scaled[0], "f_B": scaled[1], "f_AB": scaled[2:]}
    found = stats.sobol_indices(func=given, n=len(first))
    total = np.clip(found.total_order, 0, 1)
    return Variances(np.clip(found.first_order, 0, total), total, mean, sd)
