"""Why the engine stopped a history, in the user's own names."""

import numpy as np

from overhaul.engine import layout
from overhaul.engine.tables import Tables
from overhaul.errors import StudyError
from overhaul.model.draft import Labels
from overhaul.model.resources import TOO_MANY_ORDERS


def fault_of(state: Tables, labels: Labels) -> StudyError | None:
    sim = state.sim[0]
    culprit, when = int(sim["culprit"]), f"at time {sim['now']:.6g}"
    if sim["fault"] == layout.RULES_DISAGREE:
        rules = f"{labels.rules[culprit]!r} and {labels.rules[sim['accomplice']]!r}"
        cause = f"the rules {rules} contradict each other: {when} both apply to one failure"
        return StudyError(cause, "policy.rules")
    if sim["fault"] == layout.BAD_HAZARD_FACTOR:
        key = f"system.components.{labels.components[culprit]}.hazard_factor"
        return StudyError(f"is negative {when}", key)
    if sim["fault"] == layout.BAD_FORMULA:
        return StudyError(f"is not a finite number {when}", labels.formulas[culprit])
    if sim["fault"] == layout.TOO_MANY_ORDERS:
        return StudyError(f"{TOO_MANY_ORDERS} {when}", f"system.spares.{labels.resources[culprit]}")
    if not sim["fault"]:
        return None
    if sim["ends_with_cycle"]:
        return StudyError(_why_no_cycle(state, labels), "simulation.horizon")
    if sim["fault"] == layout.NO_NEXT_EVENT:
        is_stuck = sim["system_down"] and sim["pauses"]
        reason = "the system stays down, and its clock stopped" if is_stuck else "it never fails"
        tickets = state.rows["tickets"]
        claims = (tickets["stage"] == layout.AWAITS_SPARE) & (
            tickets["spare"] == layout.SPARE_CLAIMED
        )
        if len(waiting := np.flatnonzero(claims)):
            reason = f"{labels.units[waiting[0]]!r} waits for a spare that is never ordered"
        return StudyError(f"a history has no end: {when} {reason}", "simulation.horizon")
    source, advice, key = _source_of_events(state, labels)
    return StudyError(
        f"a history reached the limit of {sim['max_events']:,} events {when} of "
        f"{sim['warm_up'] + sim['horizon']:.6g}, most of them from {source}; check {advice}, "
        "or raise simulation.max_events",
        key,
    )


def _source_of_events(state: Tables, labels: Labels) -> tuple[str, str, str]:
    """What caused most of them, what to check there, and its key."""
    half = state.sim[0]["max_events"] / 2
    for pool in state.rows["pools"]:
        if state.rows["tallies"]["value"][pool["tally"] + layout.DELIVERIES] > half:
            name = labels.resources[pool["resource"]]
            advice = "its reorder_level and order_quantity"
            return f"deliveries to {name!r}", advice, f"system.spares.{name}"
    if _most_mission_events(state) > half > _most_other_events(state):
        return "the mission's phases and cycles", "their lengths", "system.mission"
    name = _busiest(state, labels)
    key = f"system.components.{name}" if name in labels.components else "system.shocks"
    return repr(name), "its life, task times and rules", key


def _most_mission_events(state: Tables) -> float:
    """An upper bound, since the entry of a phase is an event only where it could matter."""
    if not len(state.rows["missions"]):
        return 0.0
    mission, phases = state.rows["missions"][0], len(state.rows["phases"])
    earlier = mission["cycles"] * (mission["per_cycle"] * phases + 1) if mission["cycles"] else 0
    return float(earlier + (mission["flown"] + 1) * phases)


def _most_other_events(state: Tables) -> float:
    """A task takes an event to call for it, one to end it, and one more for a crew."""
    units, tasks, clocks = (state.rows[name] for name in ("units", "tasks", "clocks"))
    each_task = 3 if len(state.rows["crews"]) else 2
    return float(units["failures"].sum() + each_task * tasks["starts"].sum() + clocks["step"].sum())


def _busiest(state: Tables, labels: Labels) -> str:
    units, tasks, clocks = (state.rows[name] for name in ("units", "tasks", "clocks"))
    events = np.bincount(units["component"], units["failures"], len(labels.components))
    np.add.at(events, labels.task_components, tasks["starts"][: len(labels.task_components)])
    if len(clocks) and clocks["step"].max() > 2 * events.max():
        order = state.rows["orders"][clocks["order"][clocks["step"].argmax()]]
        if clocks["kind"][clocks["step"].argmax()] == layout.SHOCK:
            return labels.rules[order["rule"]]
        unit = state.rows["targets"]["unit"][order["first_target"]]
        return labels.components[units["component"][unit]]
    return labels.components[int(events.argmax())]


def _why_no_cycle(state: Tables, labels: Labels) -> str:
    sim, units = state.sim[0], state.rows["units"]
    may_be_found = (units["unnoticed"] == 1) & (units["failed_at"] > 0.5 * sim["now"])
    may_be_found &= sim["fault"] == layout.TOO_MANY_EVENTS
    stuck = np.flatnonzero((units["failed"] == 1) & (units["task"] == layout.NONE) & ~may_be_found)
    if len(stuck):
        reason = f"{labels.units[stuck[0]]!r} fails and stays failed"
    elif sim["cycle_start"] > 0.5 * sim["now"] and len(state.rows["clocks"]):
        name = labels.components[0]
        reason = f"{name!r} is never new just when the calendar rules start again"
    else:
        oldest = labels.units[int(np.argmin(units["since"] - units["age"]))]
        reason = f"{oldest!r} is never new together with everything else"
    tried = f" in {sim['max_events']:,} events" if sim["fault"] == layout.TOO_MANY_EVENTS else ""
    return f"no renewal cycle ended{tried}: {reason}; give a horizon instead of 'cycle'"
