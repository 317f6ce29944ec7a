"""What a finished task does to a unit."""

from overhaul.engine.ageing import draw_new_life, draw_remaining_life
from overhaul.engine.alarms import follow_age_change, reset_alarms
from overhaul.engine.compiler import compiled, inlined
from overhaul.engine.layout import (
    KIJIMA_1,
    KIJIMA_2,
    MINIMAL,
    NO_EFFECT,
    NONE,
    PILED_UP,
    Row,
    Sim,
)
from overhaul.engine.monitors import forecast
from overhaul.engine.rows import has_extras, tally_at
from overhaul.engine.trace import note


@inlined
def renew(sim: Sim, unit: Row) -> None:
    if unit.is_altered:
        _forget_past(sim, unit)
    unit.age = 0.0
    draw_new_life(sim, unit)
    if has_extras(sim) and sim.n_monitors:
        forecast(sim, unit, True)


@compiled
def _draw_remainder(sim: Sim, unit: Row) -> None:
    draw_remaining_life(sim, unit, unit.remainder_stream)
    if sim.n_monitors:
        forecast(sim, unit, False)


@compiled
def _forget_past(sim: Sim, unit: Row) -> None:
    unit.settled_age, unit.life_scale, unit.repair_scale = 0.0, 1.0, 1.0
    unit.is_altered = unit.repairs = unit.services = 0
    reset_alarms(sim, unit)


@compiled
def start_aged(sim: Sim, unit: Row) -> None:
    """Make a new unit one that has worked up to its starting age."""
    unit.age = unit.settled_age = unit.starting_age
    unit.is_altered = 1
    follow_age_change(sim, unit, 0.0)
    _draw_remainder(sim, unit)


@compiled
def restore(sim: Sim, unit: Row, task: Row) -> bool:
    """Apply an effect short of renewal, and say whether the unit then works."""
    if unit.effect == NO_EFFECT:
        return not unit.failed
    if unit.failed and _piles_up(sim, unit):
        return False
    unit.is_altered = 1
    unit.repairs += unit.failed
    unit.services += 1 - unit.failed
    if unit.effect == MINIMAL:
        if unit.failed:
            _draw_remainder(sim, unit)
        return True
    old_age = unit.age
    if unit.effect == KIJIMA_1:
        unit.age = unit.settled_age + task.factor * (unit.age - unit.settled_age)
    elif unit.effect == KIJIMA_2:
        unit.age *= task.factor
    else:
        unit.age = 0.0
        # Kept finite and above zero, however many repairs follow.
        unit.life_scale = min(max(unit.life_scale * task.factor, 1e-100), 1e100)
        unit.repair_scale = min(unit.repair_scale * task.repair_factor, 1e100)
    unit.settled_age = unit.age
    follow_age_change(sim, unit, old_age)
    _draw_remainder(sim, unit)
    return True


@compiled
def _piles_up(sim: Sim, unit: Row) -> bool:
    """Whether repairs have come to follow each other in no time, and would for ever."""
    in_no_time = unit.repairs > 0 and sim.now - unit.repaired_at <= 1e-9 * sim.now
    unit.repairs_in_no_time = unit.repairs_in_no_time + 1 if in_no_time else 0
    unit.repaired_at = sim.now
    if unit.repairs_in_no_time < sim.max_repairs_in_no_time:
        return False
    tally_at(sim, unit.pile_up_tally).value += 1
    note(sim, PILED_UP, unit.index, NONE, NONE)
    return True
