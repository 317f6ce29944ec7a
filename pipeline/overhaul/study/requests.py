"""The schema of the `measures` section: what a study asks of each history beyond the usual."""

from typing import Any, ClassVar, Literal

from pydantic import Field

from overhaul.errors import StudyError
from overhaul.study.quantities import Count, CountOrNever, InnerShare, NonNegative, Positive
from overhaul.study.section import Section, Text

BY_CYCLE = ("cycle_reliability", "mfops", "mps")
CAUSES = ("cause_share", "cause_area", "cause_metric")


class Places(Section):
    """One value gives a number, and several a curve."""

    one_of: ClassVar[tuple[tuple[str, ...], ...]] = (
        ("at", "listed", "every"),
        ("at", "listed", "until"),
    )
    at: NonNegative | None = None
    listed: tuple[NonNegative, ...] | None = Field(None, min_length=1)
    every: Positive | None = None
    until: Positive | None = None

    @classmethod
    def longhand(cls, given: Any) -> Any:
        if isinstance(given, dict):
            return given
        return {"listed": given} if isinstance(given, list) else {"at": given}


class Judged(Places):
    """When a contract is judged: at given times, or at the end of every outage."""

    one_of = (("at", "listed", "every", "outages"), ("at", "listed", "until", "outages"))
    outages: Literal[True] | None = None

    @classmethod
    def longhand(cls, given: Any) -> Any:
        return {"outages": True} if given == "outages" else super().longhand(given)


class Request(Section):
    one_of = (
        (
            *("reliability", "residual_life", "mfop", *BY_CYCLE, "mpr"),
            *("phase_unreliability", "phase_reliability", "recovery_success", *CAUSES),
            *("least_availability", "cost_by"),
        ),
    )
    reliability: Places | None = None
    residual_life: Places | None = None
    mfop: InnerShare | None = None
    of: Text | None = None
    cycle_reliability: CountOrNever | None = None
    mfops: CountOrNever | None = None
    mps: CountOrNever | None = None
    mpr: Literal[True] | None = None
    phase_unreliability: Count | None = None
    phase_reliability: Text | None = None
    recovery_success: Places | None = None
    cause_share: Literal[True] | None = None
    cause_area: Literal[True] | None = None
    cause_metric: Literal[True] | None = None
    least_availability: Judged | None = None
    cost_by: Literal["kind", "component"] | None = None

    @classmethod
    def longhand(cls, given: Any) -> Any:
        if isinstance(given, str):
            if given in cls.one_of[0] and given not in (*BY_CYCLE, *CAUSES, "mpr"):
                raise StudyError(f"{given} needs a value, as in {{{given}: ...}}")
            return {given: "inf" if given in BY_CYCLE else True}
        if isinstance(given, dict) and ("of" in given) != ("mfop" in given):
            if "of" in given:
                raise StudyError("goes with 'mfop' only", "of")
            raise StudyError("is missing; name the reliability curve to read it from", "of")
        return given
