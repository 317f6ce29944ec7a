"""Tickets waiting in line, for spares or for a crew. Each is in one line at most."""

from overhaul.engine.compiler import compiled
from overhaul.engine.layout import NONE, Row, Sim
from overhaul.engine.rows import ticket_at


@compiled
def join_line(sim: Sim, line: Row, index: int, priority: float) -> None:
    """Behind all whose priority is no lower."""
    ticket, ahead = ticket_at(sim, index), line.last
    ticket.priority = priority
    while ahead != NONE and ticket_at(sim, ahead).priority < priority:
        ahead = ticket_at(sim, ahead).ahead
    behind = line.first if ahead == NONE else ticket_at(sim, ahead).behind
    _link(sim, line, ahead, index)
    _link(sim, line, index, behind)
    line.length += 1


@compiled
def leave_line(sim: Sim, line: Row, index: int) -> None:
    ticket = ticket_at(sim, index)
    _link(sim, line, ticket.ahead, ticket.behind)
    line.length -= 1


@compiled
def _link(sim: Sim, line: Row, ahead: int, behind: int) -> None:
    if ahead == NONE:
        line.first = behind
    else:
        ticket_at(sim, ahead).behind = behind
    if behind == NONE:
        line.last = ahead
    else:
        ticket_at(sim, behind).ahead = ahead
