"""Redundant stages, whose events need not wait their turn.

Where units never act on each other, an event matters elsewhere only if it flips a gate. So the
units of a *stage*, a gate that has them to itself, run ahead until the next event would flip it,
and only that event is taken in the system's order. The history is the same, and a stage's rows
stay in the processor's cache meanwhile.

A stage's slots are the leaves under one `node` of the queue's tree, which holds its next event.
`tables` finds the stages and lays them out.
"""

from overhaul.engine.compiler import inlined
from overhaul.engine.events import act_on
from overhaul.engine.layout import NONE, Sim
from overhaul.engine.lookahead import look_into_stage
from overhaul.engine.queue import rank_of, replay_above, winner_at
from overhaul.engine.rows import event_at, gate_at, unit_at


@inlined
def run_ahead(sim: Sim, played: int) -> None:
    """Go on with the stage, if any, whose event of this rank has just been played."""
    gate = unit_at(sim, event_at(sim, played).index).stage
    if gate == NONE:
        return
    stage = gate_at(sim, gate)
    if sim.lookahead_depth:
        look_into_stage(sim, stage)
    now, sim.top_level = sim.now, stage.level
    while sim.events_left > 0:
        key = winner_at(sim, stage.node)
        rank = rank_of(sim, key)
        goes_down = rank >= sim.n_units
        if key >= sim.end_key or stage.count == stage.needs - goes_down:
            break
        sim.events_left -= 1
        sim.now = sim.clock = max(event_at(sim, rank).due, sim.now)
        act_on(sim, rank)
    sim.now, sim.clock, sim.top_level = now, now, 1
    replay_above(sim, stage.node)
