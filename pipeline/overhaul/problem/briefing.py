"""The study's settings for design, effort and surfaces, checked and handed to the search."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from overhaul import limits
from overhaul.design.build import Recipe, build_design
from overhaul.errors import StudyError, unknown
from overhaul.model.ledger import ANY, SHARE
from overhaul.optimise.brief import Brief
from overhaul.optimise.effort import Effort, Precision
from overhaul.optimise.windows import on_round_numbers
from overhaul.problem.goal import Goal
from overhaul.problem.problem import SUBJECT_TO, Problem
from overhaul.space import Point, Range, Space
from overhaul.surrogate.surface import FORMS

_LOG_RATIO = 8  # a positive range this wide is searched on a log scale
_LOG_RATIO_OF_INTEGERS = 100
_MOST_SHOWN = 12


def search_space(problem: Problem) -> Space:
    def suits_log(variable: Range) -> bool:
        ratio = _LOG_RATIO_OF_INTEGERS if variable.integer else _LOG_RATIO
        return (
            variable.name not in problem.main.scaled and 0 < ratio * variable.low <= variable.high
        )

    variables = [
        replace(v, log=True) if isinstance(v, Range) and suits_log(v) else v
        for v in problem.space.variables
    ]
    return replace(problem.space, variables=tuple(variables))


def first_design(problem: Problem) -> list[Point]:
    """Checked against the model, as are the bounds, so that nothing fails halfway."""
    space, design, seed = problem.space, problem.study.design, problem.study.simulation.seed
    if space.size == 1:
        points = [problem.only_point()]
        if broken := broken_relations(problem, points[0]):
            raise StudyError(f"{broken[0]} does not hold at the values given", SUBJECT_TO)
    else:
        options: dict[str, Any] = dict(design)
        options |= {"levels": _levels(design.levels), "file": _table(problem)}
        if design.kind == "auto":
            space = search_space(problem)
            points = on_round_numbers(build_design(Recipe(**options), space, seed), space)
        else:
            points = build_design(Recipe(**options), space, seed)
    problem.check_points(points)
    problem.check_points(_on_the_bounds(space))
    return points


def broken_relations(problem: Problem, point: Point) -> list[str]:
    row = problem.space.encode([point])
    pairs = zip(problem.relations, problem.space.constraints, strict=True)
    return [text for text, margin in pairs if not margin(row)[0] >= 0]


def effort_of(goal: Goal) -> Effort:
    simulation, scope = goal.problem.study.simulation, goal.problem.main.scope
    if (asked := simulation.precision) is None:
        kind, key = simulation.chosen, f"simulation.{simulation.chosen}"
        count = round(scope.constant(getattr(simulation, kind), key))
        if count > limits.REPLICATIONS:
            raise StudyError(f"is more than the limit of {limits.REPLICATIONS:,}", key)
        return Effort(budget=count) if kind == "budget" else Effort(replications=count)
    key = "simulation.precision"
    if asked.min > asked.max and "min" in asked.model_fields_set:
        raise StudyError(f"min, {asked.min:,}, is above max, {asked.max:,}", key)
    names = [goal.named(name, f"{key}.of") for name in asked.of] or _precision_default(goal)
    relative = scope.constant(asked.relative, f"{key}.relative")
    return Effort(precision=Precision(relative, tuple(names), asked.min, asked.max))


def brief_of(goal: Goal, design: list[Point]) -> Brief:
    problem, study = goal.problem, goal.problem.study
    if goal.objective is None and problem.space.size > 1:
        raise StudyError("needs 'minimise' or 'maximise', since there are variables", "objective")
    for form in study.surrogate.forms or ():
        if form not in FORMS:
            raise StudyError(unknown(form, FORMS, "not a form of surface"), "surrogate.forms")
    monotone = _monotone(goal)
    known = {name: m.limits for name, m in goal.measures.items() if m.limits != ANY}
    return Brief(
        space=search_space(problem),
        design=design,
        objective=goal.objective,
        margins=tuple(constraint.margin for constraint in goal.constraints),
        effort=effort_of(goal),
        seed=study.simulation.seed,
        rounds=study.optimiser.rounds,
        method=study.optimiser.method,
        confirm_to=study.optimiser.confirm_to,
        shown=tuple(dict.fromkeys([*_shown(goal), *monotone])),
        limits={"availability": SHARE, "reliability": SHARE} | known,
        forms=study.surrogate.forms,
        monotone=monotone,
        test_points=study.surrogate.test_points,
    )


def headline(goal: Goal) -> list[str]:
    """The measures to show first: the objective, the outputs and those of the whole system."""
    names = [goal.objective_name or "", *goal.problem.study.outputs]
    if goal.problem.engine:
        names += ["cost_rate"] * goal.is_priced + ["availability", "failures"]
    else:
        names += list(goal.measures)[:_MOST_SHOWN]
    names += [name for constraint in goal.constraints for name in constraint.margin.inputs]
    return [name for name in dict.fromkeys(names) if name in goal.measures]


def _shown(goal: Goal) -> list[str]:
    asked = goal.problem.study.surrogate.measures
    if asked == ("all",) and "all" not in goal.measures:
        return list(goal.measures)
    return headline(goal)[:_MOST_SHOWN] + [goal.named(name, "surrogate.measures") for name in asked]


def _precision_default(goal: Goal) -> list[str]:
    if goal.objective_name:
        return [goal.objective_name]
    if "availability" in goal.measures:
        return ["availability"]
    return list(goal.problem.study.outputs or goal.measures)


def _monotone(goal: Goal) -> dict[str, dict[str, int]]:
    problem, signs = goal.problem, {"increasing": 1, "decreasing": -1}
    numeric = [v.name for v in problem.main.variables.values() if isinstance(v, Range)]
    declared = {}
    for measure, directions in problem.study.surrogate.monotone.items():
        for name in sorted(directions.keys() - numeric):
            cause = unknown(name, numeric, "not a numeric variable")
            raise StudyError(cause, f"surrogate.monotone.{measure}")
        declared[goal.named(measure, "surrogate.monotone")] = {
            name: signs[word] for name, word in directions.items() if name in problem.space.names
        }
    return declared


def _levels(given: Any) -> Any:
    for count in given.values() if isinstance(given, dict) else [given]:
        if given is not None and type(count) is not int:
            raise StudyError("must be a whole number, or one for each variable", "design.levels")
    return given


def _table(problem: Problem) -> Path | None:
    name = problem.study.design.file
    if name is None:
        return None
    places = [folder / name for folder in (*problem.folders, Path.cwd())]
    return next((path for path in places if path.exists()), Path(name))


def _on_the_bounds(space: Space) -> list[Point]:
    """The middle of each face of the box, where the constraints allow it."""
    width = len(space.variables)
    faces = space.rounded(space.from_unit(0.5 + np.kron(np.eye(width), [[-0.5], [0.5]])))
    return space.decode(faces[space.allows(faces)]) if space.size > 1 else []
