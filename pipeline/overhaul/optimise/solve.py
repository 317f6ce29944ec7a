"""Minimising a cheap, vectorised function over a space, under constraints."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from overhaul.errors import StudyError, unknown
from overhaul.optimise import annealing, sqp
from overhaul.optimise.landscape import Landscape
from overhaul.space import Array, Margin, Point, Space

METHODS = ("auto", "sqp", "ga", "annealing")
_MOST_ENUMERATED, _MOST_ENUMERATED_QUICKLY = 2**16, 2**13
_SAMPLE_KEPT = 32


@dataclass(frozen=True)
class Solution:
    point: Point
    value: float
    feasible: bool
    method: str


def solve(
    space: Space,
    objective: Callable[[Array], Array],
    margins: Sequence[Margin],
    method: str = "auto",
    seed: int = 0,
    starts: Array | None = None,
    quick: bool = False,
) -> Solution:
    """The best rounded point found with no negative margin, or else the one that comes nearest.

    The point always meets the space's own constraints; `starts` are rows known to meet them.
    The functions are called within the bounds only, but also between whole numbers.
    A `quick` search relies on the starts to lie near the optimum, and tries few others.
    """
    if method not in METHODS:
        raise StudyError(unknown(method, METHODS), key="optimiser.method")
    known = np.empty((0, len(space.variables))) if starts is None else starts
    with np.errstate(all="ignore"):
        land = Landscape(space, objective, margins, known, np.random.default_rng(seed), quick)
        if method == "auto" or space.size == 1:
            method = _suited_method(land)
        row = _enumerate(land) if method == "enumeration" else _search(land, method)
        if not space.allows(row[None])[0]:
            cause = "no point was found to meet the constraints between the variables"
            raise StudyError(cause, key="objective.subject_to")
        value = float(np.ravel(objective(row[None]))[0])
        return Solution(space.decode(row[None])[0], value, land.is_feasible(row), method)


def _suited_method(land: Landscape) -> str:
    if land.space.size <= (_MOST_ENUMERATED_QUICKLY if land.is_quick else _MOST_ENUMERATED):
        return "enumeration"
    combinations = math.prod(land.space.variables[column].levels for column in land.choices)
    return "sqp" if combinations <= sqp.MOST_COMBINATIONS else "ga"


def _enumerate(land: Landscape) -> Array:
    axes = (np.arange(low, high + 0.5) for low, high in zip(land.low, land.high, strict=True))
    return land.best(np.array(list(itertools.product(*axes))))


def _search(land: Landscape, method: str) -> Array:
    if method == "ga":
        from overhaul.optimise import genetic  # loads pymoo

        found = genetic.search(land)
    else:
        found = sqp.search(land) if method == "sqp" else annealing.search(land)
    if not (land.is_quick and method == "sqp" and not land.integers and not land.choices):
        found = sqp.refine(land, found)
    # What was known beforehand competes too, so the answer is never worse than that.
    known = land.best(land.space.rounded(np.vstack([land.sample[:_SAMPLE_KEPT], land.starts])))
    if not np.array_equal(land.best(found, known), found):
        found = land.best(sqp.refine(land, known), known)
    # A start that was never rounded may be all that meets the constraints.
    return found if land.space.allows(found[None])[0] else land.best(found, land.starts)
