"""Lives and durations, drawn several at a time.

Drawn one by one, each event waits for a logarithm. Drawn together, the common laws are inverted
four at once, at a third of the cost. The n-th draw is the same however they are grouped.
"""

import math

from overhaul.engine.compiler import compiled, inlined
from overhaul.engine.elementary import exp, log
from overhaul.engine.laws import time_exceeded
from overhaul.engine.layout import DRAWS_AHEAD, EXPONENTIAL, UNIFORM, WEIBULL, Row, Sim
from overhaul.engine.rows import draw_at
from overhaul.engine.streams import fill_draws


@inlined
def restock(supply: Row) -> None:
    """Begin a history, expecting it to take as many draws as the last one did."""
    supply.expected, supply.drawn = supply.drawn - int(supply.last - supply.next), 0
    supply.next = supply.last


@inlined
def take(sim: Sim, supply: Row, law: Row, stream: Row) -> float:
    if supply.next == supply.last:
        _refill(sim, supply, law, stream)
    draw = supply.upcoming
    supply.next += 1
    supply.upcoming = draw_at(sim, supply.next).value  # fetched now, while nothing waits for it
    return draw


@compiled
def _refill(sim: Sim, supply: Row, law: Row, stream: Row) -> None:
    first = supply.first
    count = min(max(supply.expected - supply.drawn, 1 + supply.drawn // 8), DRAWS_AHEAD)
    is_common = law.kind in (EXPONENTIAL, WEIBULL, UNIFORM)
    if is_common:
        count = (count + 3) & ~3
    fill_draws(sim, stream, first, count)
    if is_common:
        _invert_in_fours(sim, law, first, count >> 2)
    else:
        for row in range(first, first + count):
            u = draw_at(sim, row).value
            draw_at(sim, row).value = math.inf if u < supply.skip_below else time_exceeded(law, u)
    supply.drawn += count
    supply.next, supply.last, supply.upcoming = first, first + count, draw_at(sim, first).value


@inlined
def _invert_in_fours(sim: Sim, law: Row, first: int, fours: int) -> None:
    """`time_exceeded`, as one loop for each law: the compiler widens a loop that has no choice."""
    a, b, c, count = law.a, law.b, law.c, 4 * fours
    if law.kind == EXPONENTIAL:
        for index in range(count):
            draw = draw_at(sim, first + index)
            draw.value = -a * log(draw.value)
    elif law.kind == WEIBULL and b == 0.5:
        for index in range(count):
            draw = draw_at(sim, first + index)
            draw.value = c + a * math.sqrt(-log(draw.value))
    elif law.kind == WEIBULL:
        for index in range(count):
            draw = draw_at(sim, first + index)
            draw.value = c + a * exp(b * log(-log(draw.value)))
    else:
        for index in range(count):
            draw = draw_at(sim, first + index)
            draw.value = b - (b - a) * draw.value
