"""Formulas that read the system's state: guards, hazard factors, and prices that vary.

Once bound, a reading is a name that begins with `@`, which no name of the user's does.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import Literal

from overhaul.engine import layout as op
from overhaul.errors import StudyError, unknown
from overhaul.space import Point
from overhaul.study.expressions import (
    Call,
    Constant,
    Name,
    Node,
    call,
    evaluate,
    names_in,
    substitute,
    total,
)
from overhaul.study.quantities import Quantity
from overhaul.study.scope import Scope, at_key

Reach = Literal["counts", "system", "unit"]
"""What a formula may read: counts of units; also clocks and named units; also its own unit."""

_CLOCKS = {"time": op.TIME, "cycle_time": op.CYCLE_TIME}
_OF_ONE_UNIT = {"age": op.AGE, "repairs": op.REPAIRS, "services": op.SERVICES}
_OF_OWN_UNIT = _OF_ONE_UNIT | {"failed": op.IS_FAILED, "working": op.IS_WORKING}
STATE_WORDS = frozenset(_CLOCKS | _OF_OWN_UNIT)
_COUNTS = {"failed": op.COUNT_FAILED, "down": op.COUNT_DOWN, "working": op.COUNT_WORKING}
_OF_RESOURCES = {"stock": op.STOCK, "free": op.FREE_CREWS}
_CODES = {
    "negate": op.NEGATE, "not": op.NOT, "sqrt": op.SQRT, "exp": op.EXP, "log": op.LOG,
    "abs": op.ABS, "floor": op.FLOOR, "ceil": op.CEIL, "+": op.ADD, "*": op.MULTIPLY,
    "/": op.DIVIDE, "^": op.POWER, "min": op.MIN, "max": op.MAX, "<": op.LESS,
    "<=": op.LESS_OR_EQUAL, "==": op.EQUAL, "and": op.AND, "or": op.OR, "if": op.CHOOSE,
}  # fmt: skip


def bound_with_state(
    quantity: Quantity,
    key: str,
    scope: Scope,
    counts: Mapping[str, Quantity],
    resources: Collection[str],
    reach: Reach,
) -> Quantity:
    """`resources` are the readings of the pools and crews, such as `shelf.stock`."""
    resources = () if reach == "counts" else resources
    words = {"counts": {}, "system": _CLOCKS, "unit": _CLOCKS | _OF_OWN_UNIT}[reach]
    attributes = _COUNTS if reach == "counts" else _COUNTS | _OF_ONE_UNIT

    def meaning_of(name: str) -> Node:
        if name in words and name in scope.names and quantity.role != "price":
            raise StudyError(
                f"{name!r} is the unit's state here; give your own {name} another name"
            )
        if name in scope.names:
            return scope.meaning_of(name)
        owner, _, attribute = name.partition(".")
        if name in words or name in resources:
            return Name(f"@{name}")
        if owner in counts and attribute in attributes:
            if attribute in _OF_ONE_UNIT and not counts[owner].is_constant(1):
                raise StudyError(f"{owner!r} has several copies, so {name} could be any of them")
            return Name(f"@{name}")
        if owner == "system" and attribute in _COUNTS:
            return total([Name(f"@{each}.{attribute}") for each in sorted(counts)])
        owners = [owner] if owner in counts else [*counts, "system"]
        readings = (
            f"{each}.{attribute}"
            for each in owners[-200:]
            for attribute in (attributes if each in counts else _COUNTS)
        )
        raise StudyError(
            unknown(name, [*scope.names, *words, *resources, *readings], "unknown here")
        )

    with at_key(key):
        return replace(quantity, node=substitute(quantity.node, meaning_of), key=key)


def reads_state(node: Node) -> bool:
    return not isinstance(node, Constant) and any(n.startswith("@") for n in names_in(node))


def counted_components(node: Node) -> set[str]:
    """The components whose numbers of failed, down or working units the formula reads."""
    parts = (name[1:].partition(".") for name in names_in(node) if name.startswith("@"))
    return {owner for owner, _, attribute in parts if attribute in _COUNTS}


def price_terms(price: Node) -> list[tuple[Node, Node | None]]:
    """The price as a sum of coefficient times weight, where only the weight reads the state.

    The engine adds up the weights, so a coefficient can change without a new simulation.
    """
    if not reads_state(price):
        return [(price, None)]
    if isinstance(price, Call):
        first, last = price.arguments[0], price.arguments[-1]
        if price.function == "+":
            return [term for part in price.arguments for term in price_terms(part)]
        if price.function == "negate":
            return [(call("negate", factor), weight) for factor, weight in price_terms(first)]
        if price.function in ("*", "/") and not reads_state(last):
            return [(call(price.function, a, last), weight) for a, weight in price_terms(first)]
        if price.function == "*" and not reads_state(first):
            return [(call("*", first, factor), weight) for factor, weight in price_terms(last)]
        if price.function == "if":
            sides = zip((first, call("not", first)), price.arguments[1:], strict=True)
            return [
                (factor, call("if", condition, weight or Constant(1), Constant(0)))
                for condition, side in sides
                for factor, weight in price_terms(side)
            ]
    return [(Constant(1), price)]


def steps_of(
    node: Node,
    point: Point,
    rows: Mapping[str, int],
    first_units: Mapping[str, int],
    as_known: bool,
) -> Iterator[tuple[int, int, float]]:
    """The formula in postfix order, as the engine's (code, index, value).

    `rows` are those of the components, pools and crews. `as_known` is for guards, which see no
    hidden failure.
    """
    if not reads_state(node):
        value = evaluate(node, point)
        if isinstance(value, str):
            raise StudyError("text can only be compared with a choice variable")
        yield op.CONSTANT, op.NONE, float(value)
    elif isinstance(node, Name):
        owner, _, attribute = node.name[1:].rpartition(".")
        if not owner:
            yield (_CLOCKS | _OF_OWN_UNIT)[attribute], op.NONE, float(as_known)
        elif attribute in _COUNTS | _OF_RESOURCES:
            yield (_COUNTS | _OF_RESOURCES)[attribute], rows[owner], float(as_known)
        else:
            yield _OF_ONE_UNIT[attribute], first_units[owner], float(as_known)
    elif isinstance(node, Call) and (attribute := _summed_over_all(node, first_units)):
        yield _COUNTS[attribute], len(first_units), float(as_known)  # the row after the components
    elif isinstance(node, Call):
        node = _in_basic_operators(node)
        if node.function not in _CODES:
            raise StudyError(f"{node.function}() cannot be applied to the system's state")
        for position, argument in enumerate(node.arguments):
            yield from steps_of(argument, point, rows, first_units, as_known)
            is_last = position == len(node.arguments) - 1
            if is_last or (position > 0 and node.function != "if"):
                yield _CODES[node.function], op.NONE, 0.0


def _summed_over_all(node: Call, components: Collection[str]) -> str:
    """The count that `system.failed` or its like was written out from, or nothing."""
    if node.function == "+" and len(node.arguments) == len(components):
        for attribute in _COUNTS:
            if {*node.arguments} == {Name(f"@{name}.{attribute}") for name in components}:
                return attribute
    return ""


def _in_basic_operators(node: Call) -> Call:
    if node.function in (">", ">="):
        return Call(node.function.replace(">", "<"), node.arguments[::-1])
    return call("not", Call("==", node.arguments)) if node.function == "!=" else node
