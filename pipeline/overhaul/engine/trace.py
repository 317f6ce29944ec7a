"""A record of one history, kept only when the trace table has room."""

from overhaul.engine.compiler import compiled, has_extras, inlined, trace_at, unit_at
from overhaul.engine.layout import NONE, Sim


@inlined
def note(sim: Sim, what: int, unit: int, task: int, rule: int) -> None:
    if has_extras(sim) and sim.n_trace:
        _append(sim, what, unit, task, rule)


@compiled
def _append(sim: Sim, what: int, unit: int, task: int, rule: int) -> None:
    if sim.traced == sim.n_trace:
        sim.events_left = 0
        return
    entry = trace_at(sim, sim.traced)
    entry.what, entry.unit, entry.task, entry.rule = what, unit, task, rule
    entry.time, entry.system_down = sim.now, sim.system_down
    entry.age = 0.0 if unit == NONE else unit_at(sim, unit).age
    entry.unit_down = 0 if unit == NONE else unit_at(sim, unit).down
    sim.traced += 1
