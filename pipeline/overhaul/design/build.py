"""From a recipe to the points to simulate."""

import numpy as np

from overhaul.design import classical, filling, screening
from overhaul.design.filling import default_points
from overhaul.design.recipe import Recipe, check_options
from overhaul.design.region import Region
from overhaul.design.repair import repaired
from overhaul.design.rows import distinct
from overhaul.design.table import read_design
from overhaul.space import Array, Point, Space

__all__ = ["Recipe", "build_design", "default_points"]

_FILLING = {
    "auto": filling.auto,
    "latin_hypercube": filling.latin_hypercube,
    "sobol": filling.sobol,
}
_CLASSICAL = {
    "full_factorial": classical.full_factorial,
    "fractional_factorial": classical.fractional_factorial,
    "central_composite": classical.central_composite,
    "box_behnken": classical.box_behnken,
}
_SCREENING = {"plackett_burman": screening.plackett_burman, "morris": screening.morris}


def build_design(recipe: Recipe, space: Space, seed: int) -> list[Point]:
    """Distinct points that meet the space's constraints, the same ones for the same seed."""
    check_options(recipe)
    # A constraint may be undefined in part of the box, which only makes that part infeasible.
    with np.errstate(all="ignore"):
        return space.decode(_matrix(recipe, Region(space, seed)))


def _matrix(recipe: Recipe, region: Region) -> Array:
    space = region.space
    if recipe.kind == "table":
        return read_design(recipe, space)
    if recipe.kind in _CLASSICAL:
        return repaired(region, distinct(_CLASSICAL[recipe.kind](recipe, space)))
    if recipe.kind in _SCREENING:
        return repaired(region, distinct(_SCREENING[recipe.kind](recipe, space, region.seed)))
    points = recipe.points or default_points(space)
    if region.listing is not None and len(region.listing) <= points:
        return region.listing
    return _FILLING[recipe.kind](region, points)
