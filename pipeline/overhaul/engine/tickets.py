"""A task's way from its call to its end: it waits for spares, then for a crew, and then works.

Each unit has a ticket. The members of a job go through every stage together, behind the ticket of
the first of them, their leader.
"""

import math

from overhaul.engine import layout
from overhaul.engine.agenda import put_on_agenda
from overhaul.engine.compiler import compiled
from overhaul.engine.discounting import book, worth_at
from overhaul.engine.layout import AT_WORK, AWAITS_CREW, AWAITS_SPARE, CALLED, NONE, Row, Sim
from overhaul.engine.lines import join_line, leave_line
from overhaul.engine.queue import schedule
from overhaul.engine.recovery import take_on_delayed_work
from overhaul.engine.rows import crew_at, need_at, pool_at, tally_at, task_at, ticket_at, unit_at
from overhaul.engine.spares import change_stock, receive, reorder
from overhaul.engine.streams import uniform
from overhaul.engine.trace import note, note_resource


@compiled
def open_ticket(sim: Sim, unit: Row, duration: float) -> None:
    """For the task that the unit has just been put under."""
    ticket, need = ticket_at(sim, unit.index), need_at(sim, unit.task)
    ticket.task, ticket.stage, ticket.duration = unit.task, CALLED, duration
    ticket.since, ticket.worth = sim.now, worth_at(sim, sim.now)
    ticket.leader, ticket.next_member = unit.index, NONE
    ticket.spare, ticket.spares_missing, ticket.last_noted = layout.NO_SPARE, 0, 0
    is_job = task_at(sim, unit.task).is_job
    ticket.share_tally = need.share_tally if is_job else NONE
    if is_job and need.call == sim.orders_started:
        last = ticket_at(sim, need.last_member)
        ticket.leader, last.next_member = last.leader, unit.index
    elif not ticket.queued:
        ticket.queued = 1  # it proceeds once all the members have made their claims
        put_on_agenda(sim, layout.PROCEED, unit.index)
    need.call, need.last_member = sim.orders_started, unit.index
    schedule(sim, unit.slot, math.inf, unit.index)
    if ticket.pool == NONE or unit.effect != layout.REPLACE:
        return
    if need.in_place > 0 and uniform(sim, need.stream) < need.in_place:
        book(sim, need.in_place_tally, 1.0, ticket.worth)
        note(sim, layout.IN_PLACE, unit.index, unit.task, NONE)
    else:
        _claim(sim, pool_at(sim, ticket.pool), unit.index)


@compiled
def _claim(sim: Sim, pool: Row, index: int) -> None:
    ticket = ticket_at(sim, index)
    tally_at(sim, pool.tally + layout.CLAIMS).value += 1
    tally_at(sim, pool.tally + layout.CLAIMS_MET).value += pool.stock > 0
    ticket.spare = layout.SPARE_CLAIMED
    ticket_at(sim, ticket.leader).spares_missing += 1
    join_line(sim, pool.line, index, 0.0)
    _hand_out(sim, pool)
    reorder(sim, pool)


@compiled
def on_delivery(sim: Sim, pool: Row) -> None:
    receive(sim, pool)
    _hand_out(sim, pool)


@compiled
def _hand_out(sim: Sim, pool: Row) -> None:
    while pool.stock > 0 and pool.line.length > 0:
        index = pool.line.first
        ticket = ticket_at(sim, index)
        leave_line(sim, pool.line, index)
        change_stock(sim, pool, -1)
        ticket.spare = layout.SPARE_IN_HAND
        note_resource(sim, layout.SPARE_TAKEN, index, ticket.task, pool.resource, pool.stock)
        leader = ticket_at(sim, ticket.leader)
        leader.spares_missing -= 1
        if leader.spares_missing == 0 and leader.stage == AWAITS_SPARE:
            _seek_crew(sim, ticket.leader)


@compiled
def proceed(sim: Sim, index: int) -> None:
    ticket = ticket_at(sim, index)
    ticket.queued = 0
    if ticket.stage != CALLED or ticket.leader != index:
        return  # a job took the unit over meanwhile
    if ticket.spares_missing:
        _enter_stage(sim, index, AWAITS_SPARE)
        _note_members(sim, index, layout.WAITS_FOR_SPARE, NONE, 0)
    else:
        _seek_crew(sim, index)


@compiled
def _seek_crew(sim: Sim, index: int) -> None:
    need = need_at(sim, ticket_at(sim, index).task)
    if need.crew == NONE:
        _begin_work(sim, index, NONE, 0)
        return
    _enter_stage(sim, index, AWAITS_CREW)
    join_line(sim, crew_at(sim, need.crew).line, index, need.priority)
    _call_for_dispatch(sim, crew_at(sim, need.crew))


@compiled
def _call_for_dispatch(sim: Sim, crew: Row) -> None:
    """An event, so that all who come free or are called together are there to choose from."""
    if crew.line.length:
        schedule(sim, crew.slot, sim.now, crew.rank)


@compiled
def dispatch(sim: Sim, crew: Row) -> None:
    schedule(sim, crew.slot, math.inf, crew.rank)
    while crew.busy < crew.count and crew.line.length > 0:
        index = crew.line.first
        leave_line(sim, crew.line, index)
        crew.busy += 1
        _begin_work(sim, index, crew.resource, crew.busy)
    index = crew.line.first if sim.n_trace else NONE
    while index != NONE:
        if ticket_at(sim, index).last_noted != layout.WAITS_FOR_CREW:
            _note_members(sim, index, layout.WAITS_FOR_CREW, crew.resource, crew.busy)
        index = ticket_at(sim, index).behind


@compiled
def _begin_work(sim: Sim, leader: int, resource: int, busy: int) -> None:
    _enter_stage(sim, leader, AT_WORK)
    duration = ticket_at(sim, leader).duration
    until_done = take_on_delayed_work(sim, duration) if sim.n_phases else duration
    index = leader
    while index != NONE:
        schedule(sim, unit_at(sim, index).slot, sim.now + until_done, index)
        ticket = ticket_at(sim, index)
        ticket.since += until_done - duration  # its turn may come later
        if ticket.spare == layout.SPARE_IN_HAND:
            tally_at(sim, pool_at(sim, ticket.pool).tally + layout.SPARES_USED).value += 1
        index = ticket.next_member
    if resource != NONE or ticket_at(sim, leader).last_noted:
        _note_members(sim, leader, layout.WORK_BEGAN, resource, busy)


@compiled
def close_ticket(sim: Sim, index: int) -> None:
    """The task has ended or is dropped. A spare goes back unless the work had begun."""
    ticket = ticket_at(sim, index)
    stage, crew = ticket.stage, need_at(sim, ticket.task).crew
    book_stage(sim, index)
    ticket.stage = layout.IDLE
    if stage == AWAITS_CREW:
        leave_line(sim, crew_at(sim, crew).line, index)
    elif stage == AT_WORK and crew != NONE and ticket.leader == index:
        crew_at(sim, crew).busy -= 1
        _call_for_dispatch(sim, crew_at(sim, crew))
    if stage == AT_WORK or ticket.spare == layout.NO_SPARE:
        return
    pool = pool_at(sim, ticket.pool)
    if ticket.spare == layout.SPARE_CLAIMED:
        leave_line(sim, pool.line, index)
        return
    change_stock(sim, pool, 1)
    note_resource(sim, layout.SPARE_RETURNED, index, ticket.task, pool.resource, pool.stock)
    _hand_out(sim, pool)


@compiled
def _enter_stage(sim: Sim, index: int, stage: int) -> None:
    while index != NONE:
        book_stage(sim, index)
        ticket_at(sim, index).stage = stage
        index = ticket_at(sim, index).next_member


@compiled
def book_stage(sim: Sim, index: int) -> None:
    """Every hour of a task is discounted from its call. A job's work counts once."""
    ticket = ticket_at(sim, index)
    spent, ticket.since = max(sim.now - ticket.since, 0.0), max(ticket.since, sim.now)
    if ticket.stage in (AWAITS_SPARE, AWAITS_CREW):
        book(sim, ticket.wait_tally + (ticket.stage == AWAITS_CREW), spent, ticket.worth)
    if ticket.stage == AT_WORK and ticket.share_tally != NONE:
        book(sim, ticket.share_tally, spent, ticket.worth)
    if ticket.stage == AT_WORK and ticket.leader == index:
        need = need_at(sim, ticket.task)
        if need.work_tally != NONE:
            book(sim, need.work_tally, spent, ticket.worth)
        if need.crew != NONE:
            tally_at(sim, crew_at(sim, need.crew).tally).value += spent


@compiled
def _note_members(sim: Sim, index: int, what: int, resource: int, level: int) -> None:
    while sim.n_trace and index != NONE:
        ticket_at(sim, index).last_noted = what
        note_resource(sim, what, index, unit_at(sim, index).task, resource, level)
        index = ticket_at(sim, index).next_member
