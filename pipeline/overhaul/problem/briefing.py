"""The study's settings for effort and surfaces, checked and handed to the search."""

from overhaul import limits
from overhaul.errors import StudyError, unknown
from overhaul.model.measure import ANY, SHARE
from overhaul.optimise.brief import Brief
from overhaul.optimise.effort import Effort, Precision
from overhaul.problem.control import loop_of
from overhaul.problem.extension import reach_of
from overhaul.problem.goal import DRAWN, PER_HISTORY, Goal
from overhaul.problem.strategy import covers_space, inverse_of, is_direct, search_space
from overhaul.space import Point, Range
from overhaul.study.expressions import names_in
from overhaul.surrogate.surface import FORMS

_MOST_SHOWN = 12
_ROUNDS, _ROUNDS_IN_ALL = 4, 8
_LEVELLING, _MOST_LEVELLING = 20, 40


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
    if goal.is_survey and (goal.constraints or study.optimiser.method != "auto"):
        cause = "needs 'minimise' or 'maximise', since there is a constraint or an optimiser.method"
        raise StudyError(cause, "objective")
    for form in study.surrogate.forms or ():
        if form not in FORMS:
            raise StudyError(unknown(form, FORMS, "not a form of surface"), "surrogate.forms")
    if study.optimiser.start and study.optimiser.method != "control_loop":
        raise StudyError("goes with the method control_loop only", "optimiser.start")
    monotone, inverse = _monotone(goal), inverse_of(problem)
    shown = [*_shown(goal), *monotone]
    if inverse and inverse.per_history:
        _check_per_history(goal)
        priced = ["cost"] * goal.is_priced
        shown = list(filter(goal.is_by_history, [*shown, *priced, *goal.distributions]))
        shown = [name for name in shown if name != goal.objective_name]
    known = {name: m.limits for name, m in goal.measures.items() if m.limits != ANY}
    return Brief(
        space=search_space(problem),
        design=design,
        objective=goal.objective,
        margins=tuple(constraint.margin for constraint in goal.constraints),
        effort=effort_of(goal),
        seed=study.simulation.seed,
        rounds=study.optimiser.rounds or _ROUNDS,
        rounds_in_all=None if study.optimiser.rounds else _ROUNDS_IN_ALL,
        method=study.optimiser.method,
        confirm_to=study.optimiser.confirm_to,
        levelling=study.optimiser.levelling or _LEVELLING,
        most_levelling=study.optimiser.levelling or _MOST_LEVELLING,
        reach=reach_of(problem),
        shown=tuple(dict.fromkeys(shown)),
        limits={"availability": SHARE, "reliability": SHARE} | known,
        forms=study.surrogate.forms,
        monotone=monotone,
        test_points=study.surrogate.test_points,
        loop=loop_of(problem) if problem.space.size > 1 else None,
        inverse=inverse,
        is_direct=is_direct(problem),
        covers_space=covers_space(problem, design),
    )


def headline(goal: Goal) -> list[str]:
    """The measures to show first: the objective, the outputs and those of the whole system."""
    names = [*(aim.name for aim in goal.aims), *goal.problem.study.outputs]
    if goal.problem.engine:
        names += [*goal.problem.study.measures, *["cost_rate"] * goal.is_priced]
        names += ["availability", "failures"]
    else:
        names += list(goal.measures)[:_MOST_SHOWN]
    names += [name for constraint in goal.constraints for name in constraint.margin.inputs]
    return [name for name in dict.fromkeys(names) if name in goal.measures]


def _check_per_history(goal: Goal) -> None:
    for constraint in goal.constraints:
        if not goal.is_by_history(constraint.margin.name):
            cause = f"{constraint.text!r} holds a statistic, which no single history has"
            raise StudyError(cause, PER_HISTORY)
    read = {name for c in goal.constraints for name in names_in(goal.nodes[c.margin.name])}
    for name in sorted(goal.draws.keys() - read):
        raise StudyError("no constraint names it", f"{PER_HISTORY}.{name.removeprefix(DRAWN)}")


def _shown(goal: Goal) -> list[str]:
    asked = goal.problem.study.surrogate.measures
    if asked == ("all",) and "all" not in goal.measures:
        return list(goal.measures)
    return headline(goal)[:_MOST_SHOWN] + [goal.named(name, "surrogate.measures") for name in asked]


def _precision_default(goal: Goal) -> list[str]:
    if goal.aims:
        return [aim.name for aim in goal.aims]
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
