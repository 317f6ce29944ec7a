"""Points for the gaps in which a smooth belief is no guide.

A cost over a finite horizon falls up to a step, and a cost rate up to where it has no value. The
best point is then at the very foot of a cliff, which only dividing the gap can find.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from overhaul.optimise import windows
from overhaul.optimise.belief import Belief
from overhaul.space import Array, Point

_CLEAR = 5.0  # standard errors of a rise
_STEEPER = 3.0  # times the ground around it
_MOST_FEET = 12
_MOST_CLIFFS = 3


def cliff_probes(belief: Belief, count: int) -> list[Point]:
    """At most that many, those of the most promising cliff first."""
    box, found = belief.box, _cliffs(belief)[:_MOST_CLIFFS]
    rows = []
    for rank, (foot, top) in enumerate(found):
        some = max(count // len(found) + (rank < count % len(found)), 1)
        ends = box.to_unit(np.array([foot, top]))
        shares = np.linspace(0, 1, some + 2)[1:-1, None]
        inner = np.where(foot == top, foot, box.from_unit(ends[0] + shares * (ends[1] - ends[0])))
        gap = windows.widened(windows.around(box, foot), top[None])
        rows += box.decode(windows.rounded_within(gap, inner, 0.5 / (some + 1)))
    return windows.allowed(belief.brief.space, rows)[:count]


def _cliffs(belief: Belief) -> list[tuple[Array, Array]]:
    """Feet and tops that differ in one number, by how low the ground may get between them."""
    frame, count = belief.frame, len(belief.matrix)
    if not frame.numbers or count < 3 or not (belief.is_rough or belief.evidence.undefined):
        return []
    matrix = np.vstack([belief.matrix, belief.box.encode(belief.evidence.undefined)])
    values = np.append(belief.mean(0, belief.matrix), np.full(len(matrix) - count, np.inf))
    feasible = np.flatnonzero(belief.shortfall(belief.matrix) == 0)
    feet = feasible[np.argsort(values[feasible], kind="stable")[:_MOST_FEET]]
    places = frame.places(matrix)
    distances = cdist(places[feet], places)
    found = []
    for foot, apart in zip(feet, distances, strict=True):
        near = _neighbours(places, foot, apart, frame.numbers)
        if not len(near):
            continue
        rises = values[near] - values[foot]
        slopes = np.abs(rises) / apart[near]
        top = near[np.argmax(rises / apart[near])]
        ground = float(np.median(others)) if len(others := slopes[near != top]) else 0.0
        noise = belief.noise_from(0, matrix[[top]], matrix[foot])[0]
        rise = values[top] - values[foot]
        hope = values[foot] - np.nan_to_num(ground, posinf=0) * apart[top]
        is_cliff = rise > _CLEAR * noise and rise >= _STEEPER * ground * apart[top]
        if is_cliff and hope <= values[feet[0]] and (belief.is_rough or top >= count):
            column = frame.columns[np.argmax(np.abs(places[top] - places[foot])[: frame.numbers])]
            end = matrix[foot].copy()
            end[column] = matrix[top, column]
            found.append((hope, matrix[foot], end))
    return [(foot, top) for _, foot, top in sorted(found, key=lambda cliff: cliff[0])]


def _neighbours(places: Array, row: int, apart: Array, numbers: int) -> NDArray[np.intp]:
    """With the same choices: the nearest point in each direction of each number."""
    offsets = (places - places[row])[:, :numbers]
    axes = np.abs(offsets).argmax(axis=1)
    sides = 2 * axes + (offsets[np.arange(len(places)), axes] > 0)
    is_alike = (places[:, numbers:] == places[row, numbers:]).all(axis=1) & (apart > 0)
    order = np.flatnonzero(is_alike)[np.argsort(apart[is_alike], kind="stable")]
    return order[np.unique(sides[order], return_index=True)[1]]
