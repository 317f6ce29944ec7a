"""Factorial, central composite and Box-Behnken designs, crossed with the choices.

A *coded* design has a column per numeric variable, with -1 and 1 at its bounds.
"""

import math
import re
from collections.abc import Mapping
from string import ascii_lowercase

import numpy as np

from overhaul.design.recipe import Recipe, check_size
from overhaul.design.rows import all_values, choices, crossed, factors
from overhaul.errors import StudyError, unknown
from overhaul.space import Array, Range, Space

STARS = ("circumscribed", "inscribed", "face_centred")
_DEFAULT_LEVELS = 3
_DEFAULT_RESOLUTION = 4
_QUADRATIC_RESOLUTION = 5  # keeps the two-factor interactions apart
_HIGHEST_RESOLUTION_AT_ANY_WIDTH = 6
_WIDEST_AT_ANY_RESOLUTION = 16


def full_factorial(recipe: Recipe, space: Space) -> Array:
    numeric = factors(space).values()
    levels = _levels_by_name(recipe.levels, space)
    counts = [int(min(levels[variable.name], variable.levels)) for variable in numeric]
    check_size(math.prod(counts) * _combinations(space), "design.levels")
    axes = [_coded_levels(v, count) for v, count in zip(numeric, counts, strict=True)]
    return _decoded(crossed(axes), space, centre=bool(recipe.centre))


def fractional_factorial(recipe: Recipe, space: Space) -> Array:
    width = _width(recipe, space, least=1)
    if recipe.generators is None:
        resolution = _DEFAULT_RESOLUTION if recipe.resolution is None else recipe.resolution
        coded = _fraction(width, resolution)
    elif recipe.resolution is None:
        coded = _generated(recipe.generators, space)
    else:
        raise StudyError("give either resolution or generators, not both", key="design.generators")
    return _decoded(coded, space, centre=bool(recipe.centre))


def central_composite(recipe: Recipe, space: Space) -> Array:
    star = "inscribed" if recipe.star is None else recipe.star
    star = star.replace("face_centered", "face_centred")
    if star not in STARS:
        raise StudyError(unknown(star, STARS), key="design.star")
    width = _width(recipe, space, least=1)
    cube = _fraction(width, _QUADRATIC_RESOLUTION)
    # This arm makes the design rotatable: its precision is the same in every direction.
    arm = 1.0 if star == "face_centred" else len(cube) ** 0.25
    coded = np.vstack([cube, arm * np.kron(np.eye(width), [[-1], [1]])])
    if star == "inscribed":
        coded /= arm
    return _decoded(coded, space, centre=recipe.centre is not False)


def box_behnken(recipe: Recipe, space: Space) -> Array:
    width = _width(recipe, space, least=3)
    import pydoe

    return _decoded(pydoe.bbdesign(width, center=0), space, centre=recipe.centre is not False)


def _width(recipe: Recipe, space: Space, least: int) -> int:
    width = len(factors(space))
    if width < least:
        cause = (
            f"{recipe.kind} needs {least} or more numeric variables, and the study has {width}; "
            "use auto or full_factorial"
        )
        raise StudyError(cause, key="design.kind")
    return width


def _combinations(space: Space) -> int:
    return math.prod(len(choice.values) for choice in choices(space).values())


def _decoded(coded: Array, space: Space, *, centre: bool) -> Array:
    """Each coded row in the variables' own units, once for every combination of choices."""
    if centre and coded.any(axis=1).all():
        coded = np.vstack([coded, np.zeros(coded.shape[1])])
    check_size(len(coded) * _combinations(space), "design.kind")
    options = crossed([all_values(choice) for choice in choices(space).values()])
    unit = np.zeros((len(coded), len(space.variables)))
    unit[:, list(factors(space))] = (coded + 1) / 2
    rows = np.tile(space.rounded(space.from_unit(unit)), (len(options), 1))
    rows[:, list(choices(space))] = np.repeat(options, len(coded), axis=0)
    return rows


def _levels_by_name(levels: int | Mapping[str, int] | None, space: Space) -> dict[str, int]:
    names = [variable.name for variable in space.variables if isinstance(variable, Range)]
    if not isinstance(levels, Mapping):
        count = _DEFAULT_LEVELS if levels is None else _checked_levels(levels, "design.levels")
        return dict.fromkeys(names, count)
    for name, count in levels.items():
        key = f"design.levels.{name}"
        if name not in space.names:
            raise StudyError(unknown(name, names, "not a variable"), key=key)
        if name not in names:
            raise StudyError("a choice always takes all its values", key=key)
        _checked_levels(count, key)
    return {name: levels.get(name, _DEFAULT_LEVELS) for name in names}


def _checked_levels(count: int, key: str) -> int:
    if count < 2:
        raise StudyError(f"must be at least 2, not {count}", key=key)
    return count


def _coded_levels(variable: Range, count: int) -> Array:
    if not variable.integer:
        return np.linspace(-1, 1, count)
    # On a log scale the low levels would round to the same integer, so each is at least the next.
    values = np.rint(variable.from_unit(np.linspace(0, 1, count)))
    return 2 * variable.to_unit(np.maximum(values, variable.low + np.arange(count))) - 1


def _fraction(width: int, resolution: int) -> Array:
    """The smallest two-level design that pydoe finds with at least this resolution."""
    key = "design.resolution"
    if resolution < 3:
        raise StudyError(f"must be at least 3, not {resolution}", key=key)
    if resolution > width:
        check_size(2**width, key)
        return crossed([np.array([-1.0, 1.0])] * width)
    too_high = f"{resolution} is too high for {width} variables; use 6 or less"
    # Past these, pydoe searches for long and builds the design before its size is known.
    if resolution > _HIGHEST_RESOLUTION_AT_ANY_WIDTH and width > _WIDEST_AT_ANY_RESOLUTION:
        raise StudyError(too_high, key=key)
    import pydoe

    try:
        return pydoe.fracfact_by_res(width, resolution)
    except ValueError:
        raise StudyError(too_high, key=key) from None


def _generated(generators: str, space: Space) -> Array:
    key = "design.generators"
    words = generators.lower().replace(",", " ").split()
    names = [variable.name for variable in factors(space).values()]
    if len(words) != len(names):
        cause = f"needs a word for each of {', '.join(names)}, but has {len(words)}"
        raise StudyError(cause, key=key)
    columns = [word.lstrip("+-") for word in words]
    base = ascii_lowercase[: sum(len(column) == 1 for column in columns)]
    if not base or columns[: len(base)] != list(base):
        cause = "must start with single letters in order, then their products, as in 'a b c abc'"
        raise StudyError(cause, key=key)
    for word, column in zip(words, columns, strict=True):
        if not re.fullmatch(f"[+-]?[{base}]+", word) or len(set(column)) < len(column):
            raise StudyError(f"{word!r} is not a product of different letters of {base!r}", key=key)
    if len({frozenset(column) for column in columns}) < len(columns):
        raise StudyError("gives two variables the same column", key=key)
    check_size(2 ** len(base) * _combinations(space), key)
    import pydoe

    return pydoe.fracfact(" ".join(words))
