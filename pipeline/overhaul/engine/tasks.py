"""Tasks and joint jobs, from their start to their completion."""

from overhaul.engine.ageing import schedule_next, update_age
from overhaul.engine.compiler import compiled, inlined
from overhaul.engine.cycles import notice_renewal
from overhaul.engine.discounting import add_present, book, worth_at
from overhaul.engine.effects import renew, restore
from overhaul.engine.formulas import evaluate
from overhaul.engine.hiding import open_up, seem_to_work, stop_seeming_to_work
from overhaul.engine.inspections import end_inspection
from overhaul.engine.layout import (
    DROPPED,
    FINISHED,
    FIXED,
    IN_VAIN,
    INSPECT,
    NO_EFFECT,
    NONE,
    REPLACE,
    STARTED,
    Row,
    Sim,
)
from overhaul.engine.queue import cancel, schedule
from overhaul.engine.recovery import take_on_work
from overhaul.engine.rows import has_extras, task_at, weight_at
from overhaul.engine.streams import uniform
from overhaul.engine.structure import bring_up, set_failed, take_down
from overhaul.engine.supplies import take
from overhaul.engine.tickets import close_ticket, open_ticket
from overhaul.engine.trace import note


@inlined
def start_task(sim: Sim, unit: Row, index: int, rule: int) -> None:
    """The unit's `age` must be up to date."""
    task = task_at(sim, index)
    charge(sim, task, unit.index)
    duration = draw_duration(sim, task)
    if has_extras(sim) and unit.failed:
        duration *= unit.repair_scale
    if has_extras(sim) and sim.n_phases and not sim.n_tickets:
        duration = take_on_work(sim, duration)
    occupy(sim, unit, index, draw_effect(sim, task) if has_extras(sim) else REPLACE, duration, rule)


@compiled
def start_task_now(sim: Sim, unit: Row, index: int, rule: int) -> None:
    update_age(sim, unit)
    start_task(sim, unit, index, rule)


@inlined
def charge(sim: Sim, task: Row, unit: int) -> None:
    task.starts += 1
    if has_extras(sim) and (sim.n_twins or task.first_weight < task.last_weight):
        _weigh(sim, task, unit)


@compiled
def _weigh(sim: Sim, task: Row, unit: int) -> None:
    worth = worth_at(sim, sim.now)
    add_present(sim, task.tally, worth)
    for index in range(task.first_weight, task.last_weight):
        weight = weight_at(sim, index)
        book(sim, weight.tally, evaluate(sim, weight.formula, unit), worth)


@inlined
def draw_duration(sim: Sim, task: Row) -> float:
    if task.time.kind == FIXED:
        return task.time.a
    return take(sim, task.durations, task.time, task.time_stream)


@inlined
def draw_effect(sim: Sim, task: Row) -> int:
    if task.chance > 0 and uniform(sim, task.chance_stream) < task.chance:
        return REPLACE
    return task.effect


@inlined
def occupy(sim: Sim, unit: Row, task: int, effect: int, duration: float, rule: int) -> None:
    """Put the unit under the task. One that will have no effect interrupts nothing."""
    if has_extras(sim) and effect == NO_EFFECT and _is_spoken_for(unit):
        note(sim, IN_VAIN, unit.index, task, rule)
        return
    if has_extras(sim) and unit.task != NONE:
        note(sim, DROPPED, unit.index, unit.task, rule)
        if sim.n_tickets:
            close_ticket(sim, unit.index)
    if has_extras(sim) and unit.hidden:
        _reach_hidden(sim, unit, task, effect, rule)
    if not unit.down:
        take_down(sim, unit)
    unit.task, unit.effect = task, effect
    schedule(sim, unit.slot, sim.now + duration, unit.index)
    note(sim, STARTED, unit.index, task, rule)
    if has_extras(sim) and sim.n_tickets:
        open_ticket(sim, unit, duration)  # which puts off the completion until the work begins


@inlined
def _is_spoken_for(unit: Row) -> bool:
    """Under a task, or with a known failure whose response is still to come in this instant."""
    return unit.task != NONE or (unit.queued != 0 and unit.unnoticed == 0)


@compiled
def _reach_hidden(sim: Sim, unit: Row, task: int, effect: int, rule: int) -> None:
    stop_seeming_to_work(sim, unit)
    if effect not in (NO_EFFECT, INSPECT):
        open_up(sim, unit, task, rule)


@inlined
def complete_task(sim: Sim, unit: Row) -> None:
    if has_extras(sim) and unit.effect == INSPECT:
        end_inspection(sim, unit)
        if sim.prognosis_rank:
            notice_renewal(sim, True)
        return
    if has_extras(sim) and sim.n_tickets:
        close_ticket(sim, unit.index)
    task, unit.task = unit.task, NONE
    replaces = not has_extras(sim) or unit.effect == REPLACE
    if not replaces and not restore(sim, unit, task_at(sim, task)):
        cancel(sim, unit.slot)
        if unit.unnoticed:
            seem_to_work(sim, unit)
        note(sim, FINISHED, unit.index, task, NONE)
        return
    set_failed(sim, unit, 0)
    bring_up(sim, unit)
    if replaces:
        renew(sim, unit)
    schedule_next(sim, unit)
    note(sim, FINISHED, unit.index, task, NONE)
    if has_extras(sim) and sim.tracks_cycles:
        notice_renewal(sim, True)
