"""Opening and closing a history's books: spares, crews, recurring charges and contracts."""

from overhaul.engine import layout
from overhaul.engine.compiler import compiled
from overhaul.engine.discounting import accrue, discount_downtime
from overhaul.engine.layout import NONE, Sim
from overhaul.engine.rows import (
    contract_at,
    crew_at,
    need_at,
    period_at,
    pool_at,
    tally_at,
    ticket_at,
    unit_at,
)
from overhaul.engine.spares import change_stock
from overhaul.engine.streams import restart
from overhaul.engine.tickets import book_stage


@compiled
def start_logistics(sim: Sim) -> None:
    for index in range(sim.n_tickets):
        ticket_at(sim, index).stage = layout.IDLE
    for index in range(sim.n_needs):
        restart(sim, need_at(sim, index).stream)
    for index in range(sim.n_pools):
        pool = pool_at(sim, index)
        restart(sim, pool.stream)
        pool.stock, pool.open_orders = pool.opening_stock, 0
        pool.line.first, pool.line.last, pool.line.length = NONE, NONE, 0
    for index in range(sim.n_crews):
        crew = crew_at(sim, index)
        crew.busy, crew.line.first, crew.line.last, crew.line.length = 0, NONE, NONE, 0


@compiled
def open_books(sim: Sim) -> None:
    sim.measured_since = sim.now
    for index in range(sim.n_tickets):
        ticket = ticket_at(sim, index)
        ticket.since, ticket.worth = max(ticket.since, sim.now), 1.0
    for index in range(sim.n_pools):
        pool_at(sim, index).since = sim.now
    for index in range(sim.n_contracts):
        contract = contract_at(sim, index)
        contract.next_time, tally_at(sim, contract.tally).value = contract.first_time, 1.0


@compiled
def close_books(sim: Sim) -> None:
    for index in range(sim.n_tickets):
        book_stage(sim, index)
    for index in range(sim.n_pools):
        change_stock(sim, pool_at(sim, index), 0)
    for index in range(sim.n_periods):
        period = period_at(sim, index)
        accrue(sim, period.tally, 1.0, sim.measured_since, period.every)
    for index in range(sim.n_units if sim.n_twins else 0):
        if unit_at(sim, index).down:
            discount_downtime(sim, unit_at(sim, index))
