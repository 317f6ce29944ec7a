"""The baseline as a problem of its own: the present settings, or run to failure."""

import math
from dataclasses import dataclass, replace
from typing import Any, Literal

from overhaul.errors import StudyError
from overhaul.execute.engine_simulator import EngineSimulator
from overhaul.model.measure import COUNTER
from overhaul.problem.goal import Goal
from overhaul.problem.measures import MAIN
from overhaul.problem.problem import Problem
from overhaul.problem.settings import pinned
from overhaul.problem.variants import bind_variant
from overhaul.space import Bits, Choice, Point, Range, Space, Value
from overhaul.study.durations import Durations
from overhaul.study.expressions import Constant, names_in
from overhaul.study.quantities import Quantity, node_of
from overhaul.study.scope import at_key
from overhaul.study.system import Component
from overhaul.study.variables import VariableSpec


@dataclass(frozen=True)
class Reference:
    kind: Literal["present", "run_to_failure"]
    goal: Goal
    settings: Point
    """Any other variable of its space is as at the optimum."""
    measure: str
    sense: str

    def point_beside(self, optimum: Point) -> Point:
        return {name: (optimum | self.settings)[name] for name in self.goal.problem.space.names}

    def has(self, name: str) -> bool:
        return _is_known(self.goal, name)


def present_of(goal: Goal) -> tuple[Reference | None, list[str]]:
    """With warnings. Present settings that could not be simulated are refused."""
    problem = goal.problem
    settings, warnings = _present_settings(problem)
    if not settings:
        return None, warnings
    if problem.study.objective.per_history is not None:
        key = f"variables.{next(iter(settings))}.present"
        raise StudyError("does not go with objective.per_history, which has no saving", key)
    try:
        problem.check_points([settings])
    except StudyError as error:
        raise StudyError(f"{error.cause}, the present settings", error.key) from None
    if not (compared := _compared(goal, goal)):
        return None, ["the present settings are not used, since there is no objective"]
    return Reference("present", goal, settings, *compared), warnings


def _present_settings(problem: Problem) -> tuple[Point, list[str]]:
    """A value for every variable, or for none."""
    study, settings, lacking = problem.study, {}, []
    for variable in problem.space.variables:
        key, spec = _declaration_of(variable.name, problem)
        if spec.present is not None:
            settings[variable.name] = _value_of(spec, variable, f"{key}.present", problem)
        elif variable.levels > 1:
            lacking.append(variable.name)
    if not settings:
        return {}, []
    for name in (name for name in lacking if name in study.variables):
        cause = f"is missing; {next(iter(settings))} has one, and a baseline needs them all"
        raise StudyError(cause, f"variables.{name}.present")
    if lacking:
        return {}, [f"the present settings are not used: none is given for {', '.join(lacking)}"]
    fixed = {
        v.name: v.decode(v.low if isinstance(v, Range) else 0) for v in problem.space.variables
    }
    return fixed | settings, []


def _declaration_of(name: str, problem: Problem) -> tuple[str, VariableSpec]:
    study = problem.study
    if name in study.variables:
        return f"variables.{name}", study.variables[name]
    assert study.policy is not None
    # A family names each component's copy of its variable after the original.
    origin = max((own for own in study.policy.variables if name.startswith(own)), key=len)
    return f"policy.variables.{origin}", study.policy.variables[origin]


def _value_of(spec: VariableSpec, variable: Range | Choice, key: str, problem: Problem) -> Value:
    given: Any = spec.present
    scope = problem.main.scope
    if spec.choices:  # with all of them, even where `--at` has picked one
        variable = spec.variable(variable.name, key, scope.constant)
    is_text = problem.variable_kinds[variable.name] == "text"
    if not is_text:
        with at_key(key):
            if isinstance(given, str):
                given = Durations(problem.content, problem.at).plain(given)
            quantity = scope.bound(Quantity(node_of(given)), key)
        if quantity.node == Constant(math.inf) and problem.variable_kinds[variable.name] == "real":
            return math.inf
        given = scope.constant(quantity, key)
    elif spec.bits and not isinstance(given, str):
        raise StudyError("needs quotes around its digits, as in '0110'", key)
    elif spec.bits:
        variable = Bits.of(variable.name, round(scope.constant(spec.bits, key)))
    try:
        single = pinned(variable, given)
    except StudyError as error:
        raise StudyError(error.cause, key) from None
    value = single.decode(single.low if isinstance(single, Range) else 0)
    if problem.variable_kinds[variable.name] == "integer" and not isinstance(value, int):
        raise StudyError(f"must be a whole number, as its choices are; got {value}", key)
    return value


def run_to_failure_of(goal: Goal) -> Reference | None:
    """It has a meaning where every failure shows itself and has a repair."""
    problem = goal.problem
    study, engine = problem.study, problem.engine
    if engine is None or study.policy is None or not engine.model.directives:
        return None
    parts = engine.model.system.components.values()
    if any(part.hidden or "corrective" not in part.tasks for part in parts):
        return None
    if study.simulation.cycle and not _renews_unaided(list(parts)):
        return None
    if study.objective.per_history is not None or goal.objective_text in problem.space.names:
        return None  # the question is how far a variable can go
    bare = study.policy.model_copy(update={"rules": {}, "variables": {}, "subject_to": ()})
    study = study.model_copy(update={"policy": bare, "distributions": ()})
    try:
        main = bind_variant(study, problem.at, problem.folders, problem.main.variables)
        variants = problem.variants | {MAIN: main}
        used = set().union(*(variant.used for variant in variants.values()))
        used.update(name for node in goal.statistics.values() for name in names_in(node))
        space = Space(tuple(v for v in problem.space.variables if v.name in used))
        left_alone = replace(problem, study=study, variants=variants, space=space)
        other = Goal(left_alone, left_alone.simulator.counters or ())
    except StudyError:
        return None  # the study reads something that only its own rules bring about
    other.measures = {name: x for name, x in other.measures.items() if _is_known(other, name)}
    other.trials = {name: x for name, x in other.trials.items() if name in other.measures}
    compared = _compared(goal, other)
    return Reference("run_to_failure", other, {}, *compared) if compared else None


def _renews_unaided(parts: list[Component]) -> bool:
    """Several units left to themselves are never new together, nor is one that is patched up."""
    if len(parts) != 1 or not parts[0].count.is_constant(1):
        return False
    repair = parts[0].tasks["corrective"].effect
    return bool(repair.replace) or repair.perfect is not None


def _compared(goal: Goal, other: Goal) -> tuple[str, str] | None:
    """The measure of the saving, and its sense."""
    name = goal.objective_name
    if name and _is_known(other, name):
        is_simulated = any(used.startswith(COUNTER) for used in names_in(other.nodes[name]))
        if is_simulated or other is goal:
            return name, goal.sense
    if not goal.problem.engine:
        return None
    name, sense = ("cost_rate", "minimise") if goal.is_priced else ("availability", "maximise")
    return (name, sense) if _is_known(other, name) else None


def _is_known(goal: Goal, name: str) -> bool:
    """One that reads a variable of the policy is not, once the policy is gone."""
    if name not in goal.nodes:
        return False
    read = (used for used in names_in(goal.nodes[name]) if not used.startswith(COUNTER))
    return {*goal.problem.space.names, *goal.problem.uncertain}.issuperset(read)


def with_event_limit(problem: Problem, most_events: int) -> Problem:
    """The limit is no part of the physics, so the dataset stays the same."""
    main = problem.engine
    if main is None or main.model.simulation.max_events <= most_events:
        return problem
    simulation = main.model.simulation.model_copy(update={"max_events": most_events})
    simulator = EngineSimulator(replace(main.model, simulation=simulation), main.ledger)
    variants = problem.variants | {MAIN: replace(problem.main, simulator=simulator)}
    return replace(problem, variants=variants)
