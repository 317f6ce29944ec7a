"""Consequences that wait their turn within one instant, and faults that stop a history.

Nothing is on the agenda twice at once, so a ring with a place for each possible entry suffices.
"""

from overhaul.engine.compiler import agenda_at, compiled
from overhaul.engine.layout import Row, Sim


@compiled
def put_on_agenda(sim: Sim, kind: int, index: int) -> None:
    entry = agenda_at(sim, sim.agenda_tail % sim.n_agenda)
    entry.kind, entry.index = kind, index
    sim.agenda_tail += 1


@compiled
def take_from_agenda(sim: Sim) -> Row:
    sim.agenda_head += 1
    return agenda_at(sim, (sim.agenda_head - 1) % sim.n_agenda)


@compiled
def stop(sim: Sim, fault: int, culprit: int, accomplice: int) -> None:
    if not sim.fault:
        sim.fault, sim.culprit, sim.accomplice = fault, culprit, accomplice
    sim.events_left = 0
