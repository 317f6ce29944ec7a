"""Which variables drive a measure, over their whole ranges."""

from dataclasses import dataclass

from overhaul.dataset.estimates import Estimate


@dataclass(frozen=True, kw_only=True)
class Share:
    """A variable's Sobol indices: shares of the surface's variance."""

    first_order: float
    """By itself: its main effect."""
    total: float
    """With every interaction that it takes part in."""


@dataclass(frozen=True, kw_only=True)
class Indices:
    """Of a surface fitted over the whole ranges, with each variable uniform on its own scale."""

    shares: dict[str, Share]
    """By variable, the greatest total first."""
    mean: float
    sd: float
    """Of the surface over the ranges."""
    ranges: dict[str, tuple[float, float]]
    form: str
    points: int
    validation_r2: float
    """The share of the variance that the surface explains at points held out of its fit."""
    validation_error: float
    """The root mean square error there."""
    is_reliable: bool
    """False where the surface explains too little for its shares to be the measure's."""


@dataclass(frozen=True, kw_only=True)
class Effect:
    """The change in a measure as one variable crosses its range, read off the simulated points."""

    mean: Estimate | None
    """With its simulation error. None for a choice among three or more words."""
    mean_absolute: float
    """Morris's mu*, by which variables are ranked."""
    sd: float | None
    """Between Morris's steps: large for a curve or an interaction. None for a two-level design."""


@dataclass(frozen=True, kw_only=True)
class Sensitivity:
    """Of one measure. It has either part, or both."""

    sobol: Indices | None
    screening: dict[str, Effect] | None
    """By variable, the strongest first."""
