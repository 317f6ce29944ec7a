"""Choosing between simulated points, on their common random numbers."""

from collections.abc import Sequence

import numpy as np

from overhaul.optimise.asking import Observed
from overhaul.optimise.brief import Brief
from overhaul.optimise.windows import holds
from overhaul.space import Array

CLEARLY = 3.0  # standard errors of a paired difference


def violations(brief: Brief, observed: Observed, offsets: Sequence[float]) -> Array:
    """For each point: zero if it meets every constraint, and more the farther it is from that."""
    total = np.zeros(len(observed.points))
    for margin, offset in zip(brief.margins, offsets, strict=True):
        values = np.nan_to_num(observed.means(margin.name) + offset, nan=-np.inf, neginf=-np.inf)
        scale = np.abs(values[np.isfinite(values)]).max(initial=0) or 1
        total += np.maximum(-values, 0) / scale
    return total


def leader(brief: Brief, observed: Observed, offsets: Sequence[float]) -> int:
    """The row of the best point. The earlier one wins a tie."""
    assert brief.objective is not None
    matrix = brief.space.encode(observed.points)
    barred = ~(holds(brief.space, matrix) & brief.space.allows(matrix))
    values = observed.means(brief.objective.name)
    keys = (values, violations(brief, observed, offsets), ~np.isfinite(values), barred)
    return int(np.lexsort(keys)[0])


def clearly_beats(brief: Brief, pair: Observed, offsets: Sequence[float]) -> bool:
    """Whether the second of two points is better than the first by more than noise."""
    assert brief.objective is not None
    first, second = violations(brief, pair, offsets)
    gain = pair.difference(brief.objective.name, 0, 1)
    if not np.isfinite(pair.means(brief.objective.name)[0]):
        return True
    if second == 0 and gain.mean > CLEARLY * gain.se:
        return True
    return second < first and any(
        pair.means(margin.name)[0] + offset < -CLEARLY * pair.difference(margin.name, 0, 1).se
        for margin, offset in zip(brief.margins, offsets, strict=True)
    )
