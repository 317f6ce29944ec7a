"""Cost as price times count: of which kind, whose, and at what present value."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from overhaul.errors import StudyError, unknown
from overhaul.model.measure import AMOUNT, ANY, COUNTER, Measure
from overhaul.model.model import Model
from overhaul.study.expressions import Call, Constant, Name, Node, call, to_text, total
from overhaul.study.quantities import Quantity, Requirement
from overhaul.study.system import System

PRESENT = "present value of "
"""Begins the name of a counter's discounted twin."""
SYSTEM = "system"
_ZERO, _ONE = Constant(0), Constant(1)


@dataclass(frozen=True)
class Cost:
    price: Node
    counter: str | None
    """None for what is paid once, at the start."""
    kind: str
    owner: str
    may_be_credit: bool = False


def measure_of(costs: Iterable[Cost], system: System) -> Measure:
    prefix = COUNTER + PRESENT if system.discount else COUNTER
    costs = [cost for cost in costs if cost.price != _ZERO]
    terms = [
        c.price if c.counter is None else call("*", c.price, Name(prefix + c.counter))
        for c in costs
    ]
    no_credits = all(_cannot_be_negative(c.price) and not c.may_be_credit for c in costs)
    return Measure(total(terms), AMOUNT if no_credits else ANY)


def _cannot_be_negative(price: Node) -> bool:
    if isinstance(price, Constant):
        return not isinstance(price.value, str) and price.value >= 0  # text is refused later
    return (
        isinstance(price, Call)
        and price.function == "*"
        and all(map(_cannot_be_negative, price.arguments))
    )


def breakdown(name: str, by: str, costs: Iterable[Cost], system: System) -> dict[str, Measure]:
    """A part whose prices are 0 is listed too, so that no name comes and goes with a price."""
    parts: dict[str, list[Cost]] = {}
    for cost in costs:
        parts.setdefault(cost.kind if by == "kind" else cost.owner, []).append(cost)
    return {f"{name}.{part}": measure_of(parts[part], system) for part in sorted(parts)}


def periods_of(model: Model) -> dict[str, Quantity]:
    """The counters of recurring charges. A cycle needs none, since only its rates mean anything."""
    periods = (c.every for c in model.system.charges.values() if not model.simulation.cycle)
    return dict(sorted({_periods(every): every for every in periods if every}.items()))


def _periods(every: Quantity) -> str:
    return f"periods of {to_text(every.node)}"


def purchases(model: Model, pool: str, price: Node, kind: str, owner: str) -> Iterator[Cost]:
    """The opening stock, unless it is bought before the span measured, and then each order."""
    spec = model.system.spares[pool]
    is_measured = call("==", model.simulation.warm_up.node, _ZERO)
    yield Cost(call("*", call("*", price, spec.stock.node), is_measured), None, kind, owner)
    each_order = call("*", price, spec.order_quantity.node)
    yield Cost(deferred(each_order, spec.paid_after, model.system), f"{pool}.orders", kind, owner)


def deferred(price: Node, delay: Quantity | None, system: System) -> Node:
    if delay is None or system.discount is None or price == _ZERO:
        return price
    periods = call("/", delay.node, system.discount.per.node)
    return call("/", price, call("^", call("+", _ONE, system.discount.rate.node), periods))


def costs_of_charges(model: Model) -> Iterator[Cost]:
    for name, charge in sorted(model.system.charges.items()):
        price = deferred(charge.cost.node, charge.paid_after, model.system)
        if charge.per_spare is not None:
            yield from purchases(model, charge.per_spare, charge.cost.node, "spares", name)
        elif charge.every is None:
            yield Cost(price, None, "one_off", name)
        elif model.simulation.cycle:
            yield Cost(call("/", price, charge.every.node), "span", "recurring", name)
        else:
            yield Cost(price, _periods(charge.every), "recurring", name)


def check_money(model: Model) -> None:
    system, in_cycles = model.system, "has no meaning with 'horizon: cycle', which is for rates"
    if system.discount and model.simulation.cycle:
        raise StudyError(in_cycles, "system.discount")
    for name, charge in system.charges.items():
        key = f"system.charges.{name}"
        if charge.per_spare is None:
            if charge.every is None and model.simulation.cycle:
                raise StudyError(f"a one-off charge {in_cycles}", key)
        elif charge.every or charge.paid_after:
            cause = "does not go with 'per_spare', which is paid when the spare is"
            raise StudyError(cause, f"{key}.{'every' if charge.every else 'paid_after'}")
        elif charge.per_spare not in system.spares:
            cause = unknown(charge.per_spare, system.spares, "not a pool under system.spares")
            raise StudyError(cause, f"{key}.per_spare")
    delays = [x.paid_after for x in system.spares.values()]
    for delay in [*delays, *(charge.paid_after for charge in system.charges.values())]:
        if delay and not system.discount:
            raise StudyError("changes nothing without a system.discount", delay.key)


def money_requirements(model: Model) -> Iterator[Requirement]:
    for name, charge in model.system.charges.items():
        if charge.every is None and charge.per_spare is None:
            yield Requirement(
                call("==", model.simulation.warm_up.node, _ZERO),
                f"system.charges.{name}",
                "a one-off charge falls at time 0, which simulation.warm_up leaves out",
            )
