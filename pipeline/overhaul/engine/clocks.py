"""Triggers that follow the calendar. Each holds one slot in the queue."""

import math

from overhaul.engine.compiler import compiled
from overhaul.engine.laws import time_exceeded
from overhaul.engine.layout import (
    AT_HORIZON,
    AT_RECOVERY,
    AT_SYSTEM_WARNING,
    AT_TIMES,
    DEADLINE,
    EVERY_OPERATING,
    SHOCK,
    Row,
    Sim,
)
from overhaul.engine.queue import schedule, schedule_ageing
from overhaul.engine.rows import time_at
from overhaul.engine.streams import uniform


@compiled
def restart_clock(sim: Sim, clock: Row) -> None:
    clock.origin, clock.step = sim.now, 0
    wind_clock(sim, clock)


@compiled
def wind_clock(sim: Sim, clock: Row) -> None:
    """Queue the clock's next strike."""
    if clock.kind in (DEADLINE, AT_RECOVERY, AT_SYSTEM_WARNING):
        time = math.inf  # until a failure, the end of a cycle or a prognosis sets it
    elif clock.kind == SHOCK:
        time = sim.now + time_exceeded(clock.interval, uniform(sim, clock.interval_stream))
    elif clock.kind == AT_HORIZON:
        time = math.inf if clock.step else sim.warm_up + sim.horizon
    elif clock.kind == AT_TIMES:
        row = clock.first_time + clock.step
        time = time_at(sim, row).value if row < clock.last_time else math.inf
    else:
        # A product, since a running sum would drift away from the multiples of the period.
        time = clock.origin + clock.first + (clock.step * clock.period if clock.step else 0.0)
    clock.step += 1
    if clock.kind == EVERY_OPERATING:
        schedule_ageing(sim, clock.slot, time, clock.rank)
    else:
        schedule(sim, clock.slot, time, clock.rank)


@compiled
def set_deadline(sim: Sim, clock: Row) -> None:
    wait = time_exceeded(clock.interval, uniform(sim, clock.interval_stream))
    schedule(sim, clock.slot, sim.now + wait, clock.rank)
