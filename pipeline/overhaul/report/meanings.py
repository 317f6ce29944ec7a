"""What a measure means, and what time it covers, for a reader who has not seen the study."""

from overhaul import units
from overhaul.problem.goal import Goal
from overhaul.report.figures import duration, rough
from overhaul.results import Result
from overhaul.study.expressions import Name

SHARES = ("availability", "reliability")
"""The engine's measures that people give in percent."""
_REQUESTS = {
    "reliability": "the chance of no system failure so far",
    "residual_life": "the mean life left, given no system failure so far",
    "mfop": "the longest maintenance-free period at the chance asked for",
    "cycle_reliability": "the chance of surviving so many cycles",
    "mfops": "the chance of surviving a cycle, given those before it",
    "mps": "the chance of surviving the worst cycle",
    "mpr": "the chance of surviving until the plan repeats",
    "phase_unreliability": "the chance of failing in a phase, given those before it",
    "recovery_success": "the chance that a cycle’s repairs take no longer",
}
_PLACES = {
    "reliability": "time",
    "residual_life": "time",
    "recovery_success": "workload",
    "phase_unreliability": "phase",
}


def meaning_of(goal: Goal, name: str) -> str:
    """Of a measure that the study asked for and named. Nothing for any other."""
    request = goal.problem.study.measures.get(name.rpartition(".")[2])
    return _REQUESTS.get(request.chosen, "") if request else ""


def along(goal: Goal, curve: str) -> str:
    """What its horizontal axis counts."""
    study = goal.problem.study
    request = study.measures.get(curve.rpartition(".")[2])
    place = _PLACES.get(request.chosen, "cycle") if request else ""
    is_timed = place in ("time", "workload") and study.time_unit
    return f"{place} ({study.time_unit})" if is_timed else place


def timed_variables(goal: Goal) -> dict[str, str]:
    """The unit of each variable that a rule takes as a length of time."""
    engine, unit = goal.problem.engine, goal.problem.study.time_unit
    triggers = [d.rule.when for d in engine.model.directives] if engine and unit else []
    times = (x for w in triggers for x in (w.age, w.every, w.cycle_time, w.operating_time) if x)
    return {time.node.name: unit for time in times if isinstance(time.node, Name)}


def fixed_span(goal: Goal, result: Result) -> float | None:
    """The horizon, where every history has the same."""
    span = result.optimum.measures.get("span")
    is_fixed = span and span.se <= 1e-12 * span.mean and not goal.problem.study.simulation.cycle
    return span.mean if span and is_fixed else None


def period(goal: Goal, span: float) -> str:
    """In years, if it is several whole ones."""
    unit = goal.problem.study.time_unit
    if known := units.unit_named(unit):
        years = round(units.converted(span, known, "year"), 9)
        if years > 1 and years.is_integer():
            return duration(years, "year")
    return duration(span, unit) if unit else f"a horizon of {rough(span, 6)}"


def during(goal: Goal, result: Result) -> str:
    """What a count or a total covers."""
    if span := fixed_span(goal, result):
        return f"over {period(goal, span)}"
    return "in a renewal cycle" if goal.problem.study.simulation.cycle else "in a history"
