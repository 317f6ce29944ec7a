"""Triggers that follow a unit's age. Each holds the age at which it rings next."""

import math

from overhaul.engine.ageing import CLEARLY_ABOVE, age_at_hazard, own_hazard
from overhaul.engine.compiler import compiled
from overhaul.engine.laws import cumulative_hazard, time_at_hazard, time_at_hazard_rate
from overhaul.engine.layout import (
    AT_AGE,
    AT_HAZARD,
    AT_LISTED_INTERVALS,
    AT_PREDICTED_AGE,
    AT_RELIABILITY,
    AT_SHRINKING_INTERVALS,
    AT_WARNING,
    Row,
    Sim,
)
from overhaul.engine.rows import alarm_at, time_at


@compiled
def prepare_alarms(sim: Sim, unit: Row) -> None:
    """Work out once what is the same for every new unit."""
    first_ring = math.inf
    for index in range(unit.first_alarm, unit.last_alarm):
        alarm = alarm_at(sim, index)
        if alarm.kind == AT_HAZARD:
            alarm.age_when_new = time_at_hazard_rate(unit.life, alarm.value)
        elif alarm.kind == AT_RELIABILITY:
            alarm.age_when_new = time_at_hazard(unit.life, -math.log(alarm.value))
        else:
            alarm.age_when_new = alarm.value
        first_ring = min(first_ring, alarm.age_when_new)
    if unit.may_skip_life:
        unit.lives.skip_below = math.exp(-cumulative_hazard(unit.life, first_ring * (1 + 1e-9)))


@compiled
def reset_alarms(sim: Sim, unit: Row) -> None:
    for index in range(unit.first_alarm, unit.last_alarm):
        alarm = alarm_at(sim, index)
        alarm.age, alarm.step = alarm.age_when_new, 0
    find_first_ring(sim, unit)


@compiled
def set_next_ring(sim: Sim, unit: Row, alarm: Row) -> None:
    alarm.step += 1
    if alarm.kind == AT_RELIABILITY:
        alarm.age = _age_at_reliability(unit, alarm)
    elif alarm.kind == AT_SHRINKING_INTERVALS:
        alarm.age += alarm.value * alarm.ratio ** float(alarm.step)
    elif alarm.kind == AT_LISTED_INTERVALS and alarm.first_time + alarm.step < alarm.last_time:
        alarm.age += time_at(sim, alarm.first_time + alarm.step).value
    else:
        alarm.age = math.inf
    unit.is_altered = 1
    find_first_ring(sim, unit)


@compiled
def follow_age_change(sim: Sim, unit: Row, old_age: float) -> None:
    """Move the alarms after a task that made the unit younger without renewing it."""
    for index in range(unit.first_alarm, unit.last_alarm):
        alarm = alarm_at(sim, index)
        if alarm.kind == AT_RELIABILITY:
            alarm.age = _age_at_reliability(unit, alarm)
        elif alarm.kind in (AT_AGE, AT_HAZARD, AT_PREDICTED_AGE):
            limit = alarm.age_when_new
            if alarm.kind == AT_HAZARD and unit.life_scale != 1:
                scale = unit.life_scale
                limit = scale * time_at_hazard_rate(unit.life, alarm.value * scale)
            has_rung = alarm.step > 0
            if unit.age < limit or not has_rung:
                alarm.age, alarm.step = limit, 0
        elif alarm.kind != AT_WARNING:
            alarm.age += unit.age - old_age
    find_first_ring(sim, unit)


@compiled
def find_first_ring(sim: Sim, unit: Row) -> None:
    unit.ring_age = math.inf
    for index in range(unit.first_alarm, unit.last_alarm):
        alarm = alarm_at(sim, index)
        if alarm.age * CLEARLY_ABOVE < unit.ring_age:
            unit.ring_age, unit.ring_rank = alarm.age, alarm.rank


@compiled
def _age_at_reliability(unit: Row, alarm: Row) -> float:
    return age_at_hazard(unit, own_hazard(unit) - math.log(alarm.value))
