"""The schema of a mission: its phases, and the recovery period after each cycle of missions."""

from typing import Any, Literal

from pydantic import Field

from overhaul import limits
from overhaul.errors import StudyError
from overhaul.study.expressions import Constant
from overhaul.study.laws import ZERO
from overhaul.study.quantities import (
    CountOrNever,
    NonNegative,
    PositiveTime,
    Quantity,
    Time,
)
from overhaul.study.section import Section, Text
from overhaul.study.structure import Structure


class Phase(Section):
    name: Text | None = None
    """A label; the phase's number if left out."""
    length: PositiveTime
    """Its operating time."""
    structure: Structure | None = None
    """When the system works in this phase; the system's own structure if left out."""
    ageing: dict[str, NonNegative] = Field(default_factory=dict)
    """How many times as fast each component named here ages in this phase."""


class Recovery(Section):
    time: Time = ZERO
    """The least length of a recovery period."""
    work: Literal["together", "in_turn"] = "together"
    """Whether its tasks are done side by side or one after another."""


class Mission(Section):
    one_of = (("phases", "length"),)
    phases: tuple[Phase, ...] | None = None
    """The phases, in order."""
    length: PositiveTime | None = None
    """The operating time of a mission with one phase."""
    per_cycle: CountOrNever = Quantity(Constant(1))
    """The missions between recovery periods."""
    recovery: Recovery = Recovery.model_construct()
    """The period for planned work after each cycle of missions."""

    @classmethod
    def longhand(cls, given: Any) -> Any:
        phases = given.get("phases") if isinstance(given, dict) else None
        if isinstance(phases, list) and not phases:
            raise StudyError("is empty; a mission needs at least one phase", "phases")
        if isinstance(phases, list) and len(phases) > limits.PHASES:
            raise StudyError(f"has more than the limit of {limits.PHASES:,} phases", "phases")
        return given

    @property
    def flown(self) -> tuple[Phase, ...]:
        """The phases; a mission with a length alone has one."""
        return self.phases or (Phase.model_construct(length=self.length, ageing={}),)

    @property
    def names(self) -> list[str]:
        return [phase.name or str(number) for number, phase in enumerate(self.flown, 1)]
