"""Choosing between simulated points, on their common random numbers."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from overhaul.dataset.estimates import Estimate
from overhaul.optimise.asking import Observed
from overhaul.optimise.brief import Brief
from overhaul.optimise.windows import holds
from overhaul.space import Array, Point

CLEARLY = 3.0  # standard errors of a paired difference


def violations(
    brief: Brief, observed: Observed, offsets: Sequence[float], scales: Sequence[float] = ()
) -> Array:
    """For each point: zero if it meets every constraint, and more the farther it is from that."""
    total = np.zeros(len(observed.points))
    for index, (margin, offset) in enumerate(zip(brief.margins, offsets, strict=True)):
        values = np.nan_to_num(observed.means(margin.name) + offset, nan=-np.inf, neginf=-np.inf)
        scale = scales[index] if scales else scale_of(values)
        total += np.maximum(-values, 0) / scale
    return total


def scale_of(margins: Array) -> float:
    return float(np.abs(margins[np.isfinite(margins)]).max(initial=0)) or 1.0


def ranking(brief: Brief, observed: Observed, offsets: Sequence[float]) -> NDArray[np.intp]:
    """The rows from best to worst. The earlier one wins a tie."""
    assert brief.objective is not None
    matrix = brief.space.encode(observed.points)
    barred = ~(holds(brief.space, matrix) & brief.space.allows(matrix))
    values = observed.means(brief.objective.name)
    return np.lexsort((values, violations(brief, observed, offsets), ~np.isfinite(values), barred))


def leader(brief: Brief, observed: Observed, offsets: Sequence[float]) -> int:
    return int(ranking(brief, observed, offsets)[0])


def ties_with_first(brief: Brief, observed: Observed) -> list[tuple[Point, Estimate]]:
    """The feasible points whose paired 95% interval includes no loss against the first."""
    assert brief.objective is not None
    feasible = violations(brief, observed, [0.0] * len(brief.margins)) == 0
    losses = {
        row: observed.difference(brief.objective.name, row, 0)
        for row in np.flatnonzero(feasible).tolist()
        if row > 0
    }
    tied = sorted((row for row in losses if losses[row].low <= 0), key=lambda row: losses[row].mean)
    return [(observed.points[row], losses[row]) for row in tied]
