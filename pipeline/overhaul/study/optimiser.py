"""How the optimum is sought and confirmed."""

from typing import Literal

from pydantic import Field

from overhaul.study.quantities import Count
from overhaul.study.section import Real, Section, Whole


class Optimiser(Section):
    method: Literal["auto", "sqp", "ga", "annealing", "direct", "control_loop"]
    start: dict[str, Count] = {}
    rounds: Whole = Field(ge=1, le=50)
    levelling: Whole = Field(20, ge=1, le=10**6)
    confirm_to: Real = Field(gt=0, lt=1)
