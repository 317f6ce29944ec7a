"""The schema of a policy: named rules that say when tasks are done."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal

from pydantic import Field, PlainValidator

from overhaul.errors import StudyError
from overhaul.study.expressions import Constant
from overhaul.study.laws import ZERO, Error, Law
from overhaul.study.quantities import (
    CountOrNever,
    Definition,
    FromOne,
    InnerShare,
    Interval,
    Positive,
    PositiveTime,
    Quantity,
    RateOrNever,
    Share,
    SignedTime,
    StateFormula,
    Time,
    node_of,
)
from overhaul.study.section import Formulas, Section, Text, Texts
from overhaul.study.system import Job
from overhaul.study.variables import VariableSpec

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
    listed: tuple[PositiveTime, ...] | None = Field(None, min_length=1)
    """The operating times between tasks, from new. A bare list means the same."""
    first: PositiveTime | None = None
    """The operating time to the first task."""
    ratio: Positive | None = None
    """Each interval over the one before it."""

    @classmethod
    def longhand(cls, given: Any) -> Any:
        return {"listed": given} if isinstance(given, list) else given


class Prognosis(Section):
    precision: FromOne
    """With L of life left, the warning comes after L·U^(1/precision), for U uniform."""
    missed: Share = ZERO
    """The chance that no warning comes."""


class UnitPrognosis(Section):
    one_of = (("distance", "margin", "precision"),)
    distance: Time | None = None
    """The time by which the warning comes before this unit's own failure."""
    margin: SignedTime | None = None
    """The time by which the warning comes before the nominal life."""
    nominal_life: PositiveTime | None = None
    """The age that `margin` counts back from; the mean life if left out."""
    error: Error | None = None
    """The law of an error that is added to the warning's time."""
    precision: FromOne | None = None
    """For a failure at age X, the warning comes at X·U^(1/precision), for U uniform."""
    missed: Share = ZERO
    """The chance that no warning comes."""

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
    """When the unit fails."""
    system_failure: Literal[True] | None = None
    """When the unit's failure takes the system down."""
    age: Interval | None = None
    """When a working unit reaches this operating age."""
    hazard: RateOrNever | None = None
    """When a unit's hazard rate, per unit of time, reaches this."""
    reliability: InnerShare | None = None
    """When the chance of no failure since the last such task falls to this."""
    intervals: Intervals | None = None
    """After each of a series of operating times since the unit was new."""
    every: Interval | None = None
    """At each multiple of this calendar time."""
    offset: Time | None = None
    """With `every`: the first time at which it fires."""
    times: tuple[Time, ...] | None = None
    """At these calendar times."""
    schedule: Schedule | None = None
    """At each step whose digit is 1: a `bits` variable, or digits in quotes."""
    step: PositiveTime | None = None
    """With `schedule`: the time between digits; an equal share of the history if left out."""
    final: bool = False
    """At the horizon too."""
    cycle_time: Interval | None = None
    """At each multiple of this time since every unit was last new."""
    since_failure: Law | None = None
    """This long after a failure is known, if the unit still waits for repair."""
    operating_time: Interval | None = None
    """At each multiple of this time on the operating clock."""
    recovery: CountOrNever | None = None
    """In the recovery period after every so many cycles of missions."""
    warning: UnitPrognosis | None = None
    """At a warning of the unit's failure."""
    system_warning: Prognosis | None = None
    """At a warning of the system's failure."""
    rule: Texts | None = None
    """When one of these rules has started a task."""
    found_working: Texts | None = None
    """When an inspection by one of these rules finds no failure in the unit."""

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
    """The trigger."""
    of: Texts | None = None
    """The components whose events trigger it, or `all`; by default those that have the task."""
    guard: StateFormula | None = Field(None, alias="if")
    """A condition on the state, judged for each unit that would get the task."""
    do: Texts
    """A task, a job or `nothing`. From a list, each component takes the first that it has."""
    otherwise: Texts | None = Field(None, alias="else")
    """The same, where the condition does not hold."""
    to: Texts | None = None
    """The components that get the task, or `all`; by default those whose event it is."""
    interrupt: bool = False
    """Whether a task under way is dropped for this one."""

    def following(self, copies: Mapping[str, Sequence[str]]) -> "Rule":
        """The rule that waits for the copies of the rules that this one waits for."""
        if not self.when.leaders:
            return self
        leaders = (copy for name in self.when.leaders for copy in copies.get(name) or [name])
        when = self.when.model_copy(update={self.when.chosen: tuple(dict.fromkeys(leaders))})
        return self.model_copy(update={"when": when})


class Policy(Section):
    """Beside its rules, a family brings defaults for whatever the study does not define itself."""

    rules: dict[str, Rule] = {}
    """What is done when, by name."""
    family: Text | None = None
    """The name of a ready-made policy."""
    parameters: dict[str, Definition] = {}
    """Defaults for parameters that the study does not define."""
    variables: dict[str, VariableSpec] = {}
    """Defaults for variables. Bounds may use `mean_life`, `shortest_life`, `longest_life`."""
    per_component: bool = False
    """Whether each component gets its own copy of the variables and rules."""
    optional: Texts = ()
    """Rules that drop out where no component has their task."""
    subject_to: Formulas = ()
    """Constraints between the policy's variables."""
    jobs: dict[str, Job] = {}
    """Defaults for jobs that the system does not define."""
