"""What `fit_life` returns."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from overhaul.results import plain
from overhaul.results.shown import Shown

if TYPE_CHECKING:
    import xarray


@dataclass(frozen=True, kw_only=True)
class LifeFit:
    component: str | None
    law: str
    distribution: dict[str, dict[str, float]]
    """As a study's `life` takes it, in the result's time unit."""
    log_likelihood: float
    aic: float
    intervals: dict[str, tuple[float, float]]
    """At 95%, for each parameter. An end that the records do not bound is 0 or infinite."""
    b10: float
    """The age by which a tenth have failed."""
    median: float


@dataclass(frozen=True, kw_only=True)
class ComponentLife:
    name: str | None
    """None where no column names components."""
    failures: int
    in_intervals: int
    """Of the failures, those whose age is known only to lie between two."""
    suspensions: int
    late_entries: int
    """Of all units, those that were not watched from new."""
    wear_out: bool
    """Whether the records show a hazard rate that rises with age."""
    verdict: str
    not_fitted: dict[str, str]
    """With the reason for each law."""
    points: list[tuple[float, float]]
    """Of the probability plot: an age, and the share failed by then."""
    fits: list[LifeFit] = field(repr=False)
    """Best first, by AIC. In JSON they stand at the top level."""


@dataclass(frozen=True, kw_only=True)
class LifeFits(Shown):
    file: Path
    time_unit: str
    columns: dict[str, str]
    """The title of the column that was read for each role."""
    notes: list[str]
    """How the file was read."""
    components: list[ComponentLife]
    plot: Path | None
    warnings: list[str]

    @property
    def fits(self) -> list[LifeFit]:
        """Component by component, and for each the best first."""
        return [fit for component in self.components for fit in component.fits]

    @cached_property
    def dataset(self) -> "xarray.Dataset":
        """A row for each fit."""
        import xarray

        figures = ("log_likelihood", "aic", "b10", "median")
        return xarray.Dataset(
            {name: ("fit", [getattr(fit, name) for fit in self.fits]) for name in figures},
            {
                "component": ("fit", [fit.component or "" for fit in self.fits]),
                "law": ("fit", [fit.law for fit in self.fits]),
            },
            {"time_unit": self.time_unit},
        )

    def as_dict(self) -> dict[str, Any]:
        return {"fits": plain(self.fits), **plain(self)}
