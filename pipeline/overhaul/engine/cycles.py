"""Renewal cycles: a new one begins whenever every unit is new at once."""

import math

from overhaul.engine.ageing import age_of
from overhaul.engine.clocks import restart_clock
from overhaul.engine.compiler import compiled
from overhaul.engine.layout import AT_CYCLE_TIME, AT_RECOVERY, EVERY, EVERY_OPERATING, Sim
from overhaul.engine.queue import cancel, end_history, schedule
from overhaul.engine.rows import clock_at, event_at, link_at, mission_at, standby_at, unit_at


@compiled
def notice_renewal(sim: Sim, after_task: bool) -> None:
    """Called when a task ends, and when missions resume."""
    sim.prognosis_is_stale |= after_task
    if sim.prognosis_rank and sim.prognosis_is_stale:
        schedule(sim, sim.prognosis_slot, sim.now, sim.prognosis_rank)
    if not _all_new(sim):
        return
    sim.cycle_start = sim.now
    for index in range(sim.n_clocks):
        if clock_at(sim, index).kind == AT_CYCLE_TIME:
            restart_clock(sim, clock_at(sim, index))
    if sim.ends_with_cycle and sim.now > 0:
        # Judged after everything else of this instant, when the clocks too have struck.
        schedule(sim, sim.cycle_slot, sim.now, sim.cycle_rank)


@compiled
def end_cycle_if_as_at_start(sim: Sim) -> None:
    cancel(sim, sim.cycle_slot)
    if (
        _all_new(sim)
        and _missions_at_start(sim)
        and _clocks_at_zero(sim)
        and _standbys_as_at_start(sim)
    ):
        end_history(sim)


@compiled
def _all_new(sim: Sim) -> bool:
    # From the last: of units that finish together it is the last to, so most calls end at once.
    for index in range(sim.n_units - 1, -1, -1):
        unit = unit_at(sim, index)
        if unit.down or age_of(sim, unit) > 0 or unit.repairs or unit.services:
            return False
    return True


@compiled
def _clocks_at_zero(sim: Sim) -> bool:
    for index in range(sim.n_clocks):
        clock = clock_at(sim, index)
        due = event_at(sim, clock.rank).due
        now = sim.clock if clock.kind == EVERY_OPERATING else sim.now
        if (
            clock.kind in (EVERY, EVERY_OPERATING)
            and due < math.inf
            and abs(due - now - clock.first) > 1e-10 * due
        ):
            return False
    return True


@compiled
def _missions_at_start(sim: Sim) -> bool:
    if sim.n_phases == 0:
        return True
    mission = mission_at(sim, 0)
    for index in range(sim.n_clocks):
        clock = clock_at(sim, index)
        if clock.kind == AT_RECOVERY and mission.cycles_since_restart % clock.period != 0:
            return False
    return bool(not mission.recovering and sim.clock == mission.origin)


@compiled
def _standbys_as_at_start(sim: Sim) -> bool:
    for index in range(sim.n_standbys):
        standby = standby_at(sim, index)
        for link in range(standby.first_member, standby.first_member + standby.needed):
            if not unit_at(sim, link_at(sim, link).value).in_service:
                return False
    return True
