"""The schema of what tasks wait for, spares and crews, and of money that no task spends."""

from typing import Any

from overhaul.study.laws import INSTANT, Law
from overhaul.study.quantities import (
    FREE,
    ONE,
    Count,
    CountFromZero,
    Delay,
    NonNegative,
    Positive,
    Price,
    ReorderLevel,
    Share,
)
from overhaul.study.section import Section, Text, Texts


class InPlace(Section):
    """The removals that are made as good as new without a spare."""

    share: Share
    cost: Price = FREE

    @classmethod
    def longhand(cls, given: Any) -> Any:
        return given if isinstance(given, dict) else {"share": given}


class Pool(Section):
    of: Texts
    stock: CountFromZero
    reorder_level: ReorderLevel | None = None
    order_quantity: CountFromZero = ONE
    lead_time: Law = INSTANT
    price: Price = FREE
    order_cost: Price = FREE
    paid_after: Delay | None = None
    carrying_cost: Price = FREE
    carrying_every: Positive | None = None


class Crew(Section):
    count: Count = ONE
    of: Texts = ("all",)
    tasks: Texts | None = None


class Charge(Section):
    """Once, at regular times, or on every spare that a pool buys."""

    cost: Price
    every: Positive | None = None
    per_spare: Text | None = None
    paid_after: Delay | None = None


class Discount(Section):
    rate: NonNegative
    per: Positive
