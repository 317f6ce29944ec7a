"""The surfaces of one round, and the optimum that they propose."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from overhaul.errors import StudyError
from overhaul.optimise.asking import Observed
from overhaul.optimise.brief import Brief, Errors, Finding, Target
from overhaul.optimise.solve import Solution, solve
from overhaul.optimise.windows import SHRINK, holds, next_window
from overhaul.space import Array, Choice, Point, Range, Space
from overhaul.surrogate.selection import fit_surface
from overhaul.surrogate.surface import Surface

_NEAR = 4.0  # standard errors within which a constraint may turn out to bind
_WITHIN_NOISE = 1.5  # times the noise about a plane: no evidence against a surface
_FAR_PAST_NOISE = 4.0
_WORTH_SHOWING = 0.9  # adjusted R²
_CLEAR_SIGNAL = 10.0
_EDGE = 0.02  # of the range fitted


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
        self.domain = _within_data(window, self.matrix)
        with np.errstate(all="ignore"):
            unit = np.nan_to_num(window.to_unit(self.matrix), posinf=0, neginf=0)
        self._plane = np.column_stack([np.ones(len(unit)), unit])
        self.surfaces = {name: self._surface(name) for name in brief.inputs}

    def predict(self, target: Target, matrix: Array, offset: float = 0.0) -> Array:
        """NaN where that would be an extrapolation."""
        values = {name: _predicted(self.surfaces[name], matrix) for name in target.inputs}
        return target.combine(matrix, values) + offset

    def at(self, target: Target, point: Point) -> float:
        return float(self.predict(target, self.window.encode([point]))[0])

    def optimum(self, offsets: Sequence[float] | None = None, at: Space | None = None) -> Solution:
        """`offsets` are added to the margins. `at` is a part of the domain to keep to."""
        brief, domain = self.brief, at or self.domain
        offsets = [0.0] * len(brief.margins) if offsets is None else offsets
        margins = [
            partial(self.predict, margin, offset=offset)
            for margin, offset in zip(brief.margins, offsets, strict=True)
        ]
        starts = self.matrix[holds(domain, self.matrix) & domain.allows(self.matrix)]
        objective = partial(self.predict, self.objective)
        return solve(domain, objective, margins, brief.method, brief.seed, starts[:1000])

    def misfit(self, target: Target) -> float:
        """The typical error at points that the fit did not see."""
        held_out = {name: self.surfaces[name].held_out for name in target.inputs}
        errors = target.combine(self.matrix, held_out) - self.observed.means(target.name)
        return float(np.median(np.abs(np.nan_to_num(errors, nan=np.inf)))) / 0.6745

    def error_near(self, target: Target, point: Point) -> float:
        """The standard error at the nearest simulated point."""
        offsets = self.window.to_unit(self.matrix) - self.window.to_unit(
            self.window.encode([point])
        )
        nearest = np.argmin(np.nan_to_num(offsets**2, nan=np.inf).sum(axis=1))
        return float(np.nan_to_num(self.observed.errors(target.name)[nearest], posinf=0))

    def may_bind(self, margin: Target, point: Point) -> bool:
        doubt = math.hypot(self.error_near(margin, point), self.misfit(margin))
        return not self.at(margin, point) > _NEAR * doubt

    def should_shrink(self, point: Point, noise_factor: float) -> bool:
        """A smaller window fits better, but too small a one shows nothing but noise.

        The last round will have `noise_factor` times this round's noise.
        """
        binding = [margin for margin in self.brief.margins if self.may_bind(margin, point)]
        all_clear = True
        for target in (self.objective, *binding):
            roughness = self.observed.roughness(target.name, self._plane)
            # A bowl flattens with the square of its width. A constraint must stay within reach
            # when it is levelled, which moves it by its whole error.
            signal = float(np.std(self.observed.means(target.name))) * SHRINK**2
            noise = roughness if target is self.objective else self.error_near(target, point)
            is_visible = signal > _CLEAR_SIGNAL / 2 * noise * noise_factor
            if self.misfit(target) > (_WITHIN_NOISE if is_visible else _FAR_PAST_NOISE) * roughness:
                return True
            all_clear &= signal > _CLEAR_SIGNAL * noise * noise_factor
        return all_clear

    def next_window(self, point: Point, shrink: bool) -> Space:
        """It closes in quickly on a gap that points without a value have left beside the point."""
        space = self.brief.space
        usual = next_window(space, self.window, point, shrink)
        if not self.left_out:
            return usual
        close = next_window(space, next_window(space, self.window, point, True), point, True)
        variables = [
            near if _borders_gap(seen, whole, point) else far
            for seen, whole, near, far in zip(
                *(each.variables for each in (self.domain, self.window, close, usual)), strict=True
            )
        ]
        return replace(usual, variables=tuple(variables))

    def finding(self, point: Point) -> Finding:
        """With a surface for every measure that is to be shown."""
        surfaces = dict(self.surfaces)
        for name in self.brief.shown:
            if name not in surfaces and np.isfinite(self.observed.means(name)).all():
                surfaces[name] = self._surface(name)
        row = self.window.encode([point])
        predicted = {name: float(_predicted(surface, row)[0]) for name, surface in surfaces.items()}
        finding = Finding(point, surfaces, self.matrix, predicted)
        if self.left_out:
            finding.warnings.append(
                f"{self.left_out} simulated points were left out of the fit: the objective or a "
                "constraint is infinite or 0/0 there"
            )
        return finding

    def describe(self, finding: Finding) -> None:
        """Give what was found without surfaces those that follow its points well."""
        surfaces = self.finding(finding.point).surfaces
        finding.surfaces = {n: s for n, s in surfaces.items() if s.adjusted_r2 >= _WORTH_SHOWING}
        finding.matrix = self.matrix

    def _surface(self, name: str) -> Surface:
        brief, means = self.brief, self.observed.means(name)
        low, high = brief.limits.get(name, (0, math.inf))
        is_within = low <= means.min() and means.max() <= high
        return fit_surface(
            self.window,
            self.matrix,
            means,
            self.observed.errors(name),
            name=name,
            forms=brief.forms,
            monotone=brief.monotone.get(name),
            limits=(low, high) if is_within else (-math.inf, math.inf),
            noise=_WITHIN_NOISE * self.observed.roughness(name, self._plane),
        )


def percent_errors(predicted: Array, simulated: Array) -> Errors | None:
    with np.errstate(all="ignore"):
        errors = 100 * np.abs(predicted / simulated - 1)
    errors = errors[np.isfinite(errors)]
    if len(errors) < 2:
        return None
    return Errors(float(errors.mean()), float(errors.std(ddof=1)), len(errors))


def errors_at(surface: Surface, matrix: Array, simulated: Array) -> Errors | None:
    return percent_errors(_predicted(surface, matrix), simulated)


def _predicted(surface: Surface, matrix: Array) -> Array:
    covered = surface.covers(matrix)
    values = np.full(len(matrix), np.nan)
    if covered.any():
        values[covered] = surface.predict(matrix[covered])
    return values


def _borders_gap(seen: Range | Choice, whole: Range | Choice, point: Point) -> bool:
    if not (isinstance(seen, Range) and isinstance(whole, Range)):
        return False
    value, slack = float(point[seen.name]), _EDGE * (seen.high - seen.low)
    return (whole.low < seen.low and value - seen.low <= slack) or (
        seen.high < whole.high and seen.high - value <= slack
    )


def _within_data(window: Space, matrix: Array) -> Space:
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
