"""The pending events: one slot for each unit, clock and standby group, in a tournament tree.

A key is a time's bits, rounded, with the event's rank in the lowest. Times that differ by rounding
alone (0.1 * 3 and 0.3) then count as simultaneous and go in order of rank.

Where ageing stops while the system is down or recovers, failures and alarms wait in a second tree,
on the operating clock, so that stopping the clock costs the same however many units there are.
"""

import math

import numpy as np

from overhaul.engine.compiler import compiled, inlined
from overhaul.engine.contracts import pass_time
from overhaul.engine.layout import Sim
from overhaul.engine.rows import event_at, has_extras, key_at

CALENDAR = 0  # where the calendar's tree begins; the other begins at `sim.ageing_tree`
_NEVER = 1e307  # infinity with a rank in it would not be a number
_ENDED = np.uint64(0)


@inlined
def _suspends(sim: Sim) -> bool:
    return has_extras(sim) and sim.suspends != 0


@inlined
def key_of(sim: Sim, time: float, rank: int) -> np.uint64:
    bits = np.float64(min(time, _NEVER)).view(np.uint64) + sim.key_offset
    return (bits & ~sim.rank_mask) | np.uint64(rank)


@inlined
def _place(sim: Sim, tree: int, slot: int, key: np.uint64) -> None:
    _play_off(sim, tree, sim.leaves + slot, key)


@inlined
def replay_above(sim: Sim, node: int) -> None:
    _play_off(sim, CALENDAR, node, key_at(sim, node).value)


@inlined
def _play_off(sim: Sim, tree: int, node: int, winner: np.uint64) -> None:
    """Up to the level that begins with the node `sim.top_level`: the root, or a stage's."""
    top = sim.top_level
    while node >= 4 * top:  # two rounds a turn, since a round costs little more than the turn
        winner = _match(sim, tree, node >> 1, _match(sim, tree, node, winner))
        node >>= 2
    if node >= 2 * top:
        winner = _match(sim, tree, node, winner)
        node >>= 1
    key_at(sim, tree + node).value = winner


@inlined
def _match(sim: Sim, tree: int, node: int, key: np.uint64) -> np.uint64:
    key_at(sim, tree + node).value = key
    rival = key_at(sim, tree + (node ^ 1)).value
    return key if key < rival else rival


@inlined
def winner_at(sim: Sim, node: int) -> np.uint64:
    return np.uint64(key_at(sim, node).value)


@compiled
def cancel(sim: Sim, slot: int) -> None:
    _place(sim, CALENDAR, slot, key_of(sim, math.inf, 0))
    if _suspends(sim):
        _place(sim, sim.ageing_tree, slot, key_of(sim, math.inf, 0))


@inlined
def schedule(sim: Sim, slot: int, time: float, rank: int) -> None:
    """Replace the slot's event by one at this calendar time."""
    if _suspends(sim):
        _place(sim, sim.ageing_tree, slot, key_of(sim, math.inf, 0))
    event_at(sim, rank).due = time
    _place(sim, CALENDAR, slot, key_of(sim, time, rank))


@inlined
def schedule_ageing(sim: Sim, slot: int, clock: float, rank: int) -> None:
    """Replace the slot's event by one at this reading of the operating clock."""
    if _suspends(sim):
        _place(sim, CALENDAR, slot, key_of(sim, math.inf, 0))
    event_at(sim, rank).due = clock
    _place(sim, sim.ageing_tree if _suspends(sim) else CALENDAR, slot, key_of(sim, clock, rank))


@inlined
def empty_queue(sim: Sim) -> None:
    for node in range(sim.n_keys):
        key_at(sim, node).value = key_of(sim, math.inf, 0)


@inlined
def earliest(sim: Sim) -> tuple[np.uint64, float]:
    """The key and the calendar time of the next event."""
    key = winner_at(sim, CALENDAR + 1)
    time = event_at(sim, rank_of(sim, key)).due
    if not _suspends(sim):
        return key, time
    ageing_key = winner_at(sim, sim.ageing_tree + 1)
    rank = rank_of(sim, ageing_key)
    if ageing_key <= key_of(sim, sim.clock, rank):
        ageing_time = sim.now  # due already, so it happens even with the clock stopped
    elif (sim.system_down and sim.pauses) or ageing_key >= key_of(sim, math.inf, 0):
        return key, time
    else:
        ageing_time = event_at(sim, rank).due + sim.paused
    ageing_key = key_of(sim, ageing_time, rank)
    return (ageing_key, ageing_time) if ageing_key < key else (key, time)


@inlined
def end_history(sim: Sim) -> None:
    """Before its horizon: once this event is settled, no other is early enough."""
    sim.end_key = _ENDED


@inlined
def has_ended(sim: Sim) -> bool:
    return bool(sim.end_key == _ENDED)


@inlined
def rank_of(sim: Sim, key: np.uint64) -> int:
    return int(np.int64(key & sim.rank_mask))


@inlined
def advance(sim: Sim, time: float) -> None:
    """Move the calendar and the operating clock on to this time."""
    time = max(time, sim.now)
    if has_extras(sim) and sim.follows_time:
        pass_time(sim, time)
    if sim.system_down:
        sim.downtime += time - sim.now
    if not _suspends(sim):
        sim.clock = time
    elif sim.system_down and sim.pauses:
        sim.paused += time - sim.now
    elif time > sim.now:
        sim.clock = max(time - sim.paused, sim.clock)
    sim.now = time
