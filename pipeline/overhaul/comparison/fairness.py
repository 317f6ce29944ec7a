"""Which contenders are ranked against each other, and whether they can be."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

from overhaul.comparison.lineup import Axis, Contender, with_objective
from overhaul.errors import StudyError, unknown
from overhaul.execute.engine_simulator import EngineSimulator
from overhaul.problem.goal import Goal
from overhaul.problem.problem import Problem
from overhaul.study.expressions import to_text
from overhaul.study.grammar import parse

_SENSES = ("objective.minimise", "objective.maximise")
_MAY_BE_CIRCUMSTANCES = ("parameters", "system", "outputs", "objective", "simulation.seed")
_RATES = ("cost_rate", "availability")


def circumstances(
    axes: list[Axis], contenders: list[Contender], by: Sequence[str]
) -> tuple[list[bool], list[str]]:
    """For each axis, whether its values are ranked apart; and warnings."""
    names = [axis.name for axis in axes]
    short = [name.removeprefix("parameters.") for name in names]
    for key in by:
        if key not in (*names, *short):
            raise StudyError(unknown(key, names, "not a swept key"), "--by")
    asked = [
        name in (*by, *_SENSES) or brief in by for name, brief in zip(names, short, strict=True)
    ]
    apart = [
        is_asked or _changes_no_history(index, axis, contenders)
        for index, (axis, is_asked) in enumerate(zip(axes, asked, strict=True))
    ]
    if not all(apart):
        return apart, []
    ranked = [name for name, is_asked in zip(names, asked, strict=True) if not is_asked]
    caution = (
        f"sweeping {' and '.join(ranked)} leaves the model as it is: the ranking shows what "
        "each value leads to, and is a decision only if the value is yours to choose"
    )
    return asked, [caution] if ranked else []


def with_objectives(contenders: list[Contender]) -> tuple[list[Contender], list[str]]:
    """Those without one get the same default, also where there is nothing to optimise."""
    for contender in (c for c in contenders if len(c.problem.study.objective.aims) > 1):
        cause = "a ranking needs one objective; choose it, as with objective.minimise=cost_rate"
        raise StudyError(cause, "objective", contender.file)
    lacking = [contender for contender in contenders if not _stated(contender.problem)]
    for contender in lacking:
        if contender.problem.engine is None:
            cause = "needs 'minimise' or 'maximise', to rank by"
            raise StudyError(cause, "objective", contender.file)
    if not lacking:
        return contenders, []
    engines = [contender.problem.engine for contender in contenders]
    is_priced = any(engine and engine.ledger.is_priced for engine in engines)
    sense, name = ("minimise", "cost_rate") if is_priced else ("maximise", "availability")
    return (
        [c if _stated(c.problem) else with_objective(c, sense, name) for c in contenders],
        [f"the study has no objective, so it is taken to {sense} {name}"],
    )


def check_comparable(rivals: list[tuple[Contender, Goal]], swept: list[str]) -> list[str]:
    """Refuse rivals whose objectives mean different things, and warn of lesser differences."""

    def differing(what: Callable[[Goal], Any]) -> str | None:
        (first, goal), others = rivals[0], rivals[1:]
        for contender, other in others:
            if None not in (what(goal), what(other)) and what(goal) != what(other):
                return f"{what(goal)} in {first.label}, but {what(other)} in {contender.label}"
        return None

    if found := differing(lambda goal: f"{goal.sense} {to_text(parse(goal.objective_text))}"):
        hint = "give all the same one, as with objective.minimise=cost_rate"
        raise StudyError(f"is to {found}; {hint}", "objective")
    if found := differing(lambda goal: goal.problem.study.time_unit or None):
        raise StudyError(f"is {found}; write the studies in one unit", "time_unit")
    warnings = []
    if found := differing(_horizon):
        goal = rivals[0][1]
        name = goal.objective_text.strip()
        is_total = name in goal.measures and name not in (*_RATES, *goal.problem.study.outputs)
        if is_total and not swept:
            hint = "give all the same one, as with simulation.horizon=..., or rank by a rate"
            raise StudyError(f"is {found}, and {name} depends on it; {hint}", "simulation.horizon")
        warnings.append(f"the horizons differ: {found}")
    if found := differing(lambda goal: goal.problem.study.simulation.seed):
        hint = "" if "simulation.seed" in swept else "; simulation.seed=1 gives all the same ones"
        warnings.append(f"the random numbers are not common, since the seed is {found}{hint}")
    if found := differing(lambda goal: _constraints(goal) or "none"):
        warnings.append(f"the constraints differ: {found}")
    return warnings


def _stated(problem: Problem) -> bool:
    return bool(problem.study.objective.aims)


def _horizon(goal: Goal) -> str | None:
    if goal.problem.engine is None:
        return None
    span = goal.problem.engine.model.physics()["simulation"]
    if "cycles" in span:
        return f"{span['cycles']} cycles"
    return "failure" if span.get("end_at_failure") else str(span["horizon"])


def _constraints(goal: Goal) -> str:
    return " and ".join(sorted(constraint.text for constraint in goal.constraints))


def _changes_no_history(index: int, axis: Axis, contenders: list[Contender]) -> bool:
    """As a price or a required availability, which is seldom the user's to choose."""
    if axis.kind == "at":
        if any(axis.key in contender.problem.main.variables for contender in contenders):
            return False
    elif not axis.name.startswith(_MAY_BE_CIRCUMSTANCES):
        return False
    lines = defaultdict(list)
    for contender in contenders:
        lines[contender.picks[:index], contender.picks[index + 1 :]].append(contender.problem)
    return all(_model(other) == _model(line[0]) for line in lines.values() for other in line[1:])


def _model(problem: Problem) -> list[dict[str, Any]]:
    """Without what is merely counted, since nothing is counted for a price of zero."""
    models = []
    for variant in problem.variants.values():
        if isinstance(variant.simulator, EngineSimulator):
            physics = variant.simulator.model.physics()
            models.append(physics | {"system": physics["system"] | {"counted_for_prices": None}})
        else:
            models.append(variant.simulator.physics())
    return [*models, problem.physics.get("uncertain", {})]
