"""Loading the rows of events to come, in a system too large for the processor's cache.

The winner of a subtree of the queue is played about as many events later as there are such
subtrees. So whenever one has a new winner, its rows are sent for. Each row says where the next is,
hence three steps, one at each event, none of which waits for memory. No result depends on this.
"""

from overhaul.engine.compiler import compiled, inlined
from overhaul.engine.layout import ALARM_RINGS, COMPLETION, FAILURE, LOOKAHEAD, NONE, Row, Sim
from overhaul.engine.queue import rank_of, winner_at
from overhaul.engine.rows import (
    event_at,
    has_extras,
    link_at,
    prefetch_component,
    prefetch_draw,
    prefetch_draws,
    prefetch_event,
    prefetch_gate,
    prefetch_key,
    prefetch_need,
    prefetch_order,
    prefetch_tally,
    prefetch_task_with_time,
    prefetch_ticket,
    prefetch_unit_with_extras,
    prefetch_unit_with_life,
    task_at,
    unit_at,
    winner_ahead_at,
)

_STEP = LOOKAHEAD // 2  # winners between one step and the next, which gives memory its time
_MOST_OF_A_STAGE = 16


@compiled
def look_ahead(sim: Sim, played: Row) -> None:
    if played.kind not in (COMPLETION, FAILURE, ALARM_RINGS):
        return
    subtree = (sim.leaves + unit_at(sim, played.index).slot) >> sim.lookahead_depth
    winner = rank_of(sim, winner_at(sim, sim.ageing_tree + subtree))
    if winner < sim.n_units:
        return  # a completion follows soon after its start, so its rows are at hand
    prefetch_event(sim, winner)
    sim.winners += 1
    oldest = winner_ahead_at(sim, sim.winners & (LOOKAHEAD - 1))
    halfway = winner_ahead_at(sim, (sim.winners + _STEP) & (LOOKAHEAD - 1))
    _send_for_unit(sim, event_at(sim, halfway.value))
    _send_for_draws(sim, event_at(sim, oldest.value))
    oldest.value = winner


@compiled
def look_into_stage(sim: Sim, stage: Row) -> None:
    """All its units are about to be played, so their rows are sent for together."""
    width = sim.leaves // stage.level
    leaves = range(stage.node * width, stage.node * width + min(stage.inputs, _MOST_OF_A_STAGE))
    for leaf in leaves:
        _send_for_unit(sim, event_at(sim, rank_of(sim, winner_at(sim, leaf))))
    for leaf in leaves:
        unit = unit_at(sim, event_at(sim, rank_of(sim, winner_at(sim, leaf))).index)
        prefetch_task_with_time(sim, unit.corrective)
        prefetch_event(sim, unit.failure_rank)
        prefetch_draws(sim, unit.lives.first)
    for leaf in leaves:
        unit = unit_at(sim, event_at(sim, rank_of(sim, winner_at(sim, leaf))).index)
        prefetch_draws(sim, task_at(sim, unit.corrective).durations.first)


@inlined
def _is_due_to_age(event: Row) -> bool:
    return bool((event.kind == FAILURE) | (event.kind == ALARM_RINGS))  # one branch, not two


@inlined
def _send_for_unit(sim: Sim, event: Row) -> None:
    if not _is_due_to_age(event):
        return
    prefetch_unit_with_life(sim, event.index)
    prefetch_task_with_time(sim, event.task)
    prefetch_event(sim, event.index)  # its completion
    if has_extras(sim):
        prefetch_unit_with_extras(sim, event.index)
        prefetch_ticket(sim, event.index)
        prefetch_need(sim, event.task)


@inlined
def _send_for_draws(sim: Sim, event: Row) -> None:
    if not _is_due_to_age(event):
        return
    unit = unit_at(sim, event.index)
    prefetch_draw(sim, unit.lives.next + 1)
    if event.task != NONE:
        prefetch_draw(sim, task_at(sim, event.task).durations.next + 1)
    prefetch_gate(sim, unit.only_gate)
    if has_extras(sim):
        prefetch_component(sim, unit.component)
        prefetch_tally(sim, unit.tally)
        if event.kind == FAILURE and unit.first_response < unit.last_response:
            prefetch_order(sim, link_at(sim, unit.first_response).value)
    leaf = sim.leaves + unit.slot
    prefetch_key(sim, leaf)
    prefetch_key(sim, leaf >> 1)
    prefetch_key(sim, leaf >> 2)
    prefetch_key(sim, leaf >> 3)
