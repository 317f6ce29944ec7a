"""A history's first system failure: when it came, and which units caused it."""

import math

from overhaul.engine.compiler import compiled
from overhaul.engine.discounting import discount_now
from overhaul.engine.layout import NONE, SYSTEM_FAILURES, Sim
from overhaul.engine.queue import end_history
from overhaul.engine.rows import component_at, mission_at, outcome_at, tally_at, unit_at
from overhaul.engine.structure import propagate


@compiled
def await_first_failure(sim: Sim) -> None:
    outcome = outcome_at(sim, 0)
    outcome.origin = _reading(sim)
    outcome.time = outcome.cycles_before = outcome.phases_before = math.inf


@compiled
def _reading(sim: Sim) -> float:
    return float(sim.clock if outcome_at(sim, 0).on_operating_clock else sim.now)


@compiled
def record_system_failure(sim: Sim) -> None:
    discount_now(sim, SYSTEM_FAILURES, 1.0)
    if sim.n_outcomes == 0 or outcome_at(sim, 0).time < math.inf:
        return
    outcome = outcome_at(sim, 0)
    outcome.time = _reading(sim) - outcome.origin
    if sim.n_phases:
        mission = mission_at(sim, 0)
        earlier = mission.cycles * mission.per_cycle if mission.cycles else 0.0
        outcome.cycles_before = mission.cycles
        outcome.phases_before = (earlier + mission.flown) * sim.n_phases + mission.phase
    if outcome.credits_causes:
        _credit_causes(sim, max(outcome.horizon - outcome.time, 0.0))
    if outcome.ends_history:
        end_history(sim)


@compiled
def _credit_causes(sim: Sim, time_left: float) -> None:
    for index in range(sim.n_units):
        if _is_cause(sim, index):
            tally = component_at(sim, unit_at(sim, index).component).cause_tally
            tally_at(sim, tally).value += 1
            tally_at(sim, tally + 1).value += time_left
            tally_at(sim, tally + 2).value += time_left * time_left * time_left / 6


@compiled
def _is_cause(sim: Sim, index: int) -> bool:
    """Whether the unit is failed, and its repair alone would bring the system up."""
    unit = unit_at(sim, index)
    if not unit.failed:
        return False
    propagate(sim, unit, -1)
    restores = sim.system_down == 0
    propagate(sim, unit, 1)
    return bool(restores)


@compiled
def unit_to_blame(sim: Sim) -> int:
    """For a system found down: a cause, or else a failed unit. NONE if planned work did it."""
    _shift_planned_work(sim, -1)
    blamed = NONE
    for index in range(sim.n_units if sim.system_down else 0):
        if _is_cause(sim, index):
            blamed = index
            break
        if blamed == NONE and unit_at(sim, index).failed:
            blamed = index
    _shift_planned_work(sim, 1)
    return blamed


@compiled
def is_down_by_failure(sim: Sim) -> bool:
    return sim.system_down != 0 and unit_to_blame(sim) != NONE


@compiled
def _shift_planned_work(sim: Sim, step: int) -> None:
    for index in range(sim.n_units):
        unit = unit_at(sim, index)
        if unit.down and not unit.failed:
            propagate(sim, unit, step)
