"""Flying missions: from phase to phase, into the recovery period and out of it."""

import math

from overhaul.engine import layout
from overhaul.engine.ageing import schedule_next, update_age
from overhaul.engine.agenda import put_on_agenda
from overhaul.engine.compiler import compiled
from overhaul.engine.cycles import notice_renewal
from overhaul.engine.first_failure import is_down_by_failure, record_system_failure, unit_to_blame
from overhaul.engine.gauges import gauge_workload
from overhaul.engine.layout import NONE, Sim
from overhaul.engine.phases import await_next_entry, is_down, put_in_force
from overhaul.engine.queue import end_history, schedule
from overhaul.engine.recovery import end_mission_cycle
from overhaul.engine.rows import (
    event_at,
    mission_at,
    phase_at,
    standby_at,
    tally_at,
    time_at,
    unit_at,
)
from overhaul.engine.trace import note


@compiled
def start_missions(sim: Sim) -> None:
    mission = mission_at(sim, 0)
    mission.cycles = mission.cycles_since_restart = mission.cycle_is_complete = 0
    mission.workload = 0.0
    _begin_cycle(sim, False)


@compiled
def on_mission_event(sim: Sim) -> None:
    mission = mission_at(sim, 0)
    is_last_phase = mission.phase == sim.n_phases - 1
    if mission.recovering:
        _resume_if_ready(sim)
    elif mission.asleep or (is_last_phase and mission.flown + 1 >= mission.per_cycle):
        end_mission_cycle(sim)
    else:
        mission.flown += is_last_phase
        _enter(sim, (mission.phase + 1) % sim.n_phases, is_down_by_failure(sim))


@compiled
def _resume_if_ready(sim: Sim) -> None:
    mission, last_done = mission_at(sim, 0), -math.inf
    for index in range(sim.n_units):
        if unit_at(sim, index).task != NONE:
            last_done = max(last_done, event_at(sim, index).due)
    if last_done > -math.inf:
        schedule(sim, mission.slot, last_done, mission.rank)
        return
    if mission.cycle_is_complete:
        tally_at(sim, mission.tally).value += 1
        tally_at(sim, mission.tally + 1).value += mission.workload
        gauge_workload(sim, mission.workload)
        mission.cycle_is_complete, mission.workload = 0, 0.0
    if mission.cycles >= mission.last_cycle:
        end_history(sim)
        return
    # A failure that the recovery put right no longer hides the next one.
    _begin_cycle(sim, mission.was_down != 0 and is_down(sim, phase_at(sim, mission.phase).gate))
    if sim.tracks_cycles:
        notice_renewal(sim, False)


@compiled
def _begin_cycle(sim: Sim, had_failed: bool) -> None:
    mission = mission_at(sim, 0)
    mission.recovering, mission.flown, mission.origin = 0, 0, sim.clock
    sim.pauses = mission.pauses_when_down
    _enter(sim, 0, had_failed)


@compiled
def _enter(sim: Sim, phase: int, had_failed: bool) -> None:
    mission = mission_at(sim, 0)
    mission.phase = phase
    put_in_force(sim, phase_at(sim, phase).gate)
    if mission.varies_ageing:
        _set_ageing(sim, phase_at(sim, phase).first_time)
    await_next_entry(sim)
    note(sim, layout.PHASE_BEGAN, NONE, phase, NONE)
    if sim.system_down and not had_failed:
        unit = unit_to_blame(sim)
        if unit != NONE:
            sim.failures += 1
            record_system_failure(sim)
            put_on_agenda(sim, layout.RESPOND_TO_PHASE_ENTRY, unit)


@compiled
def _set_ageing(sim: Sim, first_rate: int) -> None:
    for index in range(sim.n_units):
        unit = unit_at(sim, index)
        unit.phase_rate = time_at(sim, first_rate + unit.component).value
        waits = unit.standby != NONE and not unit.in_service
        rate = unit.phase_rate * (standby_at(sim, unit.standby).waiting_rate if waits else 1.0)
        if rate != unit.rate:
            update_age(sim, unit)
            unit.rate = rate
            if not unit.down or unit.seems_up:
                schedule_next(sim, unit)
