"""The schema of a whole study."""

from typing import Annotated, Any, Literal

from pydantic import Field, PlainValidator, ValidationInfo

from overhaul import limits
from overhaul.errors import StudyError, unknown
from overhaul.study.laws import ZERO, Law
from overhaul.study.policy import Definition, Policy
from overhaul.study.quantities import Count, InnerShare, NonNegative, Positive
from overhaul.study.requests import Request
from overhaul.study.section import Real, Section, Text, Texts, Whole
from overhaul.study.system import System
from overhaul.study.variables import VariableSpec

EFFORTS = ("replications", "precision", "budget")


class Precision(Section):
    relative: InnerShare
    of: Texts = ()
    min: Whole = Field(100, ge=20, le=limits.REPLICATIONS)
    max: Whole = Field(1_000_000, ge=20, le=limits.REPLICATIONS)

    @classmethod
    def longhand(cls, given: Any) -> Any:
        return given if isinstance(given, dict) else {"relative": given}


class Simulation(Section):
    one_of = (EFFORTS,)
    horizon: Positive | None = None
    cycle: bool = False
    cycles: Count | None = None
    end_at_failure: bool = False
    warm_up: NonNegative = ZERO
    seed: Whole = Field(1, ge=0, lt=2**63)
    replications: Count | None = None
    precision: Precision | None = None
    budget: Count | None = None
    max_events: Whole = Field(limits.EVENTS_PER_HISTORY, ge=1, le=10**11)

    @classmethod
    def longhand(cls, given: Any) -> Any:
        if isinstance(given, dict) and "cycle" in given:
            raise StudyError("'cycle' is unknown; did you mean 'horizon: cycle'?")
        if isinstance(given, dict) and given.get("horizon") == "cycle":
            return given | {"horizon": None, "cycle": True}
        if isinstance(given, dict) and "cycles" in given:
            raise StudyError("'cycles' is unknown; did you mean 'horizon: {cycles: ...}'?")
        if isinstance(given, dict) and given.get("horizon") == "failure":
            return given | {"horizon": None, "end_at_failure": True}
        if isinstance(given, dict) and isinstance(horizon := given.get("horizon"), dict):
            for key in horizon.keys() - {"cycles"}:
                raise StudyError(unknown(key, ["cycles"]), "horizon")
            return given | {"horizon": None, **horizon}
        return given


class Simulator(Section):
    function: str


class Objective(Section):
    minimise: Text | None = None
    maximise: Text | None = None
    subject_to: Texts = ()
    per_history: dict[str, Law] | None = None

    @classmethod
    def longhand(cls, given: Any) -> Any:
        if isinstance(given, dict):
            if isinstance(given.get("per_history"), bool):
                given = given | {"per_history": {} if given["per_history"] else None}
            senses = [key for key in ("minimise", "maximise") if given.get(key) is not None]
            if len(senses) > 1:
                raise StudyError("needs one of minimise and maximise; got both")
            if senses and isinstance(given[senses[0]], list):
                if len(given[senses[0]]) != 1:
                    raise StudyError("takes one expression; put others under subject_to", *senses)
                return given | {senses[0]: given[senses[0]][0]}
        return given


class _Levels(Section):
    levels: Whole


def _levels(given: Any, info: ValidationInfo) -> int | dict[str, int]:
    """One count for all the variables, or one for each."""

    def whole(count: Any, key: str) -> int:
        try:
            return _Levels.checked({"levels": count}, calculator=info.context).levels
        except StudyError as error:
            raise StudyError(error.cause, key) from None

    if isinstance(given, dict):
        return {name: whole(count, name) for name, count in given.items()}
    return whole(given, "")


class Design(Section):
    kind: Literal[
        "auto",
        "full_factorial",
        "fractional_factorial",
        "central_composite",
        "box_behnken",
        "latin_hypercube",
        "sobol",
        "table",
    ]
    points: Whole | None = Field(None, ge=1)
    levels: Annotated[Any, PlainValidator(_levels)] = None
    resolution: Whole | None = None
    generators: str | None = None
    star: Literal["circumscribed", "inscribed", "face_centred"] | None = None
    centre: bool | None = None
    file: str | None = None


class Surrogate(Section):
    forms: Texts | None = None
    measures: Texts = ()
    monotone: dict[str, dict[str, Literal["increasing", "decreasing"]]] = {}
    test_points: Whole = Field(0, ge=0, le=limits.DESIGN_POINTS)


class Optimiser(Section):
    method: Literal["auto", "sqp", "ga", "annealing", "direct", "control_loop"]
    start: dict[str, Count] = {}
    rounds: Whole = Field(ge=1, le=50)
    levelling: Whole = Field(20, ge=1, le=10**6)
    confirm_to: Real = Field(gt=0, lt=1)


class Cluster(Section):
    kind: Literal["local", "threads", "processes", "serial"]
    workers: Whole | None = Field(None, ge=1, le=1024)


class Study(Section):
    one_of = (("system", "simulator"),)
    name: Text
    description: Text = ""
    time_unit: Text = ""
    parameters: dict[str, Definition] = {}
    variables: dict[str, VariableSpec] = {}
    system: System | None = None
    policy: Policy | None = None
    simulator: Simulator | None = None
    scenarios: dict[str, dict[str, Any]] = {}
    simulation: Simulation
    measures: dict[str, Request] = {}
    outputs: dict[str, Text] = {}
    distributions: Texts = ()
    objective: Objective = Objective.model_construct()
    design: Design
    surrogate: Surrogate = Surrogate.model_construct()
    optimiser: Optimiser
    cluster: Cluster
