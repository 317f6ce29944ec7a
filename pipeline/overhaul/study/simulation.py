"""How long and how often a point is simulated."""

from typing import Any

from pydantic import Field

from overhaul import limits
from overhaul.errors import StudyError, unknown
from overhaul.study.laws import ZERO
from overhaul.study.quantities import Count, InnerShare, PositiveTime, Time
from overhaul.study.section import Section, Texts, Whole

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
    horizon: PositiveTime | None = None
    cycle: bool = False
    cycles: Count | None = None
    end_at_failure: bool = False
    warm_up: Time = ZERO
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
