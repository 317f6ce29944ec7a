"""A measure: an expression of the counters' means."""

import math
from dataclasses import dataclass

from overhaul.study.expressions import Constant, Node, to_text

COUNTER = "#"
"""Begins the name of a counter's mean in an expression, so that no name of the user's hides it."""
SHARE, AMOUNT, ANY = (0.0, 1.0), (0.0, math.inf), (-math.inf, math.inf)


@dataclass(frozen=True)
class Measure:
    node: Node
    """In terms of counters and variables."""
    limits: tuple[float, float] = ANY
    unit: str = ""
    """`{}` stands for the time unit."""
    trials: Node | None = None
    """For a probability: how many chances a replication gives it."""
    curve: tuple[str, float] | None = None
    """The curve that it is a point of, and where on it."""


def name_on_curve(curve: str, place: float) -> str:
    """Such as `survival[50]`."""
    return f"{curve}[{to_text(Constant(place))}]"
