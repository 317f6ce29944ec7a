"""A Pareto front: the points at which no objective can improve unless another gets worse."""

from dataclasses import dataclass
from typing import Literal

from overhaul.dataset.estimates import Estimate
from overhaul.optimise.confirmation import Verdict
from overhaul.space import Point


@dataclass(frozen=True, kw_only=True)
class FrontObjective:
    name: str
    """Its key in each point's `predicted` and `measures`."""
    sense: Literal["minimise", "maximise"]


@dataclass(frozen=True, kw_only=True)
class PredictedPoint:
    point: Point
    predicted: dict[str, float]
    """Each objective, by the surfaces."""


@dataclass(frozen=True, kw_only=True)
class ChosenPoint:
    point: Point
    predicted: dict[str, float]
    measures: dict[str, Estimate]
    """From the confirmation; empty after `optimise`."""
    constraints: Verdict
    dominated: bool
    """Whether the confirmation showed another chosen point to be better in every objective."""
    is_optimum: bool
    """Whether it is the knee, which the result gives as its `optimum`."""


@dataclass(frozen=True, kw_only=True)
class Front:
    """Both lists run from the best value of the first objective to its worst."""

    objectives: list[FrontObjective]
    points: list[PredictedPoint]
    chosen: list[ChosenPoint]
    """The best point for each objective, the knee, and others spread between them."""
    replications: int
    """Those that confirmed each chosen point."""
