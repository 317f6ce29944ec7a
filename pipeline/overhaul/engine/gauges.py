"""Questions put to each history, whose answers are tallied: the points of a curve."""

from overhaul.engine import layout
from overhaul.engine.compiler import compiled
from overhaul.engine.layout import Sim
from overhaul.engine.phases import is_down
from overhaul.engine.rows import gauge_at, outcome_at, tally_at

_ROUNDING = 1 + 1e-10  # a failure at the very time asked about has not come before it


@compiled
def gauge_history(sim: Sim) -> None:
    outcome = outcome_at(sim, 0)
    for index in range(sim.n_gauges):
        gauge = gauge_at(sim, index)
        tally = tally_at(sim, gauge.tally)
        if gauge.kind == layout.SURVIVES_TIME:
            tally.value = outcome.time * _ROUNDING >= gauge.value
        elif gauge.kind == layout.LIFE_BEYOND:
            tally.value = max(outcome.time - gauge.value, 0.0)
        elif gauge.kind == layout.SURVIVES_CYCLES:
            tally.value = outcome.cycles_before >= gauge.value
        elif gauge.kind == layout.SURVIVES_PHASES:
            tally.value = outcome.phases_before >= gauge.value
        elif gauge.kind == layout.PHASE_IS_UP:
            tally.value = not is_down(sim, gauge.gate)


@compiled
def gauge_workload(sim: Sim, workload: float) -> None:
    for index in range(sim.n_gauges):
        gauge = gauge_at(sim, index)
        if gauge.kind == layout.WORKLOAD_WITHIN and workload <= gauge.value * _ROUNDING:
            tally_at(sim, gauge.tally).value += 1
