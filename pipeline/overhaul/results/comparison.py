"""What `compare` returns."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from overhaul.dataset.estimates import Estimate
from overhaul.results import Optimum, Replications, Result, plain
from overhaul.results.shown import Shown

if TYPE_CHECKING:
    import xarray

Standing = Literal["best", "tied", "worse", "infeasible"]


@dataclass(frozen=True, kw_only=True)
class Alternative:
    """One line of a ranking."""

    label: str
    """All that sets it apart, such as `policy=age parameters.price=5`."""
    option: str
    """The part of the label that is a decision: `policy=age`."""
    case: str
    """The part that is a circumstance, `parameters.price=5`, or nothing."""
    rank: int
    """Within its case, from 1. Those that are tied with the best share its rank."""
    standing: Standing
    value: Estimate
    """Its confirmed objective."""
    difference: Estimate
    """Its objective less that of the first of its case, on the same random numbers."""
    p_value: float
    """Of that difference, after Holm's correction for all the pairs of the case."""
    tied_with: list[str]
    """The labels of those in its case that the data cannot tell from it."""
    result: Result
    """Its own run, with its equations, dataset and report."""

    @property
    def optimum(self) -> Optimum:
        return self.result.optimum

    def as_dict(self) -> dict[str, Any]:
        keys = ("label", "option", "case", "rank", "standing", "value", "difference", "p_value")
        own = self.result.as_dict()
        return (
            {key: plain(getattr(self, key)) for key in (*keys, "tied_with")}
            | {key: own[key] for key in ("optimum", "replications", "dataset", "report")}
            | {"warnings": own["warnings"]}
        )


@dataclass(frozen=True, kw_only=True)
class Case:
    """One setting of the circumstances, such as prices, under which the options are ranked."""

    label: str
    settings: dict[str, float | str]
    """The value of each swept key."""
    best: list[str]
    """The best option and those tied with it. There is none if all are infeasible."""
    replications: int
    """Those that each difference rests on."""


@dataclass(frozen=True, kw_only=True)
class Change:
    """The best option differs between two cases that are neighbours in one key."""

    key: str
    cases: tuple[str, str]
    options: tuple[str, str]
    """The best in each of them."""
    at: float | None
    """Where they break even, by linear interpolation, if the key is a number."""


@dataclass(frozen=True, kw_only=True)
class Comparison(Shown):
    name: str
    objective: str
    """As `minimise cost_rate`."""
    unit: str
    """The objective's, or nothing."""
    ranking: list[Alternative]
    """Case by case, and best first within each."""
    cases: list[Case]
    """A single one, without a label, unless circumstances were swept beside the options."""
    changes: list[Change]
    replications: Replications
    report: Path
    warnings: list[str]

    @property
    def optimum(self) -> Optimum:
        """That of the first alternative that is not infeasible, or else of the first."""
        return min(self.ranking, key=lambda each: each.standing == "infeasible").optimum

    @cached_property
    def dataset(self) -> "xarray.Dataset":
        """The ranking, along the dimension `alternative`."""
        import xarray

        rows = [
            {key: getattr(each, key) for key in ("option", "case", "rank", "standing", "p_value")}
            | {"estimate": each.value.mean, "standard_error": each.value.se}
            | {"difference": each.difference.mean, "difference_error": each.difference.se}
            for each in self.ranking
        ]
        columns = {key: ("alternative", [row[key] for row in rows]) for key in rows[0]}
        return xarray.Dataset(columns, {"alternative": [each.label for each in self.ranking]})

    def ranking_in(self, case: Case) -> list[Alternative]:
        return [alternative for alternative in self.ranking if alternative.case == case.label]

    def as_dict(self) -> dict[str, Any]:
        keys = ("cases", "changes", "replications", "report", "warnings")
        ranking = [alternative.as_dict() for alternative in self.ranking]
        head = {"name": self.name, "objective": self.objective, "ranking": ranking}
        return head | {key: plain(getattr(self, key)) for key in keys}
