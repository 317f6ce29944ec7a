"""Failures that nobody has noticed.

Such a unit is failed and down, but to the policy it still works and ages. So its `age` runs on, for
guards and alarms, while `true_age` keeps the age at which it stopped.
"""

import math

from overhaul.engine.ageing import schedule_next, update_age
from overhaul.engine.alarms import follow_age_change
from overhaul.engine.compiler import compiled, inlined
from overhaul.engine.counts import recount
from overhaul.engine.layout import FOUND, LOOKS, NONE, TIME_HIDDEN, Row, Sim
from overhaul.engine.rows import tally_at
from overhaul.engine.trace import note


@compiled
def conceal(sim: Sim, unit: Row) -> None:
    """Hide a failure that is about to happen, unless a standby group is counting on the unit."""
    if unit.standby != NONE and unit.in_service:
        return
    unit.unnoticed, unit.failed_at = 1, sim.now
    unit.true_age, unit.fail_age = unit.age, math.inf
    recount(sim, unit, 0, 0, 1, 0)


@compiled
def seem_to_work(sim: Sim, unit: Row) -> None:
    unit.seems_up, unit.since = 1, sim.clock
    recount(sim, unit, 0, 0, 0, 1)
    schedule_next(sim, unit)


@inlined
def stop_seeming_to_work(sim: Sim, unit: Row) -> None:
    if unit.seems_up:
        update_age(sim, unit)
        unit.seems_up = 0
        recount(sim, unit, 0, 0, 0, -1)


@inlined
def count_look(sim: Sim, unit: Row) -> None:
    """An inspection and the task that follows it at once are one look."""
    if unit.looked_at < sim.now:
        unit.looked_at = sim.now
        tally_at(sim, unit.hidden_tally + LOOKS).value += 1


@compiled
def reveal(sim: Sim, unit: Row, task: int, rule: int) -> None:
    stop_seeming_to_work(sim, unit)
    count_look(sim, unit)
    tally_at(sim, unit.hidden_tally).value += 1
    tally_at(sim, unit.hidden_tally + TIME_HIDDEN).value += sim.now - unit.failed_at
    recount(sim, unit, 0, 0, -1, 0)
    apparent_age, unit.age, unit.unnoticed = unit.age, unit.true_age, 0
    if unit.first_alarm < unit.last_alarm:
        unit.is_altered = 1
        follow_age_change(sim, unit, apparent_age)
    note(sim, FOUND, unit.index, task, rule)


@inlined
def open_up(sim: Sim, unit: Row, task: int, rule: int) -> None:
    """A task that works on a hidden unit finds what is wrong with it."""
    if unit.unnoticed:
        reveal(sim, unit, task, rule)
    elif not unit.failed:
        count_look(sim, unit)
