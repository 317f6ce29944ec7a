"""One history, event by event."""

import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from overhaul import limits
from overhaul.dataset.batches import BOUNDARIES
from overhaul.dataset.estimates import SEARCH
from overhaul.engine import layout
from overhaul.errors import StudyError, unknown
from overhaul.execute.engine_simulator import EngineSimulator, histories_at
from overhaul.execute.progress import Progress
from overhaul.model.draft import Labels
from overhaul.model.faults import fault_of
from overhaul.model.translation import translate
from overhaul.problem.measures import MAIN
from overhaul.problem.problem import reading
from overhaul.problem.settings import Settings
from overhaul.results import Event, Trace
from overhaul.study.composition import Source

_KINDS = {
    layout.FAILED: "failed",
    layout.STARTED: "started",
    layout.FINISHED: "finished",
    layout.LEFT_FAILED: "left_failed",
    layout.SWITCHED_IN: "switched_in",
    layout.STRUCK: "shock",
    layout.PILED_UP: "piled_up",
    layout.DROPPED: "dropped",
    layout.IN_VAIN: "in_vain",
    layout.FAILED_UNNOTICED: "failed_hidden",
    layout.FOUND: "found",
    layout.FOUND_WORKING: "found_working",
    layout.MISSED: "missed",
    layout.PHASE_BEGAN: "phase",
    layout.RECOVERY_BEGAN: "recovery",
    layout.WARNED: "warning",
    layout.ORDERED: "ordered",
    layout.DELIVERED: "delivered",
    layout.SPARE_TAKEN: "spare_taken",
    layout.SPARE_RETURNED: "spare_returned",
    layout.IN_PLACE: "in_place",
    layout.WAITS_FOR_SPARE: "waits_for_spare",
    layout.WAITS_FOR_CREW: "waits_for_crew",
    layout.WORK_BEGAN: "work_began",
}


def trace(
    study: Source,
    overrides: Sequence[str] = (),
    *,
    at: Settings | None = None,
    replication: int = 0,
    scenario: str | None = None,
    max_events: int = 1000,
    timeline: str | os.PathLike[str] | None = None,
    progress: bool = False,
) -> Trace:
    """The history that `evaluate` has as this replication. `timeline` is a picture to write."""
    if not 0 <= replication < limits.REPLICATIONS:
        raise StudyError(f"must be from 0 to {limits.REPLICATIONS - 1:,}", "--replication")
    if not 1 <= max_events <= limits.TRACE_EVENTS:
        raise StudyError(f"must be from 1 to {limits.TRACE_EVENTS:,}", "--max-events")
    if timeline is not None:
        from overhaul.report.timeline import check_format

        check_format(timeline)
    with reading(study, overrides, at) as problem:
        if scenario is not None and scenario not in problem.study.scenarios:
            raise StudyError(
                unknown(scenario, problem.study.scenarios, "not a scenario"), "--scenario"
            )
        simulator = problem.variants[scenario or MAIN].simulator
        if not isinstance(simulator, EngineSimulator):
            raise StudyError("a function of your own has no events to trace", "simulator")
        point = problem.only_point()
        problem.check_points([point])
        simulator.prepare(Progress(progress).say)
        from overhaul.engine.kernel import simulate

        # One entry more than is shown tells a full trace from one that just fits.
        lanes = problem.lanes.count if problem.lanes else 1
        point |= problem.lanes.at(replication) if problem.lanes else {}
        tables, labels = translate(simulator.model, simulator.ledger, point, max_events + 1)
        history, batches = (
            histories_at(boundaries, SEARCH, replication % lanes, lanes)
            for boundaries in (np.array([replication, replication + 1]), BOUNDARIES)
        )
        _, state = simulate(tables, problem.study.simulation.seed, history, batches)
        sim, warnings = state.sim[0], list(problem.warnings)
        entries = state.rows["trace"][: min(sim["traced"], max_events)]
        is_cut = sim["traced"] > max_events
        fault = None if is_cut else fault_of(state, labels)
        if is_cut:
            warnings.append(f"only the first {max_events:,} events are shown; see --max-events")
        elif fault:
            warnings.append(f"the history was stopped: {fault}")
        result = Trace(
            name=problem.study.name,
            point=point,
            replication=replication,
            time_unit=problem.study.time_unit,
            components=list(labels.units),
            events=[_event(entry, labels) for entry in entries],
            warm_up=float(sim["warm_up"]),
            end=float(entries["time"][-1] if is_cut else sim["now"]),
            complete=not is_cut and not fault,
            warnings=warnings,
        )
    if timeline is not None:
        from overhaul.report.timeline import draw_timeline

        draw_timeline(result, timeline)
    return result


def _event(entry: Any, labels: Labels) -> Event:
    unit, task, rule, resource = (int(entry[x]) for x in ("unit", "task", "rule", "resource"))
    kind = "failed_to_start" if rule == layout.FAILED_SWITCH else _KINDS[entry["what"]]
    return Event(
        time=float(entry["time"]),
        kind=kind,
        component=labels.units[unit] if unit >= 0 else None,
        task=labels.tasks[task] if task >= 0 and kind != "phase" else None,
        phase=labels.phases[task] if kind == "phase" else None,
        rule=labels.rules[rule] if rule >= 0 else None,
        age=float(entry["age"]) if unit >= 0 else None,
        working=not entry["unit_down"] if unit >= 0 else None,
        system_up=not entry["system_down"],
        resource=labels.resources[resource] if resource >= 0 else None,
        level=int(entry["level"]) if resource >= 0 else None,
    )
