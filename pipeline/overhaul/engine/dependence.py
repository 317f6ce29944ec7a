"""How one unit's fate changes another's: shared load, standby and common shocks."""

from overhaul.engine.ageing import schedule_next, set_hazard_factor, update_age
from overhaul.engine.agenda import stop
from overhaul.engine.compiler import compiled
from overhaul.engine.failures import discover, force_failure
from overhaul.engine.formulas import evaluate
from overhaul.engine.layout import (
    BAD_HAZARD_FACTOR,
    FAILED_SWITCH,
    NONE,
    STRUCK,
    SWITCHED_IN,
    Row,
    Sim,
)
from overhaul.engine.monitors import follow_failure_age
from overhaul.engine.queue import cancel
from overhaul.engine.rows import component_at, link_at, tally_at, target_at, unit_at
from overhaul.engine.streams import uniform
from overhaul.engine.trace import note


@compiled
def share_load(sim: Sim, index: int) -> None:
    component = component_at(sim, index)
    if component.down == component.last_unit - component.first_unit:
        return  # nobody is there to bear it, and `n / pump.working` has no value
    factor = evaluate(sim, component.hazard_formula, NONE)
    if factor < 0:
        stop(sim, BAD_HAZARD_FACTOR, index, NONE)
    if factor == component.hazard_factor:
        return
    component.hazard_factor = factor
    for position in range(component.first_unit, component.last_unit):
        unit = unit_at(sim, position)
        if not unit.failed:
            update_age(sim, unit)
            set_hazard_factor(unit, factor)
            if sim.n_monitors:
                follow_failure_age(sim, unit)
            if not unit.down:
                schedule_next(sim, unit)


@compiled
def switch_over(sim: Sim, standby: Row) -> None:
    """Replace members that left service. One that fails to start has failed; the next is tried."""
    missing = _missing(sim, standby)
    for link in range(standby.first_member, standby.last_member):
        unit = unit_at(sim, link_at(sim, link).value)
        if missing > 0 and unit.seems_up:
            discover(sim, unit, NONE, NONE)
        if missing == 0 or unit.down or unit.in_service:
            continue
        if uniform(sim, standby.switch_stream) < standby.switch_chance:
            _set_service(sim, standby, unit, 1)
            missing -= 1
        else:
            force_failure(sim, unit, FAILED_SWITCH)


@compiled
def return_to_service(sim: Sim, standby: Row) -> None:
    """Members back from a task fill what is missing, or their old place where the group reverts."""
    cancel(sim, standby.slot)
    places = standby.needed if standby.reverts else _missing(sim, standby)
    for link in range(standby.first_member, standby.last_member):
        unit = unit_at(sim, link_at(sim, link).value)
        if places > 0 and unit.seems_up:
            discover(sim, unit, NONE, NONE)
        if unit.down or (unit.in_service and not standby.reverts):
            continue
        in_service = 1 if places > 0 else 0
        places -= in_service
        if unit.in_service != in_service:
            _set_service(sim, standby, unit, in_service)


@compiled
def _missing(sim: Sim, standby: Row) -> int:
    missing = standby.needed
    for link in range(standby.first_member, standby.last_member):
        missing -= unit_at(sim, link_at(sim, link).value).in_service
    return missing


@compiled
def _set_service(sim: Sim, standby: Row, unit: Row, in_service: int) -> None:
    update_age(sim, unit)
    unit.in_service = in_service
    unit.rate = unit.phase_rate * (1.0 if in_service else standby.waiting_rate)
    schedule_next(sim, unit)
    if in_service:
        note(sim, SWITCHED_IN, unit.index, NONE, NONE)


@compiled
def strike(sim: Sim, shock: Row, order: Row) -> None:
    """Fail each working target with the shock's chance, all before any is attended to."""
    tally_at(sim, shock.tally).value += 1
    note(sim, STRUCK, NONE, NONE, order.rule)
    for index in range(order.first_target, order.last_target):
        unit = unit_at(sim, target_at(sim, index).unit)
        if uniform(sim, shock.chance_stream) < shock.chance and not unit.down:
            force_failure(sim, unit, order.rule)
