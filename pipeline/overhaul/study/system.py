"""The schema of a system: what it is made of, and what can be done to it."""

from collections.abc import Iterable, Iterator
from typing import Any, Literal

from pydantic import Field

from overhaul.errors import StudyError
from overhaul.study.laws import INSTANT, ZERO, Law, Life
from overhaul.study.logistics import Charge, Crew, Discount, InPlace, Pool
from overhaul.study.mission import Mission
from overhaul.study.quantities import (
    FREE,
    ONE,
    Count,
    Definition,
    FromOne,
    NonNegative,
    Number,
    Positive,
    Price,
    PricePerTime,
    Share,
    StateFormula,
    Time,
)
from overhaul.study.section import Section, Texts
from overhaul.study.sources import PartsList
from overhaul.study.structure import Structure


class QuasiRenewal(Section):
    life: Positive = ONE
    """Each such task multiplies the lives that follow by this factor."""
    repair: Positive = ONE
    """Each such task multiplies the time of later repairs by this factor."""


class Effect(Section):
    one_of = (
        (
            *("replace", "minimal", "none", "inspect", "perfect"),
            *("age_reduction", "kijima_1", "kijima_2", "quasi_renewal"),
        ),
    )
    replace: Literal[True] | None = None
    """The unit is as good as new."""
    minimal: Literal[True] | None = None
    """The unit works again, and is as old as it was."""
    none: Literal[True] | None = None
    """The unit is unchanged, and stays failed if it has failed."""
    inspect: Share | None = None
    """The probability of finding a hidden failure; the unit is otherwise unchanged."""
    perfect: Share | None = None
    """The probability that the unit is as good as new."""
    otherwise: "Effect | None" = None
    """The effect when a `perfect` task is not perfect; by default `minimal`."""
    age_reduction: Share | None = None
    """The share of its age that the unit loses."""
    kijima_1: Share | None = None
    """The share that the unit keeps of the age gained since its age was last reduced."""
    kijima_2: Share | None = None
    """The share of its whole age that the unit keeps."""
    quasi_renewal: QuasiRenewal | None = None
    """The age returns to 0, and later lives and repair times are scaled."""

    @classmethod
    def longhand(cls, given: Any) -> Any:
        if isinstance(given, str):
            if given == "inspect":
                return {"inspect": 1}
            if given in cls.one_of[0][4:]:
                raise StudyError(f"{given} needs a value, as in {{{given}: ...}}")
            return {given: True}
        if isinstance(given, dict) and given.get("otherwise") is not None:
            if "perfect" not in given:
                raise StudyError("goes with 'perfect' only", "otherwise")
            if isinstance(given["otherwise"], dict) and "perfect" in given["otherwise"]:
                raise StudyError("cannot be 'perfect' again", "otherwise")
            if "inspect" in (given["otherwise"], *_keys(given["otherwise"])):
                raise StudyError("cannot be 'inspect'; write {inspect: probability}", "otherwise")
        return given


def _keys(given: Any) -> Iterable[Any]:
    return given if isinstance(given, dict) else ()


class Task(Section):
    effect: Effect = Effect.model_construct(replace=True)
    """What the task leaves the unit as."""
    time: Law = INSTANT
    """The law of the time that the task takes, in time units."""
    cost: Price = FREE
    """The price of the task, charged when it starts; it may read the unit's state."""
    cost_per_time: PricePerTime | None = None
    """The price of the work, per time unit that the task takes."""
    in_place: InPlace | None = None
    """The share of removals that are made as good as new without a spare."""
    priority: Number | None = None
    """A crew takes the waiting task of highest priority first; by default 0."""


class Job(Task):
    """One task on several components at once."""

    share: Price = FREE
    """The share of its members' own task prices that is added to the job's cost."""
    restarts_missions: bool = False
    """Whether the cycle of missions under way is given up, and the first begins again."""
    takes_longest: bool = Field(False, alias="longest")
    """Written `time: longest`: the job takes the longest of its members' own task times."""

    @classmethod
    def longhand(cls, given: Any) -> Any:
        if isinstance(given, dict) and "longest" in given:
            raise StudyError("'longest' is unknown; did you mean 'time: longest'?")
        if isinstance(given, dict) and given.get("time") == "longest":
            return given | {"time": 0, "longest": True}
        return given


class Component(Section):
    count: Count = ONE
    """The number of independent copies."""
    life: Life
    """The law of the operating age at which a new unit fails, in time units."""
    parameters: dict[str, Definition] = {}
    """Values of its own, which its keys and the rules that reach it read by name."""
    hidden: bool = False
    """Whether a failure goes unnoticed until something finds it."""
    starting_age: Time = ZERO
    """The age at time 0, in time units."""
    tasks: dict[str, Task] = {}
    """What can be done to a unit, by name; a failure starts the one called `corrective`."""
    hazard_factor: StateFormula | None = None
    """Multiplies the hazard rate: a formula of the counts of failed, down or working units."""
    downtime_cost: PricePerTime = FREE
    """The price per time unit that a unit is down."""
    spare_wait_cost: PricePerTime | None = None
    """The price per time unit that a unit waits for a spare."""
    crew_wait_cost: PricePerTime | None = None
    """The price per time unit that a unit waits for a crew."""


class Copula(Section):
    of: Texts
    """The components whose lives depend on each other."""
    gumbel: FromOne
    """The parameter of the Gumbel copula: 1 is independence, and more is closer dependence."""


class Standby(Section):
    of: Texts
    """The members, in order of preference."""
    needed: Count = ONE
    """How many units are in service while the rest wait."""
    ageing: NonNegative = ZERO
    """How fast a waiting unit ages: 0 is cold, 1 is hot, and between is warm."""
    switch: Share = ONE
    """The probability that a waiting unit starts when it is called on."""
    revert: bool = False
    """Whether a preferred unit takes its place back after its task."""


class Shock(Section):
    interval: Law
    """The law of the calendar time between shocks, in time units."""
    fails: Texts
    """The components that are exposed, or `all`."""
    probability: Share = ONE
    """The probability that a shock fails each working unit, independently."""


class System(Section):
    components: dict[str, Component] = {}
    """What the system is made of, by name."""
    components_from: PartsList | None = None
    """A table with a row for each component; `components` adds to its rows and amends them."""
    structure: Structure | None = None
    """When the system works; by default all components are in series."""
    suspend: bool = False
    """Whether working units stop ageing while the system is down."""
    jobs: dict[str, Job] = {}
    """Tasks that take in several units at once, by name."""
    standby: dict[str, Standby] = {}
    """Groups in which some units serve and the rest wait, by name."""
    shocks: dict[str, Shock] = {}
    """Common causes that fail several units at once, by name."""
    copulas: dict[str, Copula] = {}
    """Groups of components with dependent lives, by name."""
    mission: Mission | None = None
    """The phases that the system goes through, and the recovery period between cycles."""
    spares: dict[str, Pool] = {}
    """Pools of spare parts, by name."""
    crews: dict[str, Crew] = {}
    """Crews that tasks wait for, by name."""
    charges: dict[str, Charge] = {}
    """Costs that no task spends, by name."""
    discount: Discount | None = None
    """Turns every cost into its present value."""
    downtime_cost: PricePerTime = FREE
    """The price per time unit that the system is down."""
    failure_cost: Price = FREE
    """The price of each system failure."""

    def task_of(self, component: str, name: str | None) -> Task | None:
        """The component's own task of that name, or the job."""
        return self.components[component].tasks.get(name or "") or self.jobs.get(name or "")

    def all_tasks(self) -> Iterator[tuple[str | None, str, Task]]:
        """Each with its component, or None for a job, and its name."""
        for owner, component in sorted(self.components.items()):
            yield from ((owner, name, task) for name, task in sorted(component.tasks.items()))
        yield from ((None, name, job) for name, job in sorted(self.jobs.items()))
