"""One replication: start everything new, warm up, measure."""

import math

from overhaul.engine import layout
from overhaul.engine.accounts import close_books, open_books, start_logistics
from overhaul.engine.ageing import schedule_next
from overhaul.engine.agenda import stop
from overhaul.engine.clocks import restart_clock
from overhaul.engine.compiler import compiled
from overhaul.engine.dependence import share_load
from overhaul.engine.effects import renew, start_aged
from overhaul.engine.first_failure import await_first_failure
from overhaul.engine.gauges import gauge_history
from overhaul.engine.layout import NONE, Sim
from overhaul.engine.loop import run_until
from overhaul.engine.missions import start_missions
from overhaul.engine.prognosis import foresee
from overhaul.engine.queue import empty_queue, has_ended
from overhaul.engine.rows import (
    clock_at,
    component_at,
    copula_at,
    gate_at,
    has_extras,
    link_at,
    mission_at,
    monitor_at,
    standby_at,
    tally_at,
    task_at,
    unit_at,
)
from overhaul.engine.streams import restart
from overhaul.engine.supplies import restock
from overhaul.engine.surprises import collect_surprises


@compiled
def run_history(sim: Sim) -> None:
    """Leave the history's measures in the tallies."""
    _restart_streams(sim)
    if has_extras(sim):
        start_logistics(sim)
    _start_new(sim)
    _start_measuring(sim)
    if sim.warm_up > 0:
        run_until(sim, sim.warm_up, 0)
        if sim.events_left <= 0:
            stop(sim, layout.TOO_MANY_EVENTS, NONE, NONE)
            return  # with the counts that say whose events they were
        _start_measuring(sim)
    run_until(sim, sim.warm_up + sim.horizon, sim.closing_rank)
    if sim.events_left <= 0 and not has_ended(sim):
        stop(sim, layout.TOO_MANY_EVENTS, NONE, NONE)
    elif sim.horizon == math.inf and not has_ended(sim):
        stop(sim, layout.NO_NEXT_EVENT, NONE, NONE)
    _finish_measuring(sim)


@compiled
def _restart_streams(sim: Sim) -> None:
    for index in range(sim.n_units):
        restart(sim, unit_at(sim, index).life_stream)
        if has_extras(sim):
            restart(sim, unit_at(sim, index).remainder_stream)
            restart(sim, unit_at(sim, index).detection_stream)
        restock(unit_at(sim, index).lives)
    for index in range(sim.n_tasks):
        if task_at(sim, index).time.kind != layout.FIXED:
            restart(sim, task_at(sim, index).time_stream)
            restock(task_at(sim, index).durations)
        if task_at(sim, index).chance > 0:
            restart(sim, task_at(sim, index).chance_stream)
    for index in range(sim.n_clocks):
        restart(sim, clock_at(sim, index).interval_stream)
        restart(sim, clock_at(sim, index).chance_stream)
    for index in range(sim.n_standbys):
        restart(sim, standby_at(sim, index).switch_stream)
    for index in range(sim.n_monitors):
        restart(sim, monitor_at(sim, index).stream)
    for index in range(sim.n_copulas):
        restart(sim, copula_at(sim, index).stream)
        copula_at(sim, index).drawn_at = -1.0


@compiled
def _start_new(sim: Sim) -> None:
    sim.now = sim.clock = sim.paused = sim.cycle_start = 0.0
    sim.system_down, sim.units_down, sim.events_left = 0, 0, sim.max_events
    sim.is_closing = 0
    empty_queue(sim)
    for index in range(sim.n_gates):
        gate_at(sim, index).count = 0
    for index in range(sim.n_components):
        component = component_at(sim, index)
        component.down, component.failed, component.hazard_factor = 0, 0, 1.0
        component.unnoticed = component.seem_up = 0
    for index in range(sim.n_units):
        unit = unit_at(sim, index)
        unit.down, unit.failed, unit.task, unit.in_service = 0, 0, NONE, 1
        unit.since, unit.rate = 0.0, 1.0
        if has_extras(sim):
            unit.unnoticed, unit.seems_up, unit.looked_at, unit.phase_rate = 0, 0, -1.0, 1.0
    for index in range(sim.n_standbys):
        standby = standby_at(sim, index)
        for link in range(standby.first_member + standby.needed, standby.last_member):
            unit = unit_at(sim, link_at(sim, link).value)
            unit.in_service, unit.rate = 0, standby.waiting_rate
    for index in range(sim.n_units):
        renew(sim, unit_at(sim, index))
        if has_extras(sim) and unit_at(sim, index).starting_age > 0:
            start_aged(sim, unit_at(sim, index))
        schedule_next(sim, unit_at(sim, index))
    for index in range(sim.n_components):
        if component_at(sim, index).hazard_formula != NONE:
            share_load(sim, index)
    for index in range(sim.n_clocks):
        restart_clock(sim, clock_at(sim, index))
    if sim.n_phases:
        start_missions(sim)
    if sim.prognosis_rank:
        foresee(sim)


@compiled
def _start_measuring(sim: Sim) -> None:
    sim.downtime = sim.failures = 0.0
    sim.measured_from = sim.clock
    if sim.n_outcomes:
        await_first_failure(sim)
    if sim.counts_surprises:
        collect_surprises(sim)  # to be wiped with the other tallies
    for index in range(sim.n_tallies):
        tally_at(sim, index).value = 0.0
    for index in range(sim.n_tasks):
        task_at(sim, index).starts = 0.0
    for index in range(sim.n_units):
        unit = unit_at(sim, index)
        unit.failures, unit.downtime, unit.down_since = 0.0, 0.0, sim.now
    if has_extras(sim):
        open_books(sim)


@compiled
def _finish_measuring(sim: Sim) -> None:
    span = sim.now if has_ended(sim) else sim.horizon
    if has_extras(sim):
        close_books(sim)
    if sim.counts_surprises:
        collect_surprises(sim)
    if sim.n_outcomes:
        gauge_history(sim)
    if sim.n_phases:
        tally_at(sim, mission_at(sim, 0).tally + 2).value = sim.clock - sim.measured_from
    tally_at(sim, layout.SPAN).value = span
    tally_at(sim, layout.DOWNTIME).value = min(sim.downtime, span)
    tally_at(sim, layout.SYSTEM_FAILURES).value = sim.failures
    tally_at(sim, layout.SURVIVED).value = sim.failures == 0
    for index in range(sim.n_tasks):
        tally_at(sim, task_at(sim, index).tally).value += task_at(sim, index).starts
    for index in range(sim.n_units):
        unit = unit_at(sim, index)
        still_down_for = sim.now - unit.down_since if unit.down else 0.0
        tally_at(sim, unit.tally).value += unit.failures
        tally_at(sim, unit.tally + 1).value += unit.downtime + still_down_for
