"""Tasks and joint jobs, from their start to their completion."""

import math

from overhaul.engine.ageing import schedule_next, update_age
from overhaul.engine.compiler import compiled, inlined, tally_at, task_at, weight_at
from overhaul.engine.cycles import notice_renewal
from overhaul.engine.effects import renew, restore
from overhaul.engine.formulas import evaluate
from overhaul.engine.laws import time_exceeded
from overhaul.engine.layout import FINISHED, FIXED, NO_EFFECT, NONE, REPLACE, STARTED, Row, Sim
from overhaul.engine.queue import schedule
from overhaul.engine.streams import uniform
from overhaul.engine.structure import bring_up, set_failed, take_down
from overhaul.engine.trace import note


@inlined
def start_task(sim: Sim, unit: Row, index: int, rule: int) -> None:
    """The unit's `age` must be up to date."""
    task = task_at(sim, index)
    charge(sim, task, unit.index)
    duration = draw_duration(task)
    if unit.failed:
        duration *= unit.repair_scale
    occupy(sim, unit, index, draw_effect(task), duration, rule)


@compiled
def start_task_now(sim: Sim, unit: Row, index: int, rule: int) -> None:
    update_age(sim, unit)
    start_task(sim, unit, index, rule)


@inlined
def charge(sim: Sim, task: Row, unit: int) -> None:
    task.starts += 1
    for index in range(task.first_weight, task.last_weight):
        weight = weight_at(sim, index)
        tally_at(sim, weight.tally).value += evaluate(sim, weight.formula, unit)


@inlined
def draw_duration(task: Row) -> float:
    if task.time.kind == FIXED:
        return task.time.a
    return time_exceeded(task.time, uniform(task.time_stream))


@inlined
def draw_effect(task: Row) -> int:
    if task.chance > 0 and uniform(task.chance_stream) < task.chance:
        return REPLACE
    return task.effect


@inlined
def occupy(sim: Sim, unit: Row, task: int, effect: int, duration: float, rule: int) -> None:
    """Put the unit under the task. One that will have no effect interrupts nothing."""
    if unit.task == NONE or effect != NO_EFFECT:
        if not unit.down:
            take_down(sim, unit)
        unit.task, unit.effect = task, effect
        schedule(sim, unit.index, sim.now + duration, unit.index)
    note(sim, STARTED, unit.index, task, rule)


@inlined
def complete_task(sim: Sim, unit: Row) -> None:
    task, unit.task = unit.task, NONE
    if unit.effect == REPLACE:
        renew(sim, unit)
    elif not restore(sim, unit, task_at(sim, task)):
        schedule(sim, unit.index, math.inf, 0)
        note(sim, FINISHED, unit.index, task, NONE)
        return
    set_failed(sim, unit, 0)
    bring_up(sim, unit)
    schedule_next(sim, unit)
    note(sim, FINISHED, unit.index, task, NONE)
    if sim.tracks_cycles:
        notice_renewal(sim)
