"""Which surfaces are fitted."""

from typing import Literal

from pydantic import Field

from overhaul import limits
from overhaul.study.section import Section, Texts, Whole


class Surrogate(Section):
    forms: Texts | None = None
    measures: Texts = ()
    monotone: dict[str, dict[str, Literal["increasing", "decreasing"]]] = {}
    test_points: Whole = Field(0, ge=0, le=limits.DESIGN_POINTS)
