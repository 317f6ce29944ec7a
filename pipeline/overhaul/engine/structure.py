"""Units going down and coming up, and whether the system still works."""

from overhaul.engine.ageing import spend_hazard
from overhaul.engine.agenda import put_on_agenda
from overhaul.engine.compiler import compiled, inlined
from overhaul.engine.counts import recount
from overhaul.engine.discounting import discount_downtime
from overhaul.engine.layout import NONE, SHARE_LOAD, SWITCH_OVER, Row, Sim
from overhaul.engine.phases import wake_if_needed
from overhaul.engine.queue import schedule
from overhaul.engine.rows import (
    component_at,
    gate_at,
    gate_stack_at,
    has_extras,
    link_at,
    standby_at,
    unit_at,
    verdict_at,
)


@inlined
def take_down(sim: Sim, unit: Row) -> None:
    """The unit's `age` must be up to date: it stands still from here."""
    unit.down = 1
    unit.down_since = sim.now
    _judge_system(sim, unit, 1)
    if has_extras(sim) and unit.is_watched:
        _tell_watchers(sim, unit, 1)


@inlined
def bring_up(sim: Sim, unit: Row) -> None:
    unit.down = 0
    unit.since = sim.clock
    unit.downtime += sim.now - unit.down_since
    if has_extras(sim) and sim.n_twins:
        discount_downtime(sim, unit)
    _judge_system(sim, unit, -1)
    if has_extras(sim) and unit.is_watched:
        _tell_watchers(sim, unit, -1)


@inlined
def set_failed(sim: Sim, unit: Row, failed: int) -> None:
    if has_extras(sim) and unit.is_watched:
        recount(sim, unit, failed - unit.failed, 0, 0, 0)
        _reconsider_loads(sim, unit)
    unit.failed = failed


@inlined
def _judge_system(sim: Sim, unit: Row, step: int) -> None:
    # Looking the answer up spares a small system the branches of the walk through its gates.
    if sim.n_verdicts:
        sim.units_down ^= 1 << int(unit.index)
        sim.system_down = verdict_at(sim, sim.units_down).value
        return
    if unit.only_gate != NONE:
        gate = gate_at(sim, unit.only_gate)
        if gate.count != gate.needs - (step > 0):
            gate.count += step  # it does not flip, so nothing above it changes
            return
    propagate(sim, unit, step)


@compiled
def tabulate_verdicts(sim: Sim) -> None:
    """Visit every set of units down, changing one unit at a time (a Gray code)."""
    down = 0
    for visit in range(1, sim.n_verdicts):
        index = 0
        while not visit >> index & 1:
            index += 1
        down ^= 1 << index
        propagate(sim, unit_at(sim, index), 1 if down >> index & 1 else -1)
        verdict_at(sim, down).value = sim.system_down


@compiled
def propagate(sim: Sim, unit: Row, step: int) -> None:
    """Count the change in the unit's gates, and on upwards from those that flip."""
    edge, last_edge, depth = unit.first_edge, unit.last_edge, 0
    while True:
        while edge < last_edge:
            index = link_at(sim, edge).value
            gate = gate_at(sim, index)
            gate.count += step
            # Pushed always and kept only on a flip: a branch here would be a coin toss.
            gate_stack_at(sim, depth).value = index
            depth += gate.count == gate.needs - (step < 0)
            edge += 1
        if depth == 0:
            break
        depth -= 1
        gate = gate_at(sim, gate_stack_at(sim, depth).value)
        edge, last_edge = gate.first_edge, gate.last_edge
    system = gate_at(sim, sim.top)
    sim.system_down = 1 if system.count >= system.needs else 0


@compiled
def _tell_watchers(sim: Sim, unit: Row, step: int) -> None:
    recount(sim, unit, 0, step, 0, 0)
    _reconsider_loads(sim, unit)
    if sim.counts_surprises and step > 0 and unit.surprise_tally != NONE and not unit.failed:
        spend_hazard(unit)
    if sim.n_phases and step > 0:
        wake_if_needed(sim)
    if unit.standby == NONE:
        return
    standby = standby_at(sim, unit.standby)
    if step < 0:
        # An event, so that all who finish at this instant are there to choose from.
        schedule(sim, standby.slot, sim.now, standby.rank)
    elif unit.in_service and not standby.queued:
        standby.queued = 1
        put_on_agenda(sim, SWITCH_OVER, unit.standby)
    unit.in_service, unit.rate = 0, standby.waiting_rate * unit.phase_rate


@compiled
def _reconsider_loads(sim: Sim, unit: Row) -> None:
    component = component_at(sim, unit.component)
    for link in range(component.first_watcher, component.last_watcher):
        index = link_at(sim, link).value
        if not component_at(sim, index).queued:
            component_at(sim, index).queued = 1
            put_on_agenda(sim, SHARE_LOAD, index)
