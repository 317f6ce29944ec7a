"""The tables for spares, crews, money and contracts."""

import math

from overhaul import limits
from overhaul.engine.layout import NONE
from overhaul.model.draft import Draft, stream
from overhaul.model.laws import law_row
from overhaul.model.logistics_counts import IN_PLACE, WORK_TIME, has_tickets
from overhaul.model.money import PRESENT, periods_of
from overhaul.model.resources import most_open_orders, reorder_level, resources_of
from overhaul.study.expressions import evaluate
from overhaul.study.system import Task

_MOST_CREWS = 2**31 - 1  # more than there are units to work on


def add_logistics(draft: Draft) -> None:
    system = draft.model.system
    _add_pools(draft)
    for name, crew in sorted(system.crews.items()):
        draft.add(
            "crews",
            count=min(round(crew.count.at(draft.point)), _MOST_CREWS),
            tally=draft.ledger.counters[f"{name}.busy"],
            resource=draft.labels.resources.index(name),
        )
    if has_tickets(system):
        _add_tickets(draft)


def _add_pools(draft: Draft) -> None:
    system, point, shipments = draft.model.system, draft.point, 0
    for index, (name, pool) in enumerate(sorted(system.spares.items())):
        most = round(float(evaluate(most_open_orders(system, pool), point)))
        room = min(max(most, 1), limits.OPEN_ORDERS)
        draft.add(
            "pools",
            resource=index,
            tally=draft.ledger.counters[f"{name}.claims"],
            opening_stock=round(pool.stock.at(point)),
            level=round(float(evaluate(reorder_level(pool), point))),
            quantity=round(pool.order_quantity.at(point)),
            every=pool.carrying_every.at(point) if pool.carrying_every else 0.0,
            lead_time=law_row(pool.lead_time, point),
            stream=stream(name, "lead time"),
            first_shipment=shipments,
            last_shipment=shipments + room,
        )
        shipments += room


def _add_tickets(draft: Draft) -> None:
    system, counters, point = draft.model.system, draft.ledger.counters, draft.point
    resources = resources_of(draft.model)
    for name, units in draft.units.items():
        pool = draft.resources.get(resources.pools.get(name, ""), NONE)
        for _ in units:
            draft.add("tickets", pool=pool, wait_tally=counters.get(f"{name}.spare_wait", NONE))
    for unit, name in draft.tasks:  # in the order of their rows
        if unit == NONE:
            owner, counter = None, name
            task: Task = system.jobs[name]
            draws = stream(name, "in place")
        else:
            owner = draft.labels.components[draft.rows["units"][unit]["component"]]
            task, counter = system.components[owner].tasks[name], f"{owner}.{name}"
            draws = stream(owner, unit - draft.first_units[owner], name, "in place")
        draft.add(
            "needs",
            crew=draft.resources.get(resources.crews.get((owner, name), ""), NONE),
            priority=task.priority.at(point) if task.priority else 0.0,
            work_tally=counters.get(counter + WORK_TIME, NONE),
            in_place=task.in_place.share.at(point) if task.in_place else 0.0,
            in_place_tally=counters.get(counter + IN_PLACE, NONE),
            stream=draws,
        )


def add_books(draft: Draft) -> None:
    counters, point = draft.ledger.counters, draft.point
    for counter, every in periods_of(draft.model).items():
        draft.add("periods", tally=counters[counter], every=every.at(point))
    for counter in counters if draft.model.system.discount else ():
        draft.add("twins", value=counters.get(PRESENT + counter, NONE))
    for counter, times in draft.ledger.requested.contracts.items():
        judged = sorted(float(evaluate(time, point)) for time in times)
        draft.add("contracts", tally=counters[counter], **draft.add_times(judged))


def force_of_discount(draft: Draft) -> float:
    discount = draft.model.system.discount
    if discount is None:
        return 0.0
    return math.log1p(discount.rate.at(draft.point)) / discount.per.at(draft.point)
