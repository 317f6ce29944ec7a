"""From what a search found to the result that a user reads."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from typing import Literal

import numpy as np

from overhaul import limits
from overhaul.dataset.batches import replications_in
from overhaul.dataset.estimates import Z95, Estimate, with_unseen
from overhaul.errors import StudyError
from overhaul.optimise.asking import Observed
from overhaul.optimise.brief import Finding, Target
from overhaul.optimise.confirmation import Verdict, verdict_on, worst_of
from overhaul.problem.extension import advice_on_bound
from overhaul.problem.goal import Goal
from overhaul.problem.problem import Problem
from overhaul.results import Distribution, Equation, Optimum, Tie
from overhaul.space import Point, Range, Space
from overhaul.stages.distributions import per_history_of

_AT_BOUND, _JUST_PAST = 0.002, 1e-6  # of the range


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


def estimates_of(goal: Goal, observed: Observed, names: Sequence[str] = ()) -> dict[str, Estimate]:
    """Of those named, or else of every measure, the points of curves included."""
    estimates = {name: observed.estimate(name) for name in names or goal.measures}
    for name, trials in goal.trials.items() if goal.is_random else ():
        if name in estimates:
            count = observed.means(trials)[0] * replications_in(observed.batches)
            estimates[name] = with_unseen(estimates[name], count)
    return estimates


def scalars_of(goal: Goal, estimates: Mapping[str, Estimate]) -> dict[str, Estimate]:
    return {name: value for name, value in estimates.items() if not goal.measures[name].curve}


def curves_of(goal: Goal, estimates: Mapping[str, Estimate]) -> dict[str, dict[float, Estimate]]:
    """Without the places that no history reached."""
    curves: dict[str, dict[float, Estimate]] = {}
    for name, estimate in estimates.items():
        if (place := goal.measures[name].curve) and not math.isnan(estimate.mean):
            curves.setdefault(place[0], {})[place[1]] = estimate
    return curves


def margin_of(
    goal: Goal, target: Target, observed: Observed, known: Mapping[str, Estimate]
) -> Estimate:
    """A probability that was only bounded gives the margin no error, but it is not certain."""
    margin, inputs = (
        observed.estimate(target.name),
        {n: known[n] for n in target.inputs if n in known},
    )
    if len(inputs) < len(target.inputs) or not any(value.is_bound for value in inputs.values()):
        return margin
    ends = np.array(list(itertools.product(*((x.low, x.high) for x in inputs.values()))))
    matrix = goal.problem.space.encode(list(observed.points) * len(ends))
    values = target.combine(matrix, dict(zip(inputs, ends.T, strict=True)))
    return replace(margin, low=float(values.min()), high=float(values.max()))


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


def optimum_of(
    goal: Goal,
    finding: Finding,
    confirmation: Observed | None,
    distributions: dict[str, Distribution],
) -> Optimum:
    estimates = estimates_of(goal, confirmation) if confirmation else {}
    if finding.limits is not None:
        # Each history meets its requirement at its own limit, if it has one.
        sign = -1.0 if np.isnan(finding.limits.values).all() else 1.0
        margins = [Estimate(sign, 0, sign, sign)] * len(goal.constraints)
    elif confirmation is None:
        margins = [Estimate(x, se, x - Z95 * se, x + Z95 * se) for x, se in finding.margins]
    else:
        margins = [margin_of(goal, c.margin, confirmation, estimates) for c in goal.constraints]
    verdicts: dict[str, Verdict] = {
        constraint.text: verdict_on(margin)
        for constraint, margin in zip(goal.constraints, margins, strict=True)
    }
    is_loop = goal.problem.study.optimiser.method == "control_loop"  # it seeks no best value
    variable = goal.objective_text.strip()
    return Optimum(
        point=finding.point,
        measures=scalars_of(goal, estimates),
        curves=curves_of(goal, estimates),
        distributions=distributions,
        per_history=per_history_of(variable, finding.limits) if finding.limits else None,
        replications=replications_in(finding.confirmation_batches),
        predicted=finding.predicted,
        constraints=worst_of(verdicts.values()),
        verdicts=verdicts,
        on_bound={} if is_loop else _on_bound(finding.space or goal.problem.space, finding.point),
        as_good=finding.as_good,
        tied=[
            Tie(point=point, difference=signed(loss, goal.sense)) for point, loss in finding.tied
        ],
    )


def signed(loss: Estimate, sense: str) -> Estimate:
    """A difference of losses, as one of the objective. Subtracting makes no negative zero."""
    if sense == "minimise":
        return loss
    return Estimate(0.0 - loss.mean, loss.se, 0.0 - loss.high, 0.0 - loss.low)


def optimum_warnings(goal: Goal, optimum: Optimum, finding: Finding) -> list[str]:
    warnings = [
        f"{name} = {optimum.point[name]:g} is on its {'lower' if end == 'low' else 'upper'} bound; "
        f"a better value may lie beyond it{advice_on_bound(goal.problem, name, end)}"
        for name, end in optimum.on_bound.items()
        if goes_on(goal.problem, finding.space or goal.problem.space, optimum.point, name, end)
    ]
    warnings += _on_edge_of_data(goal.problem.space, optimum, finding)
    for text, verdict in optimum.verdicts.items():
        if verdict == "undecided":
            warnings.append(f"{text} is undecided: its 95% interval includes the limit")
        elif verdict == "violated":
            nearest = "; this is the nearest point found" * (goal.problem.space.size > 1)
            warnings.append(f"{text} is violated{nearest}")
    return warnings + measure_warnings(optimum.measures, optimum.replications)


def goes_on(problem: Problem, space: Space, point: Point, name: str, end: str) -> bool:
    """Whether the model takes a value just past that bound. A chance, say, ends at 1."""
    variable = space.variables[space.names.index(name)]
    assert isinstance(variable, Range)
    step = 1 if variable.integer else _JUST_PAST * (variable.high - variable.low)
    if end == "low" and variable.low > 0 and not variable.integer:
        step = min(step, variable.low / 2)
    past = variable.low - step if end == "low" else variable.high + step
    try:
        problem.check_points([point | {name: variable.decode(past)}])
    except StudyError:
        return False
    return True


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
