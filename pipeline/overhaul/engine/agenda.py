"""Consequences that wait their turn within one instant, and faults that stop a history.

Nothing is on the agenda twice at once, so a ring with a place for each possible entry suffices.
Its length is a power of two, which spares a division.
"""

from overhaul.engine.compiler import compiled, inlined
from overhaul.engine.layout import FOLLOW_RULE, Row, Sim
from overhaul.engine.rows import agenda_at, link_at, order_at


@inlined
def put_on_agenda(sim: Sim, kind: int, index: int) -> None:
    entry = agenda_at(sim, sim.agenda_tail & (sim.n_agenda - 1))
    entry.kind, entry.index = kind, index
    sim.agenda_tail += 1


@compiled
def queue_orders(sim: Sim, first_link: int, last_link: int) -> None:
    for link in range(first_link, last_link):
        index = link_at(sim, link).value
        if not order_at(sim, index).queued:
            order_at(sim, index).queued = 1
            put_on_agenda(sim, FOLLOW_RULE, index)


@inlined
def take_from_agenda(sim: Sim) -> Row:
    sim.agenda_head += 1
    return agenda_at(sim, (sim.agenda_head - 1) & (sim.n_agenda - 1))


@compiled
def stop(sim: Sim, fault: int, culprit: int, accomplice: int) -> None:
    if not sim.fault:
        sim.fault, sim.culprit, sim.accomplice = fault, culprit, accomplice
    sim.events_left = 0
