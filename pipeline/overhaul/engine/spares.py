"""A pool of spares: its shelf, and the orders on their way to it."""

import math

from overhaul.engine import layout
from overhaul.engine.agenda import stop
from overhaul.engine.compiler import compiled
from overhaul.engine.discounting import accrue, book, worth_at
from overhaul.engine.laws import time_exceeded
from overhaul.engine.layout import NONE, Row, Sim
from overhaul.engine.queue import schedule
from overhaul.engine.rows import shipment_at, tally_at
from overhaul.engine.streams import uniform
from overhaul.engine.trace import note_resource


@compiled
def change_stock(sim: Sim, pool: Row, change: int) -> None:
    accrue(sim, pool.tally + layout.STOCK_HELD, float(pool.stock), pool.since, 0.0)
    accrue(sim, pool.tally + layout.STOCK_CARRIED, float(pool.stock), pool.since, pool.every)
    pool.stock, pool.since = pool.stock + change, sim.now


@compiled
def reorder(sim: Sim, pool: Row) -> None:
    """As many orders as lift the stock, with those on order and less those claimed, high enough."""
    while pool.quantity and (
        pool.stock + pool.open_orders * pool.quantity - pool.line.length <= pool.level
    ):
        if pool.first_shipment + pool.open_orders == pool.last_shipment:
            stop(sim, layout.TOO_MANY_ORDERS, pool.resource, NONE)
            return
        lead_time = time_exceeded(pool.lead_time, uniform(sim, pool.stream))
        _await_shipment(sim, pool, sim.now + lead_time)
        book(sim, pool.tally + layout.ORDERS, 1.0, worth_at(sim, sim.now))
        note_resource(sim, layout.ORDERED, NONE, NONE, pool.resource, pool.stock)


@compiled
def receive(sim: Sim, pool: Row) -> None:
    _drop_first_shipment(sim, pool)
    change_stock(sim, pool, pool.quantity)
    tally_at(sim, pool.tally + layout.DELIVERIES).value += 1
    note_resource(sim, layout.DELIVERED, NONE, NONE, pool.resource, pool.stock)


@compiled
def _await_shipment(sim: Sim, pool: Row, due: float) -> None:
    """Orders can overtake each other, so their due times are kept in a binary heap."""
    heap, place = pool.first_shipment, pool.open_orders
    pool.open_orders += 1
    while place > 0 and shipment_at(sim, heap + (place - 1) // 2).value > due:
        shipment_at(sim, heap + place).value = shipment_at(sim, heap + (place - 1) // 2).value
        place = (place - 1) // 2
    shipment_at(sim, heap + place).value = due
    _queue_delivery(sim, pool)


@compiled
def _drop_first_shipment(sim: Sim, pool: Row) -> None:
    pool.open_orders -= 1
    heap, place = pool.first_shipment, 0
    due = shipment_at(sim, heap + pool.open_orders).value
    while 2 * place + 1 < pool.open_orders:
        left = 2 * place + 1
        # The place just given up still holds `due`, so it may be compared but never moves up.
        is_right = shipment_at(sim, heap + left + 1).value < shipment_at(sim, heap + left).value
        child = left + 1 if is_right else left
        if shipment_at(sim, heap + child).value >= due:
            break
        shipment_at(sim, heap + place).value = shipment_at(sim, heap + child).value
        place = child
    shipment_at(sim, heap + place).value = due
    _queue_delivery(sim, pool)


@compiled
def _queue_delivery(sim: Sim, pool: Row) -> None:
    due = shipment_at(sim, pool.first_shipment).value if pool.open_orders else math.inf
    schedule(sim, pool.slot, due, pool.rank)
