"""The schema of a system: what it is made of, and what can be done to it."""

from collections.abc import Iterable, Iterator
from typing import Any, Literal

from pydantic import Field

from overhaul.errors import StudyError
from overhaul.study.laws import INSTANT, ZERO, Law
from overhaul.study.logistics import Charge, Crew, Discount, InPlace, Pool
from overhaul.study.mission import Mission
from overhaul.study.quantities import (
    FREE,
    ONE,
    Count,
    FromOne,
    NonNegative,
    Number,
    Positive,
    Price,
    Share,
    StateFormula,
)
from overhaul.study.section import Section, Texts
from overhaul.study.structure import Structure


class QuasiRenewal(Section):
    life: Positive = ONE
    repair: Positive = ONE


class Effect(Section):
    one_of = (
        (
            *("replace", "minimal", "none", "inspect", "perfect"),
            *("age_reduction", "kijima_1", "kijima_2", "quasi_renewal"),
        ),
    )
    replace: Literal[True] | None = None
    minimal: Literal[True] | None = None
    none: Literal[True] | None = None
    inspect: Share | None = None
    perfect: Share | None = None
    otherwise: "Effect | None" = None
    age_reduction: Share | None = None
    kijima_1: Share | None = None
    kijima_2: Share | None = None
    quasi_renewal: QuasiRenewal | None = None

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
    time: Law = INSTANT
    cost: Price = FREE
    cost_per_time: Price | None = None
    in_place: InPlace | None = None
    priority: Number | None = None


class Job(Task):
    """One task on several components at once."""

    share: Price = FREE
    restarts_missions: bool = False
    takes_longest: bool = Field(False, alias="longest")

    @classmethod
    def longhand(cls, given: Any) -> Any:
        if isinstance(given, dict) and "longest" in given:
            raise StudyError("'longest' is unknown; did you mean 'time: longest'?")
        if isinstance(given, dict) and given.get("time") == "longest":
            return given | {"time": 0, "longest": True}
        return given


class Component(Section):
    count: Count = ONE
    life: Law
    hidden: bool = False
    starting_age: NonNegative = ZERO
    tasks: dict[str, Task] = {}
    hazard_factor: StateFormula | None = None
    downtime_cost: Price = FREE
    spare_wait_cost: Price | None = None
    crew_wait_cost: Price | None = None


class Copula(Section):
    of: Texts
    gumbel: FromOne


class Standby(Section):
    of: Texts
    needed: Count = ONE
    ageing: NonNegative = ZERO
    switch: Share = ONE
    revert: bool = False


class Shock(Section):
    interval: Law
    fails: Texts
    probability: Share = ONE


class System(Section):
    components: dict[str, Component]
    structure: Structure | None = None
    suspend: bool = False
    jobs: dict[str, Job] = {}
    standby: dict[str, Standby] = {}
    shocks: dict[str, Shock] = {}
    copulas: dict[str, Copula] = {}
    mission: Mission | None = None
    spares: dict[str, Pool] = {}
    crews: dict[str, Crew] = {}
    charges: dict[str, Charge] = {}
    discount: Discount | None = None
    downtime_cost: Price = FREE
    failure_cost: Price = FREE

    def task_of(self, component: str, name: str | None) -> Task | None:
        """The component's own task of that name, or the job."""
        return self.components[component].tasks.get(name or "") or self.jobs.get(name or "")

    def all_tasks(self) -> Iterator[tuple[str | None, str, Task]]:
        """Each with its component, or None for a job, and its name."""
        for owner, component in sorted(self.components.items()):
            yield from ((owner, name, task) for name, task in sorted(component.tasks.items()))
        yield from ((None, name, job) for name, job in sorted(self.jobs.items()))
