"""A record of one history, kept only when the trace table has room."""

from overhaul.engine.ageing import age_of
from overhaul.engine.compiler import compiled, inlined
from overhaul.engine.layout import FOUND_WORKING, NONE, Row, Sim
from overhaul.engine.rows import has_extras, trace_at, unit_at


@inlined
def is_traced(sim: Sim) -> bool:
    return has_extras(sim) and sim.n_trace != 0


@inlined
def note(sim: Sim, what: int, unit: int, task: int, rule: int) -> None:
    if is_traced(sim):
        _append(sim, what, unit, task, rule)


@compiled
def note_resource(sim: Sim, what: int, unit: int, task: int, resource: int, level: int) -> None:
    """With a pool and its stock, or crews and how many are at work."""
    row = sim.traced
    note(sim, what, unit, task, NONE)
    if row < sim.traced:
        trace_at(sim, row).resource, trace_at(sim, row).level = resource, level


@compiled
def _append(sim: Sim, what: int, unit: int, task: int, rule: int) -> None:
    if sim.traced == sim.n_trace:
        sim.events_left = 0
        return
    entry = trace_at(sim, sim.traced)
    entry.what, entry.unit, entry.task, entry.rule = what, unit, task, rule
    entry.time, entry.system_down, entry.resource = sim.now, sim.system_down, NONE
    entry.age = 0.0 if unit == NONE else _true_age(sim, what, unit_at(sim, unit))
    entry.unit_down = 0 if unit == NONE else unit_at(sim, unit).down
    sim.traced += 1


@inlined
def _true_age(sim: Sim, what: int, unit: Row) -> float:
    if unit.unnoticed:
        return unit.true_age
    # Every other event has brought the age up to date.
    return age_of(sim, unit) if what == FOUND_WORKING else unit.age
