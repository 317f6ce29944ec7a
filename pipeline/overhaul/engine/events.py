"""What each kind of event does. What follows from it goes on the agenda."""

from overhaul.engine import layout
from overhaul.engine.ageing import schedule_next
from overhaul.engine.alarms import set_next_ring
from overhaul.engine.clocks import wind_clock
from overhaul.engine.compiler import compiled, inlined
from overhaul.engine.cycles import end_cycle_if_as_at_start
from overhaul.engine.dependence import return_to_service, strike
from overhaul.engine.failures import await_response, fail, is_unnoticed
from overhaul.engine.layout import NONE, Row, Sim
from overhaul.engine.missions import on_mission_event
from overhaul.engine.prognosis import foresee
from overhaul.engine.rows import (
    alarm_at,
    clock_at,
    crew_at,
    event_at,
    order_at,
    pool_at,
    standby_at,
    unit_at,
)
from overhaul.engine.rules import carry_out
from overhaul.engine.tasks import complete_task, start_task
from overhaul.engine.tickets import dispatch, on_delivery
from overhaul.engine.trace import is_traced, note


@inlined
def act_on(sim: Sim, rank: int) -> None:
    event = event_at(sim, rank)
    if rank < sim.n_units:  # a completion, known without waiting for its row
        complete_task(sim, unit_at(sim, rank))
    elif event.kind == layout.FAILURE:
        _on_failure(sim, unit_at(sim, event.index))
    elif event.kind == layout.ALARM_RINGS:
        _on_alarm(sim, unit_at(sim, event.index), alarm_at(sim, event.alarm), event.task)
    elif event.kind == layout.CLOCK_STRIKES:
        _on_clock(sim, clock_at(sim, event.index))
    else:
        _on_extra(sim, event)


@compiled
def _on_extra(sim: Sim, event: Row) -> None:
    if event.kind == layout.DELIVERY:
        on_delivery(sim, pool_at(sim, event.index))
    elif event.kind == layout.DISPATCH:
        dispatch(sim, crew_at(sim, event.index))
    elif event.kind == layout.RETURN_TO_SERVICE:
        return_to_service(sim, standby_at(sim, event.index))
    elif event.kind == layout.MISSION_MOVES:
        on_mission_event(sim)
    elif event.kind == layout.PROGNOSIS:
        foresee(sim)
    else:
        end_cycle_if_as_at_start(sim)


@inlined
def _on_failure(sim: Sim, unit: Row) -> None:
    unit.age = unit.fail_age
    fail(sim, unit, NONE)
    is_routine = unit.first_response == unit.last_response and unit.corrective != NONE
    if is_routine and not is_unnoticed(sim, unit):
        start_task(sim, unit, unit.corrective, NONE)
    else:
        await_response(sim, unit)


@inlined
def _on_alarm(sim: Sim, unit: Row, alarm: Row, task: int) -> None:
    unit.age, unit.since = max(unit.ring_age, unit.age), sim.clock
    if task != NONE:
        rule = order_at(sim, alarm.order).rule if is_traced(sim) else NONE
        start_task(sim, unit, task, rule)
    else:
        _ring(sim, unit, alarm)


@compiled
def _ring(sim: Sim, unit: Row, alarm: Row) -> None:
    if alarm.kind >= layout.AT_WARNING:
        note(sim, layout.WARNED, unit.index, NONE, order_at(sim, alarm.order).rule)
    set_next_ring(sim, unit, alarm)
    schedule_next(sim, unit)
    carry_out(sim, order_at(sim, alarm.order))


@compiled
def _on_clock(sim: Sim, clock: Row) -> None:
    wind_clock(sim, clock)
    order = order_at(sim, clock.order)
    if clock.kind == layout.AT_HORIZON:
        sim.is_closing = 1
    if clock.kind == layout.AT_SYSTEM_WARNING:
        note(sim, layout.WARNED, NONE, NONE, order.rule)
    if clock.kind == layout.SHOCK:
        strike(sim, clock, order)
    elif clock.kind != layout.DEADLINE or _still_waits(unit_at(sim, order.source)):
        carry_out(sim, order)


@inlined
def _still_waits(unit: Row) -> bool:
    return unit.failed != 0 and unit.unnoticed == 0 and unit.task == NONE
