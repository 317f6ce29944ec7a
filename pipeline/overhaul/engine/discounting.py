"""Present values. A tally that may be priced has a twin, in which what comes later counts less."""

import math

from overhaul.engine.compiler import compiled, inlined
from overhaul.engine.layout import NONE, Row, Sim
from overhaul.engine.rows import tally_at, twin_at

_ROUNDING = 1 - 1e-11  # a time that rounding alone puts after a due date is still on it


@compiled
def worth_at(sim: Sim, time: float) -> float:
    """What an amount at this time is worth when measuring starts."""
    return math.exp(-sim.discount * max(time - sim.measured_since, 0.0)) if sim.n_twins else 1.0


@compiled
def add_present(sim: Sim, tally: int, amount: float) -> None:
    if sim.n_twins and twin_at(sim, tally).value != NONE:
        tally_at(sim, twin_at(sim, tally).value).value += amount


@compiled
def book(sim: Sim, tally: int, amount: float, worth: float) -> None:
    tally_at(sim, tally).value += amount
    add_present(sim, tally, amount * worth)


@inlined
def discount_now(sim: Sim, tally: int, amount: float) -> None:
    """For an amount whose plain tally is kept elsewhere."""
    if sim.n_twins:
        add_present(sim, tally, amount * worth_at(sim, sim.now))


@compiled
def present_span(sim: Sim, start: float, end: float) -> float:
    """The present value of one for each unit of time."""
    if sim.discount == 0:
        return end - start
    return worth_at(sim, start) * -math.expm1(-sim.discount * (end - start)) / sim.discount


@compiled
def discount_downtime(sim: Sim, unit: Row) -> None:
    add_present(sim, unit.tally + 1, present_span(sim, unit.down_since, sim.now))


@compiled
def accrue(sim: Sim, tally: int, level: float, since: float, every: float) -> None:
    """Add up a level held until now: all the time, or at those of 0, `every`, ... that it covers.

    A level that changes at one of those times counts as it is afterwards.
    """
    if every == 0:
        tally_at(sim, tally).value += level * (sim.now - since)
        add_present(sim, tally, level * present_span(sim, since, sim.now))
        return
    first = _periods_before(since, every)
    count = _periods_before(sim.now, every) - first
    tally_at(sim, tally).value += level * count
    step = sim.discount * every
    present = math.expm1(-step * count) / math.expm1(-step) if step > 0 else count
    add_present(sim, tally, level * present * worth_at(sim, first * every))


@inlined
def _periods_before(time: float, every: float) -> float:
    return -(-time * _ROUNDING / every // 1.0)
