"""Numbers in a study: each is an expression, with the values that its place allows."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import PlainValidator, ValidationInfo

from overhaul.errors import StudyError
from overhaul.study.durations import Power, durations_of
from overhaul.study.expressions import Constant, Node, evaluate, names_in
from overhaul.study.grammar import parse

# A domain is named by the words that a message uses for it.
_DOMAINS: dict[str, Callable[[Any], Any]] = {
    "a finite number": np.isfinite,
    "above 0": lambda x: x > 0,
    "above 0 and finite": lambda x: (x > 0) & (x < math.inf),
    "0 or more": lambda x: (x >= 0) & (x < math.inf),
    "from 0 to 1": lambda x: (x >= 0) & (x <= 1),
    "between 0 and 1": lambda x: (x > 0) & (x < 1),
    "1 or more": lambda x: (x >= 1) & (x < math.inf),
    "a whole number, 1 or more, or inf": lambda x: (x >= 1) & (x == np.rint(x)),
    "a whole number, -1 or more": lambda x: (x >= -1) & (x < math.inf) & (x == np.rint(x)),
    "a whole number, 0 or more": lambda x: (x >= 0) & (x < math.inf) & (x == np.rint(x)),
    "a whole number, 1 or more": lambda x: (x >= 1) & (x < math.inf) & (x == np.rint(x)),
}
Role = Literal["number", "price", "state"]
"""A price stays outside the physics. Prices and state formulas may read the system's state."""


@dataclass(frozen=True)
class Quantity:
    node: Node
    domain: str = "a finite number"
    role: Role = "number"
    key: str = ""

    def at(self, point: Mapping[str, Any]) -> float:
        return float(evaluate(self.node, point))

    def is_constant(self, value: float) -> bool:
        return self.node == Constant(value)

    def check(self, columns: Mapping[str, Any]) -> None:
        """Refuse a value outside the domain, at any of the points whose columns are given."""
        if isinstance(self.node, Constant) and _is_allowed(self.node.value, self.domain):
            return
        try:
            values = np.atleast_1d(evaluate(self.node, columns))
        except StudyError as error:
            raise StudyError(error.cause, self.key) from None
        is_text = values.dtype.kind == "U"
        allowed = np.zeros(values.shape, bool) if is_text else _DOMAINS[self.domain](values)
        if not allowed.all():
            row = int(np.argmin(allowed))
            got = repr(str(values[row])) if is_text else f"{values[row]:g}"
            where = where_in(self.node, columns, row)
            raise StudyError(f"must be {self.domain}, got {got}{where}", self.key)


ONE = Quantity(Constant(1))
FREE = Quantity(Constant(0), role="price")


@lru_cache(maxsize=256)
def _is_allowed(value: float | str, domain: str) -> bool:
    return not isinstance(value, str) and bool(_DOMAINS[domain](float(value)))


@dataclass(frozen=True)
class Requirement:
    """A relation between several numbers, such as a law's `low` and `high`."""

    holds: Node
    key: str
    complaint: str

    def check(self, columns: Mapping[str, Any]) -> None:
        try:
            met = np.atleast_1d(evaluate(self.holds, columns)) != 0
        except StudyError as error:
            raise StudyError(error.cause, self.key) from None
        if not met.all():
            where = where_in(self.holds, columns, int(np.argmin(met)))
            raise StudyError(self.complaint + where, self.key)


def where_in(node: Node, columns: Mapping[str, Any], row: int) -> str:
    settings = [f"{name} = {np.atleast_1d(columns[name])[row]}" for name in names_in(node)]
    return f" at {', '.join(settings)}" if settings else ""


def node_of(given: Any) -> Node:
    if isinstance(given, str):
        return parse(given)
    if isinstance(given, bool) or not isinstance(given, int | float):
        raise StudyError(f"must be a number or an expression, got {describe(given)}")
    if abs(given) > 2**63:
        return Constant(float(given) if abs(given) < 1e308 else math.inf * (1 if given > 0 else -1))
    return Constant(given)


def describe(given: Any) -> str:
    if isinstance(given, dict | list):
        return "a mapping" if isinstance(given, dict) else "a list"
    if isinstance(given, int) and abs(given) > 10**60:
        return "a number of over 60 digits"
    return "nothing" if given is None else repr(given)[:60]


def definition_of(given: Any, info: ValidationInfo) -> Node:
    """Of a parameter, which may be a duration, text or a truth too."""
    if isinstance(given, str):
        return parse(durations_of(info).plain(given))
    return node_of(int(given) if isinstance(given, bool) else given)


@dataclass(frozen=True)
class Reader:
    """Reads a key that takes a number."""

    domain: str
    role: Role
    time: Power
    """The power of time that the number has: 1 for a duration, and -1 for a rate."""

    def __call__(self, given: Any, info: ValidationInfo) -> Quantity:
        if isinstance(given, str):
            given = durations_of(info).checked(given, self.time, self.role == "price")
        return Quantity(node_of(given), self.domain, self.role)

    @property
    def takes(self) -> str:
        """In the words of the reference page."""
        if self.role == "state":
            return "a formula of the state"
        if self.role == "price" and self.time != 1:
            return "a price per time" if self.time else "a price"
        if self.domain.startswith("a "):
            return {1: "a duration"}.get(self.time or 0, self.domain.replace("finite ", ""))
        noun = {1: "a duration", -1: "a rate"}.get(self.time or 0, "a number")
        bounds = "above 0, or `inf`" if self.domain == "above 0" else self.domain
        return f"{noun}, {bounds.removesuffix(' and finite')}"


def _of(domain: str, role: Role = "number", *, time: Power = 0) -> PlainValidator:
    return PlainValidator(Reader(domain, role, time))


Definition = Annotated[Node, PlainValidator(definition_of)]
Number = Annotated[Quantity, _of("a finite number")]
Positive = Annotated[Quantity, _of("above 0 and finite")]
NonNegative = Annotated[Quantity, _of("0 or more")]
Share = Annotated[Quantity, _of("from 0 to 1")]
InnerShare = Annotated[Quantity, _of("between 0 and 1")]
Count = Annotated[Quantity, _of("a whole number, 1 or more")]
CountFromZero = Annotated[Quantity, _of("a whole number, 0 or more")]
ReorderLevel = Annotated[Quantity, _of("a whole number, -1 or more")]
CountOrNever = Annotated[Quantity, _of("a whole number, 1 or more, or inf")]
FromOne = Annotated[Quantity, _of("1 or more")]
Price = Annotated[Quantity, _of("a finite number", "price")]
StateFormula = Annotated[Quantity, _of("0 or more", "state")]

Time = Annotated[Quantity, _of("0 or more", time=1)]
PositiveTime = Annotated[Quantity, _of("above 0 and finite", time=1)]
SignedTime = Annotated[Quantity, _of("a finite number", time=1)]
Interval = Annotated[Quantity, _of("above 0", time=1)]  # `inf` is never
Delay = Annotated[Quantity, _of("0 or more", "price", time=1)]  # of a payment, so not physics
Rate = Annotated[Quantity, _of("0 or more", time=-1)]
PositiveRate = Annotated[Quantity, _of("above 0 and finite", time=-1)]
RateOrNever = Annotated[Quantity, _of("above 0", time=-1)]
RateSlope = Annotated[Quantity, _of("0 or more", time=-2)]
PricePerTime = Annotated[Quantity, _of("a finite number", "price", time=-1)]
Bound = Annotated[Quantity, _of("a finite number", time=None)]  # of a variable, in any unit
