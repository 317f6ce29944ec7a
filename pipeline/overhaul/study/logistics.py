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
    PositiveTime,
    Price,
    PricePerTime,
    ReorderLevel,
    Share,
)
from overhaul.study.section import Section, Text, Texts


class InPlace(Section):
    """The removals that are made as good as new without a spare."""

    share: Share
    """The share of removals that are made as good as new without a spare."""
    cost: Price = FREE
    """The price of each such repair."""

    @classmethod
    def longhand(cls, given: Any) -> Any:
        return given if isinstance(given, dict) else {"share": given}


class Pool(Section):
    of: Texts
    """The components that draw on this pool, or `all`."""
    stock: CountFromZero
    """The spares on the shelf at time 0."""
    reorder_level: ReorderLevel | None = None
    """Order at or below this position; `stock` − `order_quantity` if left out."""
    order_quantity: CountFromZero = ONE
    """The units in an order. With 0, nothing is ever ordered."""
    lead_time: Law = INSTANT
    """The time from an order to its delivery."""
    price: Price = FREE
    """The price of each unit bought."""
    order_cost: Price = FREE
    """The price of placing an order."""
    paid_after: Delay | None = None
    """The time from an order to its payment."""
    carrying_cost: PricePerTime = FREE
    """The price per unit on the shelf and unit of time."""
    carrying_every: PositiveTime | None = None
    """Charge `carrying_cost` on a count of the shelf at each multiple of this time instead."""


class Crew(Section):
    count: Count = ONE
    """How many crews there are."""
    of: Texts = ("all",)
    """The components that they work on."""
    tasks: Texts | None = None
    """The tasks and jobs that they do; all if left out."""


class Charge(Section):
    """Once, at regular times, or on every spare that a pool buys."""

    cost: Price
    """The amount. By itself it is paid once, at time 0."""
    every: PositiveTime | None = None
    """Pay it at time 0 and at each multiple of this time."""
    per_spare: Text | None = None
    """Pay it on every unit that this pool buys."""
    paid_after: Delay | None = None
    """The time by which each payment is put off."""


class Discount(Section):
    rate: NonNegative
    """The discount rate, such as 0.07."""
    per: PositiveTime
    """The time that the rate is for, such as a year."""
