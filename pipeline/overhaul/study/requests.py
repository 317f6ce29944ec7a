"""The schema of the `measures` section: what a study asks of each history beyond the usual."""

from typing import Any, ClassVar, Literal

from pydantic import Field

from overhaul.errors import StudyError
from overhaul.study.quantities import (
    Count,
    CountOrNever,
    InnerShare,
    PositiveTime,
    Time,
)
from overhaul.study.section import Section, Text

BY_CYCLE = ("cycle_reliability", "mfops", "mps")
CAUSES = ("cause_share", "cause_area", "cause_metric")


class Places(Section):
    """One value gives a number, and several a curve."""

    one_of: ClassVar[tuple[tuple[str, ...], ...]] = (
        ("at", "listed", "every"),
        ("at", "listed", "until"),
    )
    at: Time | None = None
    """One time. A bare number means the same."""
    listed: tuple[Time, ...] | None = Field(None, min_length=1)
    """Several times. A bare list means the same."""
    every: PositiveTime | None = None
    """The step between times."""
    until: PositiveTime | None = None
    """With `every`: the last time."""

    @classmethod
    def longhand(cls, given: Any) -> Any:
        if isinstance(given, dict):
            return given
        return {"listed": given} if isinstance(given, list) else {"at": given}


class Judged(Places):
    """When a contract is judged: at given times, or at the end of every outage."""

    one_of = (("at", "listed", "every", "outages"), ("at", "listed", "until", "outages"))
    outages: Literal[True] | None = None
    """At the end of every outage."""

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
    """The chance of no system failure before each time."""
    residual_life: Places | None = None
    """The mean life left at each time, given no system failure before it."""
    mfop: InnerShare | None = None
    """The time at which a reliability curve falls to this level."""
    of: Text | None = None
    """With `mfop`: the name of that curve."""
    cycle_reliability: CountOrNever | None = None
    """The chance of surviving each number of cycles, up to this many."""
    mfops: CountOrNever | None = None
    """The chance of surviving each cycle given those before it, up to this many."""
    mps: CountOrNever | None = None
    """The least MFOPS among this many cycles."""
    mpr: Literal[True] | None = None
    """The chance of surviving a whole period of the policy's recovery numbers."""
    phase_unreliability: Count | None = None
    """The chance of failing in each of this many phases, given those before it."""
    phase_reliability: Text | None = None
    """The chance that the units meet this phase's needs at the horizon."""
    recovery_success: Places | None = None
    """The chance that a cycle's workload is at most each of these times."""
    cause_share: Literal[True] | None = None
    """For each component, how often its repair alone would have restored the system."""
    cause_area: Literal[True] | None = None
    """The same, weighted by the time t left to the horizon."""
    cause_metric: Literal[True] | None = None
    """The same, weighted by t³/6."""
    least_availability: Judged | None = None
    """A history's least availability so far, judged at these times."""
    cost_by: Literal["kind", "component"] | None = None
    """The breakdown of `cost`."""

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
