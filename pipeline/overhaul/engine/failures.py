"""A unit's failure, before anything is done about it."""

from overhaul.engine.ageing import update_age
from overhaul.engine.agenda import put_on_agenda
from overhaul.engine.compiler import compiled, inlined
from overhaul.engine.layout import FAILED, NONE, RESPOND_TO_FAILURE, Row, Sim
from overhaul.engine.queue import cancel
from overhaul.engine.structure import set_failed, take_down
from overhaul.engine.trace import note


@inlined
def fail(sim: Sim, unit: Row, cause: int) -> None:
    """The unit's `age` must be up to date."""
    was_down = sim.system_down
    unit.failures += 1
    set_failed(sim, unit, 1)
    take_down(sim, unit)
    unit.stopped_system = sim.system_down - was_down
    sim.failures += unit.stopped_system
    note(sim, FAILED, unit.index, NONE, cause)


@compiled
def await_response(sim: Sim, unit: Row) -> None:
    cancel(sim, unit.index)
    put_on_agenda(sim, RESPOND_TO_FAILURE, unit.index)


@compiled
def force_failure(sim: Sim, unit: Row, cause: int) -> None:
    """Fail a working unit before its time."""
    update_age(sim, unit)
    fail(sim, unit, cause)
    await_response(sim, unit)
