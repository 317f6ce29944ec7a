"""The surfaces over one window, and the optimum that they propose."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from overhaul.errors import StudyError
from overhaul.optimise.asking import Observed
from overhaul.optimise.brief import Brief, Errors, Finding, Target
from overhaul.optimise.solve import Solution, solve
from overhaul.optimise.windows import holds
from overhaul.space import Array, Point, Range, Space
from overhaul.surrogate.selection import fit_surface
from overhaul.surrogate.surface import Surface

_WITHIN_NOISE = 1.5  # times the noise about a plane: no evidence against a surface
_WORTH_SHOWING = 0.9  # adjusted R²


class Fit:
    def __init__(self, brief: Brief, window: Space, observed: Observed) -> None:
        assert brief.objective is not None
        self.brief, self.window, self.objective = brief, window, brief.objective
        needed = [*brief.inputs, *(target.name for target in brief.targets)]
        usable = np.all([np.isfinite(observed.means(name)) for name in needed], axis=0)
        if not usable.any():
            cause = "it or a constraint is infinite or 0/0 at every point simulated"
            raise StudyError(cause, "objective")
        self.left_out = int((~usable).sum())
        self.observed = observed.taking(np.flatnonzero(usable))
        self.matrix = window.encode(self.observed.points)
        self.domain = within_data(window, self.matrix)
        self.surfaces = {name: self._surface(name) for name in brief.inputs}

    def predict(self, target: Target, matrix: Array, offset: float = 0.0) -> Array:
        """NaN where that would be an extrapolation."""
        values = {name: prediction(self.surfaces[name], matrix) for name in target.inputs}
        return target.combine(matrix, values) + offset

    def at(self, target: Target, point: Point) -> float:
        return float(self.predict(target, self.window.encode([point]))[0])

    def optimum(self, offsets: Sequence[float] | None = None) -> Solution:
        """`offsets` are added to the margins."""
        brief, domain = self.brief, self.domain
        offsets = [0.0] * len(brief.margins) if offsets is None else offsets
        margins = [
            partial(self.predict, margin, offset=offset)
            for margin, offset in zip(brief.margins, offsets, strict=True)
        ]
        starts = self.matrix[holds(domain, self.matrix) & domain.allows(self.matrix)]
        objective = partial(self.predict, self.objective)
        return solve(domain, objective, margins, brief.method, brief.seed, starts[:1000])

    def finding(self, point: Point) -> Finding:
        """With a surface for every measure that is to be shown."""
        surfaces = dict(self.surfaces)
        for name in self.brief.shown:
            if name not in surfaces and np.isfinite(self.observed.means(name)).all():
                surfaces[name] = self._surface(name)
        row = self.window.encode([point])
        predicted = {name: float(prediction(surface, row)[0]) for name, surface in surfaces.items()}
        finding = Finding(point, surfaces, self.matrix, predicted)
        if self.left_out:
            finding.warnings.append(
                f"{self.left_out} simulated points were left out of the fit: the objective or a "
                "constraint has no finite value there"
            )
        return finding

    def describe(self, finding: Finding) -> None:
        """Give what was found without surfaces those that follow its points well."""
        surfaces = self.finding(finding.point).surfaces
        finding.surfaces = {n: s for n, s in surfaces.items() if s.adjusted_r2 >= _WORTH_SHOWING}
        finding.matrix = self.matrix

    def _surface(self, name: str) -> Surface:
        return surface_of(self.brief, self.window, self.observed, name, _WITHIN_NOISE)


def surface_of(
    brief: Brief, window: Space, observed: Observed, name: str, leniency: float = 1.0
) -> Surface:
    """A form may miss by `leniency` times the noise about a plane, and still count as fitting."""
    means, matrix = observed.means(name), window.encode(observed.points)
    low, high = brief.limits.get(name, (0, math.inf))
    is_within = low <= means.min() and means.max() <= high
    with np.errstate(all="ignore"):
        unit = np.nan_to_num(window.to_unit(matrix), posinf=0, neginf=0)
    return fit_surface(
        window,
        matrix,
        means,
        observed.errors(name),
        name=name,
        forms=brief.forms,
        monotone=brief.monotone.get(name),
        limits=(low, high) if is_within else (-math.inf, math.inf),
        noise=leniency * observed.roughness(name, np.column_stack([np.ones(len(unit)), unit])),
    )


def percent_errors(predicted: Array, simulated: Array) -> Errors | None:
    with np.errstate(all="ignore"):
        errors = 100 * np.abs(predicted / simulated - 1)
    errors = errors[np.isfinite(errors)]
    if len(errors) < 2:
        return None
    return Errors(float(errors.mean()), float(errors.std(ddof=1)), len(errors))


def errors_at(surface: Surface, matrix: Array, simulated: Array) -> Errors | None:
    return percent_errors(prediction(surface, matrix), simulated)


def prediction(surface: Surface, matrix: Array) -> Array:
    """NaN where that would be an extrapolation."""
    covered = surface.covers(matrix)
    values = np.full(len(matrix), np.nan)
    if covered.any():
        values[covered] = surface.predict(matrix[covered])
    return values


def within_data(window: Space, matrix: Array) -> Space:
    variables = []
    for variable, column in zip(window.variables, matrix.T, strict=True):
        if isinstance(variable, Range):
            least, most = float(column.min()), float(column.max())
            if least > variable.high or most < variable.low:
                cause = f"lies outside the simulated points, which run from {least:g} to {most:g}"
                raise StudyError(cause, f"variables.{variable.name}")
            variable = replace(
                variable, low=max(variable.low, least), high=min(variable.high, most)
            )
        variables.append(variable)
    return replace(window, variables=tuple(variables))
