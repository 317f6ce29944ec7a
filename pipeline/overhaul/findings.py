"""From what a search found to the result that a user reads."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Literal

import numpy as np

from overhaul import limits
from overhaul.dataset.batches import replications_in
from overhaul.dataset.estimates import Estimate
from overhaul.optimise.asking import Observed
from overhaul.optimise.brief import Finding
from overhaul.optimise.confirmation import Verdict, verdict_on, worst_of
from overhaul.problem.goal import Goal
from overhaul.results import Equation, Optimum, Tie
from overhaul.space import Point, Range, Space

_Z95 = 1.96
_AT_BOUND = 0.002  # of the range


def units_of(goal: Goal) -> dict[str, str]:
    """Of the measures and variables that have one."""
    study = goal.problem.study
    units = {name: spec.unit for name, spec in study.variables.items() if spec.unit}
    if study.time_unit:
        units |= {
            n: m.unit.replace("{}", study.time_unit) for n, m in goal.measures.items() if m.unit
        }
    return {
        n: unit for n, unit in units.items() if n in goal.measures or n in goal.problem.space.names
    }


def estimates_of(goal: Goal, observed: Observed) -> dict[str, Estimate]:
    return {name: observed.estimate(name) for name in goal.measures}


def measure_warnings(measures: Mapping[str, Estimate], replications: int) -> list[str]:
    warnings = [
        f"failures of {name.removesuffix('.pile_ups')} pile up: {estimate.mean:.3g} times a "
        f"replication it reached the cap of {limits.REPAIRS_IN_NO_TIME} repairs in no time and "
        "stayed failed until its next task, so its counts and costs depend on that cap"
        for name, estimate in measures.items()
        if name.endswith(".pile_ups") and estimate.mean > 0
    ]
    if undefined := [name for name, value in measures.items() if not math.isfinite(value.mean)]:
        warnings.append(f"infinite or 0/0 in this sample: {', '.join(undefined[:10])}")
    return warnings + ["one replication gives no standard error"] * (replications == 1)


def optimum_of(goal: Goal, finding: Finding, confirmation: Observed | None) -> Optimum:
    if confirmation is None:
        margins = [Estimate(x, se, x - _Z95 * se, x + _Z95 * se) for x, se in finding.margins]
    else:
        margins = [confirmation.estimate(c.margin.name) for c in goal.constraints]
    verdicts: dict[str, Verdict] = {
        constraint.text: verdict_on(margin)
        for constraint, margin in zip(goal.constraints, margins, strict=True)
    }
    return Optimum(
        point=finding.point,
        measures=estimates_of(goal, confirmation) if confirmation else {},
        replications=replications_in(finding.confirmation_batches),
        predicted=finding.predicted,
        constraints=worst_of(verdicts.values()),
        verdicts=verdicts,
        on_bound=_on_bound(goal.problem.space, finding.point),
        tied=[
            Tie(point=point, difference=_signed(loss, goal.sense)) for point, loss in finding.tied
        ],
    )


def _signed(loss: Estimate, sense: str) -> Estimate:
    return loss if sense == "minimise" else Estimate(-loss.mean, loss.se, -loss.high, -loss.low)


def optimum_warnings(goal: Goal, optimum: Optimum, finding: Finding) -> list[str]:
    warnings = [
        f"{name} = {optimum.point[name]:g} is on its {'lower' if end == 'low' else 'upper'} bound; "
        "a better value may lie beyond it"
        for name, end in optimum.on_bound.items()
    ]
    warnings += _on_edge_of_data(goal.problem.space, optimum, finding)
    for text, verdict in optimum.verdicts.items():
        if verdict == "undecided":
            warnings.append(f"{text} is undecided: its 95% interval includes the limit")
        elif verdict == "violated":
            nearest = "; this is the nearest point found" * (goal.problem.space.size > 1)
            warnings.append(f"{text} is violated{nearest}")
    return warnings + measure_warnings(optimum.measures, optimum.replications)


def equations_of(space: Space, finding: Finding) -> dict[str, Equation]:
    from overhaul.optimise.fitting import percent_errors

    equations = {}
    for name, surface in finding.surfaces.items():
        in_sample = percent_errors(surface.fitted, surface.observed)
        out_of_sample = finding.out_of_sample.get(name)
        box = zip(space.variables, surface.low.tolist(), surface.high.tolist(), strict=True)
        equations[name] = Equation(
            text=f"{name} = {surface.equation}",
            form=surface.form,
            is_exact=surface.equation_is_exact,
            ranges={v.name: (low, high) for v, low, high in box if isinstance(v, Range)},
            points=surface.points,
            adjusted_r2=surface.adjusted_r2,
            cross_validation_error=surface.cv_error,
            in_sample=asdict(in_sample) if in_sample else None,
            out_of_sample=asdict(out_of_sample) if out_of_sample else None,
            candidates=[asdict(candidate) for candidate in surface.candidates],
            likelihood_ratio_tests=[asdict(test) for test in surface.tests],
        )
    return equations


def _on_bound(space: Space, point: Point) -> dict[str, Literal["low", "high"]]:
    ends: dict[str, Literal["low", "high"]] = {}
    for variable in space.variables:
        if type(variable) is Range and variable.levels > 1:
            value = float(point[variable.name])
            low, high = variable.low, variable.high
            # Within rounding of the bound, on whichever scale the search was made.
            slack = _AT_BOUND * min(high - low, abs(value) or math.inf) * (not variable.integer)
            if min(value - low, high - value) <= slack:
                ends[variable.name] = "low" if value - low < high - value else "high"
    return ends


def _on_edge_of_data(space: Space, optimum: Optimum, finding: Finding) -> list[str]:
    if finding.matrix is None:
        return []
    return [
        f"{v.name} = {optimum.point[v.name]:g} is on the edge of the points fitted; a better "
        "value may lie beyond it"
        for v, column in zip(space.variables, finding.matrix.T, strict=True)
        if isinstance(v, Range) and v.levels == math.inf and v.name not in optimum.on_bound
        if np.isclose(float(optimum.point[v.name]), [column.min(), column.max()], 1e-9, 0).any()
    ]
