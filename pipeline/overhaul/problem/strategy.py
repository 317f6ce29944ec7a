"""Which kind of search suits a study, and the points that it begins with."""

import itertools
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from overhaul.design.build import Recipe, build_design
from overhaul.design.recipe import check_options
from overhaul.errors import StudyError
from overhaul.optimise.asking import distinct
from overhaul.optimise.brief import Inverse
from overhaul.optimise.direct.moves import POPULATION, even_schedules
from overhaul.optimise.opening import opening
from overhaul.optimise.windows import on_round_numbers
from overhaul.problem.control import drafted, loop_of
from overhaul.problem.extension import extendable
from overhaul.problem.problem import SUBJECT_TO, Problem
from overhaul.space import Bits, Point, Range, Space

_LOG_RATIO = 8  # a positive range this wide is searched on a log scale
_LOG_RATIO_OF_INTEGERS = 100
_MOST_RACED_WHOLE = 256
_MOST_FOR_CORNERS = 10


def search_space(problem: Problem) -> Space:
    def suits_log(variable: Range) -> bool:
        ratio = _LOG_RATIO_OF_INTEGERS if variable.integer else _LOG_RATIO
        is_wide = 0 < ratio * variable.low <= variable.high
        return is_wide and variable.name not in problem.main.scaled

    variables = [
        replace(v, log=True) if isinstance(v, Range) and suits_log(v) else v
        for v in problem.space.variables
    ]
    return replace(problem.space, variables=tuple(variables))


def inverse_of(problem: Problem) -> Inverse | None:
    """Where the study asks how far its one variable can go, and leaves the search to us."""
    study, objective = problem.study, problem.study.objective
    wanted = objective.aims[0][1].strip() if len(objective.aims) == 1 else ""
    open_ones = [variable for variable in problem.space.variables if variable.levels > 1]
    is_alone = [(v.name, type(v)) for v in open_ones] == [(wanted, Range)]
    is_free = study.optimiser.method == study.design.kind == "auto" and not problem.relations
    is_free = is_free and not extendable(problem.space)
    per_history = objective.per_history is not None
    if is_alone and is_free and problem.conditions and not study.surrogate.test_points:
        return Inverse(wanted, bool(objective.maximise), per_history)
    if per_history and open_ones:
        raise StudyError(
            "needs one open numeric variable as the objective, constraints on measures only, and "
            "the default design and optimiser, without 'extend'",
            "objective.per_history",
        )
    return None


def is_direct(problem: Problem) -> bool:
    """Whether candidates are simulated and compared, with no surface to propose them."""
    study = problem.study
    if schedule := _schedule_in(problem.space):
        refusals = {
            "optimiser.method": study.optimiser.method in ("sqp", "annealing"),
            "design.kind": study.design.kind not in ("auto", "sobol", "latin_hypercube"),
            "surrogate": any(dict(study.surrogate).values()),
        }
        for key in (key for key, is_refused in refusals.items() if is_refused):
            raise StudyError(f"this setting cannot be used to search the schedule {schedule}", key)
        return True
    if study.optimiser.method == "direct" and study.surrogate.test_points:
        raise StudyError("a direct search has no surface to test", "surrogate.test_points")
    is_free = study.optimiser.method == "auto" and not study.surrogate.test_points
    return study.optimiser.method == "direct" or (is_free and _is_small(problem))


def covers_space(problem: Problem, design: list[Point]) -> bool:
    is_whole = len(design) >= problem.space.size and not extendable(problem.space)
    return is_whole or (is_direct(problem) and _is_small(problem))


def first_design(problem: Problem) -> list[Point]:
    """Checked against the model, as are the bounds, so that nothing fails halfway."""
    check_design(problem)
    if problem.space.size == 1:
        points = [problem.only_point()]
        if broken := broken_relations(problem, points[0]):
            raise StudyError(f"{broken[0]} does not hold at the values given", SUBJECT_TO)
    elif loop := loop_of(problem):
        points = [drafted(problem, loop)]
    else:
        points = _designed(problem)
    problem.check_points(points)
    problem.check_points(_on_the_bounds(problem.space))
    return points


def check_design(problem: Problem) -> None:
    """Refuse a design that is wrong whatever the variables, even if one point needs none."""
    recipe = _recipe(problem)
    check_options(recipe)
    if recipe.kind == "table" and not (recipe.file and recipe.file.exists()):
        build_design(recipe, problem.space, 0)  # says what is missing


def broken_relations(problem: Problem, point: Point) -> list[str]:
    row = problem.space.encode([point])
    pairs = zip(problem.relations, problem.space.constraints, strict=True)
    return [text for text, margin in pairs if not margin(row)[0] >= 0]


def _designed(problem: Problem) -> list[Point]:
    design, seed = _recipe(problem), problem.study.simulation.seed
    direct = is_direct(problem) and not inverse_of(problem)
    if design.kind != "auto":
        return build_design(design, problem.space, seed)
    space = search_space(problem)
    if direct and design.points is None:
        design = replace(design, points=int(space.size) if _is_small(problem) else POPULATION)
    if not direct and design.points is None and _has_later_rounds(problem):
        return opening(space, _budget(problem), seed)
    points = build_design(design, space, seed)
    if len(points) >= space.size or (direct and _is_small(problem)):
        return points
    points = on_round_numbers(points, space)
    return distinct([*points, *even_schedules(space, points)])


def _has_later_rounds(problem: Problem) -> bool:
    aims = len(problem.study.objective.aims) or bool(problem.engine)  # which has a default one
    return aims == 1 and problem.study.optimiser.rounds != 1 and not inverse_of(problem)


def _budget(problem: Problem) -> float:
    budget = problem.study.simulation.budget
    return problem.main.scope.constant(budget, "simulation.budget") if budget else 0


def _recipe(problem: Problem) -> Recipe:
    options: dict[str, Any] = dict(problem.study.design) | {"file": _table(problem)}
    return Recipe(**options, time_unit=problem.study.time_unit)


def _is_small(problem: Problem) -> bool:
    design = problem.study.design
    is_ours = design.kind == "auto" and design.points is None
    return is_ours and problem.space.size <= _MOST_RACED_WHOLE and not extendable(problem.space)


def _schedule_in(space: Space) -> str | None:
    return next((v.name for v in space.variables if isinstance(v, Bits)), None)


def _table(problem: Problem) -> Path | None:
    name = problem.study.design.file
    if name is None:
        return None
    places = [folder / name for folder in (*problem.folders, Path.cwd())]
    return next((path for path in places if path.exists()), Path(name))


def _on_the_bounds(space: Space) -> list[Point]:
    """The middle of each face of the box and its corners, where the constraints allow them."""
    width = len(space.variables)
    corners = (
        list(itertools.product((0.0, 1.0), repeat=width)) if width <= _MOST_FOR_CORNERS else []
    )
    unit = np.vstack([0.5 + np.kron(np.eye(width), [[-0.5], [0.5]]), *corners])
    faces = space.rounded(space.from_unit(unit))
    return space.decode(faces[space.allows(faces)]) if space.size > 1 else []
