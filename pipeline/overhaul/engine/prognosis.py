"""Warnings of a system failure to come, from the lives that are drawn already."""

import math

from overhaul.engine.ageing import age_of
from overhaul.engine.compiler import compiled
from overhaul.engine.layout import AT_SYSTEM_WARNING, NONE, Row, Sim
from overhaul.engine.phases import first_time_down, locate
from overhaul.engine.queue import cancel, schedule_ageing
from overhaul.engine.rows import clock_at, mission_at, phase_at, time_at, unit_at
from overhaul.engine.streams import uniform
from overhaul.engine.structure import propagate

_COUNTED = -1.0  # in place of a unit's `ends_at`


@compiled
def foresee(sim: Sim) -> None:
    """With L of life left, a warning that is not missed comes after L * U ** (1 / precision)."""
    cancel(sim, sim.prognosis_slot)
    if sim.n_phases and mission_at(sim, 0).recovering:
        return  # asked again when the missions resume
    sim.prognosis_is_stale = 0
    life_left = math.inf if sim.system_down else _end_of_life(sim) - sim.clock
    for index in range(sim.n_clocks):
        clock = clock_at(sim, index)
        if clock.kind == AT_SYSTEM_WARNING:
            share = uniform(sim, clock.interval_stream) ** (1 / clock.period)
            if uniform(sim, clock.chance_stream) < clock.chance and life_left < math.inf:
                schedule_ageing(sim, clock.slot, sim.clock + share * life_left, clock.rank)
            else:
                cancel(sim, clock.slot)


@compiled
def _end_of_life(sim: Sim) -> float:
    """On the operating clock, if nothing more is done. Fails the units in turn, then undoes it."""
    for index in range(sim.n_units):
        unit = unit_at(sim, index)
        unit.ends_at = math.inf if unit.down else _clock_at_failure(sim, unit)
    clock = sim.clock
    while True:
        end = first_time_down(sim, clock)
        following, clock = NONE, math.inf
        for index in range(sim.n_units):
            if _COUNTED < unit_at(sim, index).ends_at < clock:
                following, clock = index, unit_at(sim, index).ends_at
        if end <= clock:
            break
        propagate(sim, unit_at(sim, following), 1)
        unit_at(sim, following).ends_at = _COUNTED
    for index in range(sim.n_units):
        if unit_at(sim, index).ends_at == _COUNTED:
            propagate(sim, unit_at(sim, index), -1)
    return end


@compiled
def _clock_at_failure(sim: Sim, unit: Row) -> float:
    age_left = max(unit.fail_age - age_of(sim, unit), 0.0)
    if sim.n_phases == 0 or not mission_at(sim, 0).varies_ageing or age_left == math.inf:
        return float(sim.clock + age_left)
    mission = mission_at(sim, 0)
    began = mission.origin + locate(sim, sim.clock)[0] * mission.length
    each_mission = _ageing_until(sim, unit, mission.length)
    if each_mission == 0:
        return math.inf
    # Counted from the start of this mission: whole missions first, then phase by phase.
    age_left += _ageing_until(sim, unit, sim.clock - began)
    whole = age_left // each_mission
    age_left -= whole * each_mission
    for index in range(sim.n_phases):
        phase = phase_at(sim, index)
        rate = time_at(sim, phase.first_time + unit.component).value
        if age_left < rate * (phase.end - phase.start):
            return float(
                max(began + whole * mission.length + phase.start + age_left / rate, sim.clock)
            )
        age_left -= rate * (phase.end - phase.start)
    return float(began + (whole + 1) * mission.length)


@compiled
def _ageing_until(sim: Sim, unit: Row, into_mission: float) -> float:
    age = 0.0
    for index in range(sim.n_phases):
        phase = phase_at(sim, index)
        spent = max(min(into_mission, phase.end) - phase.start, 0.0)
        age += spent * time_at(sim, phase.first_time + unit.component).value
    return age
