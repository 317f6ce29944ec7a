"""What an inspection finds. All the findings of one come before any response to them."""

from overhaul.engine.ageing import schedule_next
from overhaul.engine.agenda import queue_orders
from overhaul.engine.compiler import compiled
from overhaul.engine.failures import discover
from overhaul.engine.hiding import count_look, seem_to_work
from overhaul.engine.layout import FINISHED, FOUND_WORKING, MISSED, NONE, Row, Sim
from overhaul.engine.queue import schedule
from overhaul.engine.rows import order_at, standby_at, target_at, task_at, unit_at
from overhaul.engine.streams import uniform
from overhaul.engine.structure import bring_up
from overhaul.engine.tickets import close_ticket
from overhaul.engine.trace import note


@compiled
def examine(sim: Sim, target: Row, task: int, rule: int) -> None:
    unit, chance = unit_at(sim, target.unit), task_at(sim, task).factor
    if unit.unnoticed and (chance == 1 or uniform(sim, unit.detection_stream) < chance):
        discover(sim, unit, task, rule)
        return
    if unit.hidden:
        count_look(sim, unit)
    note(sim, MISSED if unit.unnoticed else FOUND_WORKING, unit.index, task, rule)
    if target.first_follower < target.last_follower:
        queue_orders(sim, target.first_follower, target.last_follower)


@compiled
def end_inspection(sim: Sim, unit: Row) -> None:
    """One that took time. A job ends for all its members at once."""
    task, order, start = unit.task, order_at(sim, unit.inspection_order), unit.inspection_start
    first, last = unit.inspection_target, unit.inspection_target + 1
    if task_at(sim, task).is_job:
        first, last = order.first_target, order.last_target
    for index in range(first, last):
        member = unit_at(sim, target_at(sim, index).unit)
        if member.task == task and member.inspection_start == start:
            _release(sim, member)
            note(sim, FINISHED, member.index, task, NONE)
            examine(sim, target_at(sim, member.inspection_target), task, order.rule)


@compiled
def _release(sim: Sim, unit: Row) -> None:
    if sim.n_tickets:
        close_ticket(sim, unit.index)
    unit.task = NONE
    if not unit.failed:
        bring_up(sim, unit)
        schedule_next(sim, unit)
        return
    seem_to_work(sim, unit)
    if unit.standby != NONE:  # it may be called on now
        standby = standby_at(sim, unit.standby)
        schedule(sim, standby.slot, sim.now, standby.rank)
