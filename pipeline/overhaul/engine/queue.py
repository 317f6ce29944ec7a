"""The pending events: one slot for each unit, clock and standby group, in a tournament tree.

A key is a time's bits, rounded, with the event's rank in the lowest. A match is then one integer
minimum without a branch, and times that differ by rounding alone (0.1 * 3 and 0.3) count as
simultaneous and go in order of rank.

Where ageing stops while the system is down, failures and alarms wait in a second tree, on the
operating clock, so that stopping the clock costs the same however many units there are.
"""

import math

import numpy as np

from overhaul.engine.compiler import due_at, event_at, inlined, key_at
from overhaul.engine.layout import Sim

CALENDAR = 0  # where the calendar's tree begins; the other begins at `sim.ageing_tree`


@inlined
def key_of(sim: Sim, time: float, rank: int) -> np.uint64:
    bits = np.float64(time).view(np.uint64) + (sim.rank_mask >> np.uint64(1))
    return (bits & ~sim.rank_mask) | np.uint64(rank)


@inlined
def _place(sim: Sim, tree: int, slot: int, key: np.uint64) -> None:
    node = sim.leaves + slot
    while node > 1:
        key_at(sim, tree + node).value = key
        key = min(key, key_at(sim, tree + (node ^ 1)).value)
        node >>= 1
    key_at(sim, tree + 1).value = key


@inlined
def schedule(sim: Sim, slot: int, time: float, rank: int) -> None:
    """Replace the slot's event by one at this calendar time."""
    if sim.suspends:
        _place(sim, sim.ageing_tree, slot, key_of(sim, math.inf, 0))
    due_at(sim, slot).value = time
    _place(sim, CALENDAR, slot, key_of(sim, time, rank))


@inlined
def schedule_ageing(sim: Sim, slot: int, clock: float, rank: int) -> None:
    """Replace the slot's event by one at this reading of the operating clock."""
    if sim.suspends:
        _place(sim, CALENDAR, slot, key_of(sim, math.inf, 0))
    due_at(sim, slot).value = clock
    _place(sim, sim.ageing_tree, slot, key_of(sim, clock, rank))


@inlined
def empty_queue(sim: Sim) -> None:
    for node in range(sim.n_keys):
        key_at(sim, node).value = key_of(sim, math.inf, 0)


@inlined
def earliest(sim: Sim) -> tuple[np.uint64, float]:
    """The key and the calendar time of the next event."""
    key = key_at(sim, CALENDAR + 1).value
    time = due_at(sim, event_at(sim, rank_of(sim, key)).slot).value
    if not sim.suspends:
        return key, time
    ageing_key = key_at(sim, sim.ageing_tree + 1).value
    rank = rank_of(sim, ageing_key)
    if ageing_key <= key_of(sim, sim.clock, rank):
        ageing_time = sim.now  # due already, so it happens even with the clock stopped
    elif sim.system_down or ageing_key >= key_of(sim, math.inf, 0):
        return key, time
    else:
        ageing_time = due_at(sim, event_at(sim, rank).slot).value + sim.paused
    ageing_key = key_of(sim, ageing_time, rank)
    return (ageing_key, ageing_time) if ageing_key < key else (key, time)


@inlined
def rank_of(sim: Sim, key: np.uint64) -> int:
    return int(np.int64(key & sim.rank_mask))


@inlined
def advance(sim: Sim, time: float) -> None:
    """Move the calendar and the operating clock on to this time."""
    time = max(time, sim.now)
    down_for = (time - sim.now) * sim.system_down
    sim.downtime += down_for
    if not sim.suspends:
        sim.clock = time
    elif sim.system_down:
        sim.paused += down_for
    elif time > sim.now:
        sim.clock = max(time - sim.paused, sim.clock)
    sim.now = time
