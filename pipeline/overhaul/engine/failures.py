"""A unit's failure, before anything is done about it."""

from overhaul.engine.ageing import update_age
from overhaul.engine.agenda import put_on_agenda
from overhaul.engine.compiler import compiled, inlined
from overhaul.engine.first_failure import record_system_failure
from overhaul.engine.hiding import conceal, reveal, seem_to_work
from overhaul.engine.layout import (
    FAILED,
    FAILED_SWITCH,
    FAILED_UNNOTICED,
    NONE,
    RESPOND_TO_FAILURE,
    Row,
    Sim,
)
from overhaul.engine.queue import cancel
from overhaul.engine.rows import has_extras
from overhaul.engine.structure import set_failed, take_down
from overhaul.engine.surprises import count_failure
from overhaul.engine.trace import note


@inlined
def fail(sim: Sim, unit: Row, cause: int) -> None:
    """The unit's `age` must be up to date."""
    was_down = sim.system_down
    unit.failures += 1
    if has_extras(sim) and sim.counts_surprises:
        count_failure(unit, cause == NONE)
    if has_extras(sim) and unit.hidden and cause != FAILED_SWITCH:
        conceal(sim, unit)
    set_failed(sim, unit, 1)
    take_down(sim, unit)
    unit.stopped_system = sim.system_down - was_down
    sim.failures += unit.stopped_system
    if has_extras(sim) and unit.stopped_system:
        record_system_failure(sim)
    note(sim, FAILED_UNNOTICED if is_unnoticed(sim, unit) else FAILED, unit.index, NONE, cause)


@inlined
def is_unnoticed(sim: Sim, unit: Row) -> bool:
    return has_extras(sim) and unit.unnoticed != 0


@compiled
def await_response(sim: Sim, unit: Row) -> None:
    """Of a hidden failure, only the system's own failure can be responded to."""
    if is_unnoticed(sim, unit):
        seem_to_work(sim, unit)
        if not unit.stopped_system:
            return
    else:
        cancel(sim, unit.slot)
    if not unit.queued:
        unit.queued = 1
        put_on_agenda(sim, RESPOND_TO_FAILURE, unit.index)


@compiled
def discover(sim: Sim, unit: Row, task: int, rule: int) -> None:
    """From here on, a hidden failure is like any other."""
    reveal(sim, unit, task, rule)
    await_response(sim, unit)


@compiled
def force_failure(sim: Sim, unit: Row, cause: int) -> None:
    """Fail a working unit before its time."""
    update_age(sim, unit)
    fail(sim, unit, cause)
    await_response(sim, unit)
