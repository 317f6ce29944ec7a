"""What the answer is measured against."""

from dataclasses import dataclass
from typing import Literal

from overhaul.dataset.estimates import Estimate
from overhaul.optimise.confirmation import Verdict
from overhaul.space import Point


@dataclass(frozen=True, kw_only=True)
class Baseline:
    """The present settings, or run to failure, on the confirmation's random numbers."""

    kind: Literal["present", "run_to_failure"]
    point: Point
    """For run to failure, the optimum's values of the variables that still matter."""
    replications: int
    measure: str
    """The one that the saving is in: the objective, wherever the baseline has it."""
    saving: Estimate
    """By how much the optimum is better, paired. Negative where it is worse."""
    relative_saving: Estimate
    """The same over the baseline's own value."""
    measures: dict[str, Estimate]
    differences: dict[str, Estimate]
    """For each of `measures`, the optimum's less the baseline's, paired."""
    verdicts: dict[str, Verdict]
    """Whether the baseline meets each constraint."""
