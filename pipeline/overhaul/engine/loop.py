"""The event loop: take the earliest event, act on it, settle its consequences."""

import math

from overhaul.engine import layout
from overhaul.engine.ageing import schedule_next
from overhaul.engine.agenda import take_from_agenda
from overhaul.engine.alarms import set_next_ring
from overhaul.engine.clocks import wind_clock
from overhaul.engine.compiler import (
    alarm_at,
    clock_at,
    compiled,
    component_at,
    crew_at,
    event_at,
    has_extras,
    inlined,
    order_at,
    pool_at,
    prefetch_task,
    prefetch_unit,
    standby_at,
    unit_at,
)
from overhaul.engine.cycles import end_cycle_if_as_at_start
from overhaul.engine.dependence import return_to_service, share_load, strike, switch_over
from overhaul.engine.failures import await_response, fail, is_unnoticed
from overhaul.engine.layout import NONE, Row, Sim
from overhaul.engine.missions import on_mission_event
from overhaul.engine.prognosis import foresee
from overhaul.engine.queue import advance, earliest, key_of, rank_of
from overhaul.engine.rules import carry_out, respond_to_failure, respond_to_system_failure
from overhaul.engine.tasks import complete_task, start_task
from overhaul.engine.tickets import dispatch, on_delivery, proceed
from overhaul.engine.trace import note


@compiled
def run_until(sim: Sim, end: float, rank: int) -> None:
    """Play the events before `end`. Those at `end` itself, from this rank on, are left."""
    sim.end_key = key_of(sim, end, rank)
    # Each call becomes a copy of the loop, and this one sheds every branch for extras.
    if not has_extras(sim):
        _play(sim, end)
        return
    _play(sim, end)


@inlined
def _play(sim: Sim, end: float) -> None:
    while sim.events_left > 0:
        key, time = earliest(sim)
        if key >= sim.end_key:
            if end < math.inf and sim.end_key != key_of(sim, 0.0, 0):
                advance(sim, end)
            return
        sim.events_left -= 1
        advance(sim, time)
        rank = rank_of(sim, key)
        event = event_at(sim, rank)
        # Under way before the branch below, a coin toss, is decided: worth about 4% on W2.
        prefetch_unit(sim, event.index)
        prefetch_task(sim, event.task)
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
        while sim.agenda_head < sim.agenda_tail:
            _settle(sim, take_from_agenda(sim))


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
        rule = order_at(sim, alarm.order).rule if has_extras(sim) else NONE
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


@compiled
def _settle(sim: Sim, consequence: Row) -> None:
    kind, index = consequence.kind, consequence.index
    if kind == layout.RESPOND_TO_FAILURE:
        unit_at(sim, index).queued = 0
        respond_to_failure(sim, unit_at(sim, index))
    elif kind == layout.FOLLOW_RULE:
        order_at(sim, index).queued = 0
        carry_out(sim, order_at(sim, index))
    elif kind == layout.RESPOND_TO_PHASE_ENTRY:
        respond_to_system_failure(sim, unit_at(sim, index))
    elif kind == layout.PROCEED:
        proceed(sim, index)
    elif kind == layout.SWITCH_OVER:
        standby_at(sim, index).queued = 0
        switch_over(sim, standby_at(sim, index))
    else:
        component_at(sim, index).queued = 0
        share_load(sim, index)
