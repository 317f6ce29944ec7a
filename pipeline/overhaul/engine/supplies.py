"""Lives and durations, drawn several at a time.

Drawn one by one, each event waits for a logarithm; drawn together, they overlap in the processor.
The n-th draw is the same however they are grouped.
"""

import math

from overhaul.engine.compiler import compiled, inlined, pick_at
from overhaul.engine.laws import time_exceeded
from overhaul.engine.layout import DRAWS_AHEAD, Row, Sim
from overhaul.engine.streams import uniform


@inlined
def restock(supply: Row) -> None:
    """Begin a history, expecting it to take as many draws as the last one did."""
    supply.expected, supply.drawn, supply.left = supply.drawn - int(supply.left), 0, 0


@inlined
def take(sim: Sim, supply: Row, law: Row, stream: Row) -> float:
    if supply.left == 0:
        _refill(sim, supply, law, stream)
    draw = supply.upcoming
    supply.left -= 1
    supply.upcoming = supply.ahead[supply.left - 1]  # fetched now, while nothing waits for it
    return draw


@compiled
def _refill(sim: Sim, supply: Row, law: Row, stream: Row) -> None:
    wanted = max(supply.expected - supply.drawn, 1 + supply.drawn // 8)
    supply.left = count = min(wanted, DRAWS_AHEAD)
    supply.drawn += count
    needed = 0
    for index in range(count - 1, -1, -1):
        u = uniform(stream)
        supply.ahead[index] = math.inf
        # Listed always and kept only if it is needed: a branch here would be a coin toss.
        pick = pick_at(sim, needed)
        pick.index, pick.u = index, u
        needed += u >= supply.skip_below
    for position in range(needed):
        pick = pick_at(sim, position)
        supply.ahead[pick.index] = time_exceeded(law, pick.u)
    supply.upcoming = supply.ahead[count - 1]
