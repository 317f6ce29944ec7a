"""A working unit's age, the age at which it will fail, and its next event."""

import math

from overhaul.engine.compiler import compiled, inlined
from overhaul.engine.copulas import joint_hazard
from overhaul.engine.laws import cumulative_hazard, time_at_hazard
from overhaul.engine.layout import NONE, Row, Sim
from overhaul.engine.queue import schedule_ageing
from overhaul.engine.rows import component_at, has_extras
from overhaul.engine.streams import uniform
from overhaul.engine.supplies import take

CLEARLY_ABOVE = 1 + 1e-12  # ages that differ by rounding alone go in order of rank


@inlined
def age_of(sim: Sim, unit: Row) -> float:
    """As far as anyone knows: a hidden failure does not stop it."""
    if unit.down and not (has_extras(sim) and unit.seems_up):
        return unit.age
    return unit.age + unit.rate * (sim.clock - unit.since)


@inlined
def update_age(sim: Sim, unit: Row) -> None:
    unit.age, unit.since = age_of(sim, unit), sim.clock


@inlined
def schedule_next(sim: Sim, unit: Row) -> None:
    """Queue the unit's failure or its first alarm. Its `age` must be up to date."""
    rings_first = unit.ring_age * CLEARLY_ABOVE < unit.fail_age
    rank = unit.failure_rank + rings_first * (unit.ring_rank - unit.failure_rank)
    wait = max(min(unit.ring_age, unit.fail_age) - unit.age, 0.0)
    if has_extras(sim) and unit.rate != 1:
        wait = wait / unit.rate if unit.rate > 0 else math.inf
    schedule_ageing(sim, unit.slot, sim.clock + wait, rank)


@inlined
def draw_new_life(sim: Sim, unit: Row) -> None:
    if not (has_extras(sim) and unit.is_watched and _draw_by_hazard(sim, unit)):
        unit.fail_age = take(sim, unit.lives, unit.life, unit.life_stream)


@compiled
def _draw_by_hazard(sim: Sim, unit: Row) -> bool:
    """False if nothing needs to know how much of the unit's hazard is spent."""
    component = component_at(sim, unit.component)
    if unit.copula != NONE:
        unit.hazard_left, unit.hazard_factor = joint_hazard(sim, unit), 0.0
        set_hazard_factor(unit, component.hazard_factor)
    elif component.hazard_formula != NONE or unit.surprise_tally != NONE:
        draw_remaining_life(sim, unit, unit.life_stream)
    else:
        return False
    return True


@compiled
def draw_remaining_life(sim: Sim, unit: Row, stream: Row) -> None:
    """Draw the age at failure, given that the unit works at its present age."""
    unit.hazard_left = -math.log(uniform(sim, stream))
    unit.hazard_factor = 0.0
    set_hazard_factor(unit, component_at(sim, unit.component).hazard_factor)


@compiled
def set_hazard_factor(unit: Row, factor: float) -> None:
    """Spend what is left of the unit's draw this many times as fast, from its present age."""
    hazard = spend_hazard(unit)
    if hazard == math.inf:
        unit.fail_age = unit.age
        return
    unit.hazard_factor = factor
    if factor > 0:
        unit.fail_age = max(age_at_hazard(unit, hazard + unit.hazard_left / factor), unit.age)
    else:
        unit.fail_age = math.inf


@compiled
def spend_hazard(unit: Row) -> float:
    """Take what the unit has run up off its draw, and return its own cumulative hazard."""
    hazard = own_hazard(unit)
    if hazard == math.inf:
        return hazard
    if unit.hazard_factor > 0:
        spent = min(unit.hazard_factor * (hazard - unit.hazard_mark), unit.hazard_left)
        unit.hazard_left -= spent
        unit.surprise -= spent
    unit.hazard_mark = hazard
    return hazard


@compiled
def own_hazard(unit: Row) -> float:
    """The cumulative hazard of the unit's present life at its present age."""
    return cumulative_hazard(unit.life, unit.age / unit.life_scale)


@compiled
def age_at_hazard(unit: Row, hazard: float) -> float:
    return unit.life_scale * time_at_hazard(unit.life, hazard) if hazard < math.inf else unit.age
