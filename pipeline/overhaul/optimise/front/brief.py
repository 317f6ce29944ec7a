"""What the search for a front is told beside the usual brief, and what it hands back."""

from dataclasses import dataclass

from overhaul.optimise.asking import Observed
from overhaul.optimise.brief import Brief, Finding, Target
from overhaul.optimise.confirmation import Verdict
from overhaul.space import Array, Point


@dataclass(frozen=True)
class FrontBrief:
    usual: Brief
    losses: tuple[Target, ...]
    """The objectives, each to be made least."""
    confirmed_points: int
    reported: tuple[str, ...]
    """All that is to be read of the confirmation."""

    @property
    def targets(self) -> tuple[Target, ...]:
        return (*self.losses, *self.usual.margins)

    @property
    def inputs(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for target in self.targets for name in target.inputs))

    @property
    def names(self) -> tuple[str, ...]:
        """All that the search reads of a simulation."""
        targets = (target.name for target in self.targets)
        return tuple(dict.fromkeys([*targets, *self.inputs, *self.usual.shown]))


@dataclass(frozen=True)
class Estimated:
    """Points with a row each of losses and margins, as far as the search knows them."""

    points: list[Point]
    losses: Array
    margins: Array
    doubts: Array
    """The standard errors of the margins."""

    def taking(self, rows: list[int]) -> "Estimated":
        points = [self.points[row] for row in rows]
        return Estimated(points, self.losses[rows], self.margins[rows], self.doubts[rows])


@dataclass(kw_only=True)
class FrontFinding(Finding):
    """Its `point` is the knee."""

    front: Estimated
    chosen: list[int]
    """Rows of the front, in its order. The next three go with them."""
    verdicts: list[Verdict]
    dominated: list[bool]
    confirmation: Observed | None
