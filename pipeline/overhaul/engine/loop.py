"""The event loop: take the earliest event, act on it, settle its consequences."""

import math

from overhaul.engine import layout
from overhaul.engine.agenda import take_from_agenda
from overhaul.engine.compiler import compiled, inlined
from overhaul.engine.dependence import share_load, switch_over
from overhaul.engine.events import act_on
from overhaul.engine.layout import Row, Sim
from overhaul.engine.lookahead import look_ahead
from overhaul.engine.queue import advance, earliest, has_ended, key_of, rank_of
from overhaul.engine.rows import (
    component_at,
    event_at,
    has_extras,
    order_at,
    prefetch_task,
    prefetch_unit,
    standby_at,
    unit_at,
)
from overhaul.engine.rules import carry_out, respond_to_failure, respond_to_system_failure
from overhaul.engine.stages import run_ahead
from overhaul.engine.tickets import proceed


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
            if end < math.inf and not has_ended(sim):
                advance(sim, end)
            return
        sim.events_left -= 1
        advance(sim, time)
        _prefetch(sim, rank_of(sim, key))
        act_on(sim, rank_of(sim, key))
        while sim.agenda_head < sim.agenda_tail:
            _settle(sim, take_from_agenda(sim))
        if not has_extras(sim) and sim.has_stages:
            run_ahead(sim, rank_of(sim, key))
        if sim.lookahead_depth:
            look_ahead(sim, event_at(sim, rank_of(sim, key)))


@inlined
def _prefetch(sim: Sim, rank: int) -> None:
    """The event's rows are on their way before the branch on its kind, a coin toss, is decided."""
    prefetch_unit(sim, event_at(sim, rank).index)
    prefetch_task(sim, event_at(sim, rank).task)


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
