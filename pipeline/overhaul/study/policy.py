"""The schema of a policy: named rules that say when tasks are done."""

from typing import Annotated, Any, Literal

from pydantic import Field, PlainValidator

from overhaul.errors import StudyError
from overhaul.study.expressions import Node
from overhaul.study.quantities import (
    InnerShare,
    Interval,
    NonNegative,
    Positive,
    StateFormula,
    node_of,
)
from overhaul.study.section import Section, Text, Texts
from overhaul.study.system import Job
from overhaul.study.variables import VariableSpec

Definition = Annotated[Node, PlainValidator(lambda x: node_of(int(x) if type(x) is bool else x))]


class Intervals(Section):
    one_of = (("listed", "first"), ("listed", "ratio"))
    listed: tuple[Positive, ...] | None = Field(None, min_length=1)
    first: Positive | None = None
    ratio: Positive | None = None

    @classmethod
    def longhand(cls, given: Any) -> Any:
        return {"listed": given} if isinstance(given, list) else given


class Trigger(Section):
    one_of = (
        (
            *("failure", "system_failure", "age", "hazard", "reliability", "intervals"),
            *("every", "times", "cycle_time", "rule"),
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
    cycle_time: Interval | None = None
    rule: Texts | None = None

    @classmethod
    def longhand(cls, given: Any) -> Any:
        if isinstance(given, str):
            if given in cls.one_of[0][2:]:
                raise StudyError(f"{given} needs a value, as in {{{given}: ...}}")
            return {given: True}
        if isinstance(given, dict) and "offset" in given and "every" not in given:
            raise StudyError("goes with 'every' only", "offset")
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
    subject_to: Texts = ()
    jobs: dict[str, Job] = {}
