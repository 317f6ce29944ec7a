"""Effects read straight off the points of a screening design, with no surface."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from overhaul.dataset.batches import SIZES
from overhaul.dataset.estimates import estimate_of
from overhaul.design.screening import has_order, ladder
from overhaul.optimise.asking import Observed
from overhaul.results.sensitivity import Effect
from overhaul.space import Array, Choice, Space


def main_effects(space: Space, observed: Observed, name: str) -> dict[str, Effect] | None:
    """By least squares, which stays right where a constraint has moved or removed points."""
    places, columns = _places(space, observed), {}
    for variable, place in zip(space.variables, places.T, strict=True):
        if len(levels := np.unique(place)) > 1:
            columns[variable] = (
                place[:, None] if has_order(variable) else place[:, None] == levels[1:]
            )
    basis = np.column_stack([np.ones(len(places)), *columns.values()])
    if not columns or np.linalg.matrix_rank(basis) < basis.shape[1]:
        return None
    values, sizes = observed.resampled[name], SIZES[: observed.batches]
    slopes = _without_rounding(np.linalg.pinv(basis) @ values, values)
    ends = np.cumsum([1, *(block.shape[1] for block in columns.values())])
    effects = {}
    for variable, own in zip(columns, np.split(slopes, ends)[1:], strict=False):
        mean = estimate_of(own[0], sizes) if has_order(variable) else None
        effects[variable.name] = Effect(
            mean=mean, mean_absolute=float(np.ptp([0, *own[:, 0]])), sd=None
        )
    return _ranked(effects)


def elementary_effects(space: Space, observed: Observed, name: str) -> dict[str, Effect] | None:
    """From the pairs of points that differ in one variable, each scaled to its whole range."""
    places, values, effects = _places(space, observed), observed.resampled[name], {}
    for column, variable in enumerate(space.variables):
        if not (pairs := _steps(places, column)):
            continue
        lower, upper = np.array(pairs).T
        steps = _without_rounding(values[upper] - values[lower], values)
        if has_order(variable):
            steps /= (places[upper, column] - places[lower, column])[:, None]
        mean = estimate_of(steps.mean(axis=0), SIZES[: observed.batches])
        effects[variable.name] = Effect(
            mean=mean if has_order(variable) else None,
            mean_absolute=float(np.abs(steps[:, 0]).mean()),
            sd=float(steps[:, 0].std(ddof=1)) if len(steps) > 1 else None,
        )
    return _ranked(effects) or None


def _places(space: Space, observed: Observed) -> Array:
    """From 0 at each variable's least value to 1 at its greatest."""
    matrix = space.encode(observed.points)
    places = space.to_unit(matrix)
    for column, variable in enumerate(space.variables):
        if isinstance(variable, Choice) and variable.levels > 1:
            is_worded = isinstance(variable.values[0], str)
            sizes = ladder(variable, 2) if is_worded else np.array(variable.values, float)
            places[:, column] = ((sizes - sizes.min()) / np.ptp(sizes))[
                matrix[:, column].astype(int)
            ]
    return places


def _steps(places: Array, column: int) -> list[tuple[int, int]]:
    lines = defaultdict(list)
    others = np.delete(places, column, axis=1) + 0.0
    for row in np.argsort(places[:, column], kind="stable").tolist():
        lines[others[row].tobytes()].append(row)
    return [pair for rows in lines.values() for pair in pairwise(rows)]


def _without_rounding(differences: Array, values: Array) -> Array:
    return np.where(np.abs(differences) < 1e-12 * np.abs(values[:, 0]).max(), 0.0, differences)


def _ranked(effects: dict[str, Effect]) -> dict[str, Effect]:
    return dict(sorted(effects.items(), key=lambda pair: -pair[1].mean_absolute))
