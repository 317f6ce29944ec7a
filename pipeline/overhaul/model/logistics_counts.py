"""What is counted, priced and measured of spares, crews and the hours of a task."""

from dataclasses import dataclass, field

from overhaul.model.measure import AMOUNT, COUNTER, SHARE, Measure
from overhaul.model.model import Model
from overhaul.model.money import Cost, deferred, purchases
from overhaul.study.expressions import Constant, Name, Node, call, minus, total
from overhaul.study.quantities import FREE, Quantity
from overhaul.study.system import System, Task

WORK_TIME, IN_PLACE = ".time", ".in_place"
WAITS = ("spare_wait", "crew_wait")
# A pool's counters, in the engine's order.
_OF_A_POOL = ("claims", "claims_met", "orders", "deliveries", "used", "held", "carried")


@dataclass
class Counts:
    counters: list[str] = field(default_factory=list)
    costs: list[Cost] = field(default_factory=list)
    measures: dict[str, Measure] = field(default_factory=dict)

    def report(self, counter: str, price: Quantity | None, kind: str, unit: str = "") -> None:
        self.counters.append(counter)
        self.measures[counter] = Measure(_mean(counter), AMOUNT, unit)
        owner = counter.partition(".")[0]
        self.costs.append(Cost((price or FREE).node, counter, kind, owner))


def is_timed(task: Task, system: System) -> bool:
    return task.cost_per_time is not None or bool(system.spares or system.crews)


def has_tickets(system: System) -> bool:
    return any(is_timed(task, system) for _, _, task in system.all_tasks())


def logistics_counts(model: Model) -> Counts:
    system, counts = model.system, Counts()
    if system.spares or system.crews:
        _count_waits(system, counts)
    for owner, name, task in system.all_tasks():
        counter = name if owner is None else f"{owner}.{name}"
        if is_timed(task, system):
            counts.report(counter + WORK_TIME, task.cost_per_time, "work", "{}")
        if task.in_place:
            counts.report(counter + IN_PLACE, task.in_place.cost, "in_place")
    for name in sorted(system.spares):
        _count_pool(model, name, counts)
    for name, crew in sorted(system.crews.items()):
        counts.counters.append(f"{name}.busy")
        capacity = call("*", crew.count.node, _mean("span"))
        used = call("/", _mean(f"{name}.busy"), capacity)
        counts.measures[f"{name}.utilisation"] = Measure(used, SHARE)
    return counts


def _count_waits(system: System, counts: Counts) -> None:
    exists = dict(zip(WAITS, (system.spares, system.crews), strict=True))
    for wait in filter(exists.get, WAITS):
        all_units = total([_mean(f"{name}.{wait}") for name in sorted(system.components)])
        counts.measures[wait] = Measure(all_units, AMOUNT, "{}")
    for name, component in sorted(system.components.items()):
        for wait in WAITS:  # the engine's two, in its order
            if exists[wait]:
                counts.report(f"{name}.{wait}", getattr(component, f"{wait}_cost"), wait, "{}")
            else:
                counts.counters.append(f"{name}.{wait}")


def _count_pool(model: Model, name: str, counts: Counts) -> None:
    pool = model.system.spares[name]
    counts.counters += [f"{name}.{what}" for what in _OF_A_POOL]
    claims = _mean(f"{name}.claims")
    for what in ("claims", "orders", "deliveries", "used"):
        counts.measures[f"{name}.{what}"] = Measure(_mean(f"{name}.{what}"), AMOUNT)
    unmet = minus(claims, _mean(f"{name}.claims_met"))
    short = call("/", unmet, call("max", claims, Constant(1e-300)))  # so that no claim gives 1
    counts.measures[f"{name}.fill_rate"] = Measure(minus(Constant(1), short), SHARE)
    mean_stock = call("/", _mean(f"{name}.held"), _mean("span"))
    counts.measures[f"{name}.mean_stock"] = Measure(mean_stock, AMOUNT)
    order_cost = deferred(pool.order_cost.node, pool.paid_after, model.system)
    counts.costs += [
        *purchases(model, name, pool.price.node, "spares", name),
        Cost(order_cost, f"{name}.orders", "orders", name),
        Cost(pool.carrying_cost.node, f"{name}.carried", "carrying", name),
    ]


def _mean(counter: str) -> Node:
    return Name(COUNTER + counter)
