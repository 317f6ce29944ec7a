"""How the optimum is sought and confirmed."""

from typing import Literal

from pydantic import Field

from overhaul.study.quantities import Count
from overhaul.study.section import Real, Section, Whole


class Optimiser(Section):
    method: Literal["auto", "sqp", "ga", "annealing", "direct", "control_loop"]
    """The solver that optimises a fitted surface, or a search that uses none."""
    start: dict[str, Count] = {}
    """For the control loop, the values that variables begin with in place of its own draft."""
    rounds: Whole | None = Field(None, ge=1, le=50)
    """The most rounds of design; without it, a search takes eight in all, with its confirmation."""
    levelling: Whole | None = Field(None, ge=1, le=10**6)
    """Without a budget, how many points' replications measure a binding constraint (20 to 40)."""
    confirm_to: Real = Field(gt=0, lt=1)
    """Half the confirmed objective's 95% interval, as a share of its mean."""
