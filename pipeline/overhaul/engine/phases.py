"""Where a mission stands on the operating clock, and which phase's structure is in force.

The gates of every phase are kept up to date all the time. While none is down and ageing is the
same throughout, a phase's entry changes nothing, so the mission *sleeps* until its cycle ends.
"""

import math

from overhaul.engine.compiler import compiled
from overhaul.engine.layout import Sim
from overhaul.engine.queue import schedule_ageing
from overhaul.engine.rows import gate_at, mission_at, phase_at


@compiled
def locate(sim: Sim, clock: float) -> tuple[int, int]:
    """The missions flown in this cycle, and the phase. A boundary belongs to what it ends."""
    mission = mission_at(sim, 0)
    flown = max(clock - mission.origin - 1e-11 * clock, 0.0)
    whole = int(min(flown / mission.length, 1e18))
    phase = 0
    while phase < sim.n_phases - 1 and flown - whole * mission.length > phase_at(sim, phase).end:
        phase += 1
    return whole, phase


@compiled
def is_down(sim: Sim, gate: int) -> bool:
    return bool(gate_at(sim, gate).count >= gate_at(sim, gate).needs)


@compiled
def put_in_force(sim: Sim, gate: int) -> None:
    sim.top = gate
    sim.system_down = 1 if is_down(sim, gate) else 0


@compiled
def await_next_entry(sim: Sim) -> None:
    mission = mission_at(sim, 0)
    mission.asleep = 0 if mission.varies_ageing or sim.n_trace or _any_phase_down(sim) else 1
    if mission.asleep:
        flown = mission.per_cycle * mission.length
    else:
        flown = mission.flown * mission.length + phase_at(sim, mission.phase).end
    schedule_ageing(sim, mission.slot, mission.origin + flown, mission.rank)


@compiled
def wake_if_needed(sim: Sim) -> None:
    mission = mission_at(sim, 0)
    if mission.asleep and _any_phase_down(sim):
        mission.flown, mission.phase = locate(sim, sim.clock)
        put_in_force(sim, phase_at(sim, mission.phase).gate)
        await_next_entry(sim)


@compiled
def _any_phase_down(sim: Sim) -> bool:
    for phase in range(sim.n_phases):  # noqa: SIM110 (Numba has no generators here)
        if is_down(sim, phase_at(sim, phase).gate):
            return True
    return False


@compiled
def first_time_down(sim: Sim, clock: float) -> float:
    """From this reading of the clock on, were the units to stay as they are."""
    if sim.n_phases == 0:
        return clock if is_down(sim, 0) else math.inf
    mission = mission_at(sim, 0)
    flown, phase = locate(sim, clock)
    for later in range(phase, phase + sim.n_phases):
        row = phase_at(sim, later % sim.n_phases)
        if is_down(sim, row.gate):
            start = (flown + later // sim.n_phases) * mission.length + row.start
            return max(mission.origin + start, clock)
    return math.inf
