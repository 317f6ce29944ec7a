"""Which surfaces are fitted."""

from typing import Literal

from pydantic import Field

from overhaul import limits
from overhaul.study.section import Section, Texts, Whole


class Surrogate(Section):
    forms: Texts | None = None
    """The forms of surface that compete; all of them if left out."""
    measures: Texts = ()
    """Further measures that get an equation and a sensitivity, or `all`."""
    monotone: dict[str, dict[str, Literal["increasing", "decreasing"]]] = {}
    """For a measure, the variables in which it can only rise or only fall."""
    test_points: Whole = Field(0, ge=0, le=limits.DESIGN_POINTS)
    """How many new points are simulated to test the surfaces."""
