"""Least-squares weights from Monte Carlo standard errors."""

import numpy as np

from overhaul.space import Array
from overhaul.surrogate.scales import SCALES

ERROR_FLOOR = 1 / 3
"""No error counts as smaller than this share of the median, so that no point dominates."""


def weights_on(scale: str, means: Array, errors: Array) -> Array:
    """Inverse variances of the means on a scale (delta method), averaging one."""
    carried = errors * SCALES[scale].slope(means)
    measured = np.isfinite(carried) & (carried > 0)
    if not measured.any():
        return np.ones(len(means))
    relative = carried / np.median(carried[measured])
    relative[np.isnan(relative)] = 1.0
    weights = np.clip(relative, ERROR_FLOOR, 1e6) ** -2.0
    return weights / weights.mean()
