"""The period between two cycles of missions, in which the system is down and nothing ages."""

import math

from overhaul.engine.compiler import compiled
from overhaul.engine.first_failure import is_down_by_failure
from overhaul.engine.layout import AT_RECOVERY, NONE, RECOVERY_BEGAN, Sim
from overhaul.engine.phases import put_in_force
from overhaul.engine.queue import schedule
from overhaul.engine.rows import clock_at, event_at, mission_at
from overhaul.engine.trace import note


@compiled
def end_mission_cycle(sim: Sim) -> None:
    mission = mission_at(sim, 0)
    mission.cycles += 1
    mission.cycles_since_restart += 1
    mission.cycle_is_complete = 1
    _stand_down(sim, mission.recovery_time)
    for index in range(sim.n_clocks):
        clock = clock_at(sim, index)
        if clock.kind == AT_RECOVERY and mission.cycles_since_restart % clock.period == 0:
            schedule(sim, clock.slot, sim.now, clock.rank)


@compiled
def restart_missions(sim: Sim) -> None:
    """Give up the cycle under way. The first one begins again when all work is done."""
    mission = mission_at(sim, 0)
    mission.cycles_since_restart = 0
    if not mission.recovering:
        _stand_down(sim, 0.0)


@compiled
def _stand_down(sim: Sim, least_time: float) -> None:
    mission = mission_at(sim, 0)
    mission.recovering, mission.asleep = 1, 0
    mission.was_down = is_down_by_failure(sim)
    mission.busy_until = sim.now
    put_in_force(sim, mission.gate)
    sim.pauses = 1
    schedule(sim, mission.slot, sim.now + least_time, mission.rank)
    note(sim, RECOVERY_BEGAN, NONE, NONE, NONE)


@compiled
def take_on_work(sim: Sim, duration: float) -> float:
    """Add a task to the cycle's workload, and return how long from now it will end."""
    mission = mission_at(sim, 0)
    mission.workload += duration
    if not (mission.recovering and mission.works_in_turn):
        return duration
    mission.busy_until = max(mission.busy_until, sim.now) + duration
    return float(mission.busy_until - sim.now)


@compiled
def take_on_delayed_work(sim: Sim, duration: float) -> float:
    """The same for work that may have had to wait, so that no end of the period was in sight."""
    mission = mission_at(sim, 0)
    if mission.recovering and event_at(sim, mission.rank).due == math.inf:
        schedule(sim, mission.slot, sim.now, mission.rank)
    return take_on_work(sim, duration)
