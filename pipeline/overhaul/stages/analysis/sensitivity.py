"""Which variables drive each measure, from the first round's points: only they span the ranges."""

import math
from dataclasses import replace

import numpy as np

from overhaul.design.rows import from_shares
from overhaul.optimise.asking import Held, Observed, Request
from overhaul.optimise.brief import Brief, Finding
from overhaul.problem.goal import Goal
from overhaul.results.sensitivity import Indices, Sensitivity, Share
from overhaul.space import Array, Bits, Choice, Range, Space, Variable
from overhaul.stages.analysis.screening import elementary_effects, main_effects
from overhaul.stages.analysis.survey import spread_out
from overhaul.stages.sampling import Sampler
from overhaul.surrogate.sobol import sobol_indices
from overhaul.surrogate.surface import Surface

RELIABLE_FROM_R2 = 0.7
_SAMPLES = (2**12, 2**14)  # more for a large design, whose surface is worth the precision
_MOST_GAP = 0.05  # of a range: data that come this near a bound speak for it


def sensitivity_of(
    sampler: Sampler, brief: Brief, finding: Finding, held: Held
) -> dict[str, Sensitivity]:
    """Simulates nothing. What a study asked for by its design and cannot have is a warning."""
    goal, space = sampler.goal, sampler.goal.problem.space
    kind = goal.problem.study.design.kind
    is_screening = kind in ("plackett_burman", "morris")
    open_ones = sum(variable.levels > 1 for variable in space.variables)
    has_schedule = any(isinstance(variable, Bits) for variable in space.variables)
    if open_ones < 2 - is_screening or has_schedule or brief.loop or not held:
        return {}
    from overhaul.optimise.fitting import surface_of

    points, batches = spread_out(brief.design, held)
    matrix = space.encode(points)
    is_design = points == brief.design
    is_fitted = finding.matrix is not None and np.array_equal(finding.matrix, matrix)
    fitted = finding.surfaces if is_fitted else {}
    names = list(dict.fromkeys([*_asked(goal), *fitted]))
    observed = sampler.answer(Request("", points, batches, names))
    is_two_level = kind == "plackett_burman" or not _shows_curves(space, matrix)
    screen = main_effects if is_two_level else elementary_effects if kind == "morris" else None
    found = {}
    for name in names:
        finite = observed.taking(np.flatnonzero(np.isfinite(observed.means(name))))
        if len(finite.points) < 2 or not _varies(finite, name):
            continue
        screening = screen(space, finite, name) if screen and is_design else None
        sobol = None
        # A variance cannot be shared among variables that restrict each other.
        if not (is_two_level or space.constraints or len(finite.points) < len(points)):
            sobol = _indices(
                space, fitted.get(name) or surface_of(brief, brief.space, finite, name)
            )
        if sobol or screening:
            found[name] = Sensitivity(sobol=sobol, screening=screening)
    if not found and (is_screening or not goal.objective_name):
        finding.warnings.append(
            "no sensitivity: the measures do not vary or are undefined, the points are too few, or "
            "constraints between the variables rule out Sobol indices (design=morris allows them)"
        )
    return found


def _asked(goal: Goal) -> list[str]:
    """A surface is fitted for these alone, since each costs time."""
    constrained = (name for constraint in goal.constraints for name in constraint.margin.inputs)
    names = [goal.objective_name, *constrained, *goal.problem.study.surrogate.measures]
    return [name for name in names if name is not None and name in goal.measures]


def _shows_curves(space: Space, matrix: Array) -> bool:
    """A lone centre point shows that something curves, but not which variable."""
    for variable, column in zip(space.variables, matrix.T, strict=True):
        between = (column.min() < column) & (column < column.max())
        if isinstance(variable, Range) and variable.levels > 2 and between.any():
            unit = space.to_unit(matrix[between])
            numeric = [isinstance(v, Range) and v.levels > 2 for v in space.variables]
            if sum(numeric) == 1 or len(np.unique(unit[:, numeric], axis=0)) > 1:
                return True
    return not any(isinstance(v, Range) and v.levels > 2 for v in space.variables)


def _varies(observed: Observed, name: str) -> bool:
    means = observed.means(name)
    return bool(np.ptp(means) > 1e-12 * np.abs(means).max())


def _indices(space: Space, surface: Surface) -> Indices | None:
    variables = [_seen(v, surface, column) for column, v in enumerate(space.variables)]
    if not math.isfinite(surface.cv_error) or None in variables:
        return None
    seen = Space(tuple(filter(None, variables)))

    def predicted(unit: Array) -> Array:
        return surface.predict(from_shares(seen, unit).clip(surface.low, surface.high))

    points = surface.points
    found = sobol_indices(predicted, len(variables), int(np.clip(4 * points, *_SAMPLES)))
    shares = {
        seen.names[column]: Share(
            first_order=float(found.first_order[column]), total=float(found.total[column])
        )
        for column in np.argsort(-found.total, kind="stable")
        if seen.variables[column].levels > 1
    }
    r2 = float(1 - surface.cv_error**2 / surface.observed.var())
    return Indices(
        shares=shares,
        mean=found.mean,
        sd=found.sd,
        ranges={v.name: (v.low, v.high) for v in seen.variables if isinstance(v, Range)},
        form=surface.form,
        points=points,
        validation_r2=r2,
        validation_error=surface.cv_error,
        is_reliable=r2 >= RELIABLE_FROM_R2,
    )


def _seen(variable: Variable, surface: Surface, column: int) -> Variable | None:
    """The part of its range that the surface can speak for, if there is one."""
    if isinstance(variable, Choice):
        return variable if len(surface.choices_seen[column]) == variable.levels else None
    ends = np.array([surface.low[column], surface.high[column]]).clip(variable.low, variable.high)
    if variable.levels == 1:
        return variable
    if ends[0] == ends[1]:
        return None
    gaps = np.abs(variable.to_unit(ends) - [0, 1])
    low, high = np.where(gaps <= _MOST_GAP, [variable.low, variable.high], ends).tolist()
    return replace(variable, low=low, high=high)
