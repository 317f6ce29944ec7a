"""Warnings of one unit's failure. Each is an alarm, whose age a monitor sets."""

import math

from overhaul.engine.ageing import CLEARLY_ABOVE
from overhaul.engine.alarms import find_first_ring
from overhaul.engine.compiler import compiled
from overhaul.engine.laws import time_exceeded
from overhaul.engine.layout import AT_PREDICTED_AGE, AT_WARNING, Row, Sim
from overhaul.engine.rows import alarm_at, monitor_at
from overhaul.engine.streams import uniform


@compiled
def forecast(sim: Sim, unit: Row, is_new: bool) -> None:
    """The unit's age at failure has just been drawn. A model hears of new units only."""
    for index in range(unit.first_alarm, unit.last_alarm):
        alarm = alarm_at(sim, index)
        if alarm.kind != AT_WARNING and not (is_new and alarm.kind == AT_PREDICTED_AGE):
            continue
        monitor = monitor_at(sim, alarm.monitor)
        # Always these two numbers, so that the j-th unit has the same luck under any monitor.
        monitor.u, luck = uniform(sim, monitor.stream), uniform(sim, monitor.stream)
        monitor.is_missed, monitor.from_age, alarm.step = luck < monitor.missed, unit.age, 0
        monitor.offset = monitor.shift + time_exceeded(monitor.error, monitor.u)
        if alarm.kind == AT_PREDICTED_AGE:
            age = math.inf if monitor.is_missed else max(monitor.offset, 0.0)
            alarm.age = alarm.age_when_new = age
    follow_failure_age(sim, unit)


@compiled
def follow_failure_age(sim: Sim, unit: Row) -> None:
    """Move the warnings that have not come yet. One that would come too late never does."""
    for index in range(unit.first_alarm, unit.last_alarm):
        alarm = alarm_at(sim, index)
        if alarm.kind != AT_WARNING or alarm.step > 0:
            continue
        monitor = monitor_at(sim, alarm.monitor)
        age = unit.fail_age + monitor.offset
        if monitor.precision > 0:
            share = monitor.u ** (1 / monitor.precision)
            age = monitor.from_age + share * (unit.fail_age - monitor.from_age)
        in_time = age * CLEARLY_ABOVE < unit.fail_age and not monitor.is_missed
        alarm.age = max(age, unit.age) if in_time else math.inf
    find_first_ring(sim, unit)
