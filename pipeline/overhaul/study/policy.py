"""The schema of a policy: named rules that say when tasks are done."""

from typing import Annotated, Any, Literal

from pydantic import Field, PlainValidator

from overhaul.errors import StudyError
from overhaul.study.expressions import Constant, Node
from overhaul.study.laws import ZERO, Error, Law
from overhaul.study.quantities import (
    CountOrNever,
    FromOne,
    InnerShare,
    Interval,
    NonNegative,
    Number,
    Positive,
    Quantity,
    Share,
    StateFormula,
    node_of,
)
from overhaul.study.section import Section, Text, Texts
from overhaul.study.system import Job
from overhaul.study.variables import VariableSpec

Definition = Annotated[Node, PlainValidator(lambda x: node_of(int(x) if type(x) is bool else x))]
SCHEDULE = "a schedule"
"""The domain of text that is made of the digits 0 and 1."""


def _schedule(given: Any) -> Quantity:
    if isinstance(given, int | float):
        raise StudyError("needs quotes around its digits, as in '0110'")
    is_digits = isinstance(given, str) and given.isdecimal()
    return Quantity(Constant(given) if is_digits else node_of(given), SCHEDULE)


Schedule = Annotated[Quantity, PlainValidator(_schedule)]


class Intervals(Section):
    one_of = (("listed", "first"), ("listed", "ratio"))
    listed: tuple[Positive, ...] | None = Field(None, min_length=1)
    first: Positive | None = None
    ratio: Positive | None = None

    @classmethod
    def longhand(cls, given: Any) -> Any:
        return {"listed": given} if isinstance(given, list) else given


class Prognosis(Section):
    precision: FromOne
    missed: Share = ZERO


class UnitPrognosis(Section):
    one_of = (("distance", "margin", "precision"),)
    distance: NonNegative | None = None
    margin: Number | None = None
    nominal_life: Positive | None = None
    error: Error | None = None
    precision: FromOne | None = None
    missed: Share = ZERO

    @classmethod
    def longhand(cls, given: Any) -> Any:
        keys = (
            {key for key in given if given[key] is not None} if isinstance(given, dict) else set()
        )
        if "nominal_life" in keys and "margin" not in keys:
            raise StudyError("goes with 'margin' only", "nominal_life")
        if {"error", "precision"} <= keys:
            raise StudyError("does not go with 'precision', which is a law of its own", "error")
        return given


_GOES_WITH = {"offset": ["every"], "step": ["schedule"], "final": ["every", "times", "schedule"]}


class Trigger(Section):
    one_of = (
        (
            *("failure", "system_failure", "age", "hazard", "reliability", "intervals"),
            *("every", "times", "schedule", "cycle_time", "operating_time", "recovery"),
            *("since_failure", "warning", "system_warning", "rule", "found_working"),
        ),
    )
    failure: Literal[True] | None = None
    system_failure: Literal[True] | None = None
    age: Interval | None = None
    hazard: Interval | None = None
    reliability: InnerShare | None = None
    intervals: Intervals | None = None
    every: Interval | None = None
    offset: NonNegative | None = None
    times: tuple[NonNegative, ...] | None = None
    schedule: Schedule | None = None
    step: Positive | None = None
    final: bool = False
    cycle_time: Interval | None = None
    since_failure: Law | None = None
    operating_time: Interval | None = None
    recovery: CountOrNever | None = None
    warning: UnitPrognosis | None = None
    system_warning: Prognosis | None = None
    rule: Texts | None = None
    found_working: Texts | None = None

    @property
    def leaders(self) -> tuple[str, ...]:
        """The rules that this trigger waits for."""
        return self.rule or self.found_working or ()

    @classmethod
    def longhand(cls, given: Any) -> Any:
        if given in ("final", {"final": True}):
            return {"times": [], "final": True}
        if given == "recovery":
            return {"recovery": 1}
        if isinstance(given, str):
            if given in cls.one_of[0][2:]:
                raise StudyError(f"{given} needs a value, as in {{{given}: ...}}")
            return {given: True}
        for key, triggers in _GOES_WITH.items() if isinstance(given, dict) else ():
            if key in given and given.keys().isdisjoint(triggers):
                raise StudyError(f"goes with {' or '.join(map(repr, triggers))} only", key)
        return given


class Rule(Section):
    when: Trigger
    of: Texts | None = None
    guard: StateFormula | None = Field(None, alias="if")
    do: Texts
    otherwise: Texts | None = Field(None, alias="else")
    to: Texts | None = None
    interrupt: bool = False


class Policy(Section):
    """Beside its rules, a family brings defaults for whatever the study does not define itself."""

    rules: dict[str, Rule] = {}
    family: Text | None = None
    parameters: dict[str, Definition] = {}
    variables: dict[str, VariableSpec] = {}
    per_component: bool = False
    optional: Texts = ()
    subject_to: Texts = ()
    jobs: dict[str, Job] = {}
