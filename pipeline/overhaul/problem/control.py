"""What the control loop may tighten in a study, and the policy that it drafts from the lives."""

import math
from collections import defaultdict

import numpy as np

from overhaul.errors import StudyError, unknown
from overhaul.model.laws import law_row
from overhaul.model.model import Model
from overhaul.model.requested import cycle_length
from overhaul.optimise.brief import Loop
from overhaul.problem.draws import exceeded_with
from overhaul.problem.problem import SUBJECT_TO, Problem
from overhaul.problem.relations import INEQUALITIES, larger_and_smaller
from overhaul.space import Point, Range
from overhaul.study.expressions import Name, evaluate
from overhaul.study.quantities import Quantity
from overhaul.study.scope import at_key

_KEY = "optimiser.method"


def loop_of(problem: Problem) -> Loop | None:
    if problem.study.optimiser.method != "control_loop":
        return None
    model = _model(problem)
    areas = [name for name, request in model.requests.items() if request.cause_area]
    if not areas:
        raise StudyError(
            "the control loop ranks parts by cause: add 'area: cause_area'", "measures"
        )
    levers = {
        name: tuple(f"{part}.{areas[0]}" for part in parts)
        for name, parts in _levers(problem).items()
    }
    assert model.system.mission is not None
    missions = _open_integer(problem, model.system.mission.per_cycle)
    return Loop(_goal(problem)[0], levers, (missions,) if missions else ())


def drafted(problem: Problem, loop: Loop) -> Point:
    """Each part is renewed before its survival falls to the n-th root of the goal, for n parts."""
    model, space, scope = _model(problem), problem.space, problem.main.scope
    variables = {variable.name: variable for variable in space.variables}
    [point] = space.decode(space.from_unit(np.ones((1, len(variables)))))
    start = {}
    for name, value in problem.study.optimiser.start.items():
        key = f"optimiser.start.{name}"
        if name not in loop.variables:
            raise StudyError(unknown(name, loop.variables, "not one that the loop lowers"), key)
        start[name] = round(scope.constant(value, key))
        if _clipped(start[name], variables[name]) != start[name]:
            raise StudyError("lies outside the variable's bounds", key)
    for name in (n for n in variables if variables[n].levels > 1 and n not in loop.variables):
        raise StudyError("the control loop cannot set it; fix it with --at", f"variables.{name}")
    point |= start
    problem.check_points([point])
    known = point | problem.typical
    parts = sum(component.count.at(known) for component in model.system.components.values())
    survival, length = _goal(problem)[1] ** (1 / parts), evaluate(cycle_length(model), known)
    for name, components in _levers(problem).items():
        age = min(
            _lifing_age(model, component, survival, known | point) for component in components
        )
        point[name] = start.get(name, _clipped(age / length, variables[name]))
    return point


def _model(problem: Problem) -> Model:
    if problem.engine is None or problem.engine.model.simulation.cycles is None:
        raise StudyError("the control loop needs a mission, and a horizon of cycles", _KEY)
    return problem.engine.model


def _levers(problem: Problem) -> dict[str, list[str]]:
    """The components under each variable that is a rule's number of cycles."""
    levers: dict[str, list[str]] = defaultdict(list)
    for directive in _model(problem).directives:
        if name := _open_integer(problem, directive.rule.when.recovery):
            levers[name] += directive.actions
    if not levers:
        cause = "the control loop needs rules with {recovery: an integer variable}"
        raise StudyError(f"{cause}, as policy=synchronised has", _KEY)
    return levers


def _open_integer(problem: Problem, quantity: Quantity | None) -> str | None:
    ranges = (v for v in problem.space.variables if type(v) is Range and v.integer and v.levels > 1)
    return next((v.name for v in ranges if quantity and quantity.node == Name(v.name)), None)


def _goal(problem: Problem) -> tuple[str, float]:
    requests = _model(problem).requests
    for condition in (c for c in problem.conditions if c.function in INEQUALITIES):
        larger, smaller = larger_and_smaller(condition)
        if isinstance(larger, Name) and larger.name in requests and requests[larger.name].mps:
            with at_key(SUBJECT_TO):
                goal = problem.main.scope.constant(Quantity(smaller, "between 0 and 1"), SUBJECT_TO)
            return larger.name, goal
    raise StudyError(
        "the control loop needs a goal on an mps measure, as in MPS >= 0.9", SUBJECT_TO
    )


def _lifing_age(model: Model, component: str, survival: float, point: Point) -> float:
    """In operating time, at the part's mean rate of ageing."""
    [age] = exceeded_with(law_row(model.system.components[component].life, point), [survival])
    assert model.system.mission is not None
    phases = model.system.mission.flown
    rates = [
        phase.ageing[component].at(point) if component in phase.ageing else 1 for phase in phases
    ]
    rate = float(np.average(rates, weights=[phase.length.at(point) for phase in phases]))
    return age / rate if rate else math.inf


def _clipped(value: float, variable: object) -> int:
    assert isinstance(variable, Range)
    return math.floor(min(max(value, variable.low), variable.high))
