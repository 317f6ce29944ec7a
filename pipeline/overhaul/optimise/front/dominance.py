"""The geometry of a front. A table has a row for each point, and losses for columns."""

import numpy as np
from numpy.typing import NDArray

from overhaul.optimise.front.brief import Estimated
from overhaul.space import Array

BACK_OFF = 2.0  # standard errors that a point keeps from a constraint, so that it is confirmed
_MOST_POINTS = 100
_ROUNDING = 1e-11


def is_beaten(losses: Array, by: Array) -> NDArray[np.bool_]:
    """Whether some row of `by` is nowhere worse and somewhere better."""
    return np.array([((by <= row).all(axis=1) & (by < row).any(axis=1)).any() for row in losses])


def front_of(known: Estimated) -> Estimated:
    """By the first loss. Where no point is feasible, it is the one that comes nearest."""
    for margins in (known.margins - BACK_OFF * known.doubts, known.margins):
        if len(rows := np.flatnonzero((margins >= 0).all(axis=1))):
            break
    else:
        shortfalls = known.margins.clip(max=0) / spreads(known.margins)
        return known.taking([int(np.argmin((shortfalls**2).sum(axis=1)))])
    # Else arithmetic alone would make a trade-off of an objective that never varies.
    steps = (_ROUNDING * np.abs(known.losses[rows]).max(axis=0)).clip(min=1e-300)
    losses, first = np.unique(np.rint(known.losses[rows] / steps), axis=0, return_index=True)
    rows = rows[first[~is_beaten(losses, losses)]]
    return known.taking(rows[sorted(spread_over(known.losses[rows], _MOST_POINTS))].tolist())


def from_ideal(losses: Array) -> Array:
    """Each row's distance from the best of every loss, with the front's ranges as units."""
    return np.asarray(np.linalg.norm(_scaled(losses), axis=1))


def spread_over(losses: Array, count: int) -> list[int]:
    """The knee, the best row for each loss, and then whichever is farthest from those taken."""
    scaled = _scaled(losses)
    rows = [int(np.argmin(from_ideal(losses))), *np.argmin(scaled, axis=0).tolist()]
    rows = list(dict.fromkeys(rows))[:count]
    gaps = np.min([np.linalg.norm(scaled - scaled[row], axis=1) for row in rows], axis=0)
    while len(rows) < count and gaps.max() > 0:
        rows.append(int(np.argmax(gaps)))
        gaps = np.minimum(gaps, np.linalg.norm(scaled - scaled[rows[-1]], axis=1))
    return rows


def spreads(table: Array) -> Array:
    """Of each column, to divide by."""
    ranges = np.ptp(table, axis=0)
    return np.where(ranges > 0, ranges, 1.0)


def _scaled(losses: Array) -> Array:
    return np.asarray((losses - losses.min(axis=0)) / spreads(losses))
