"""How long and how often a point is simulated."""

from typing import Any, Literal

from pydantic import Field

from overhaul import limits
from overhaul.errors import StudyError, unknown
from overhaul.study.laws import ZERO
from overhaul.study.quantities import Count, InnerShare, PositiveTime, Time
from overhaul.study.section import Section, Texts, Whole

EFFORTS = ("replications", "precision", "budget")


class Precision(Section):
    relative: InnerShare
    """Half the 95% interval as a share of the mean, at which to stop."""
    of: Texts = ()
    """The measures that must be so precise; by default the objective, or else `availability`."""
    min: Whole = Field(100, ge=20, le=limits.REPLICATIONS)
    """The replications to begin with."""
    max: Whole = Field(1_000_000, ge=20, le=limits.REPLICATIONS)
    """The most replications at one point."""

    @classmethod
    def longhand(cls, given: Any) -> Any:
        return given if isinstance(given, dict) else {"relative": given}


class Simulation(Section):
    one_of = (EFFORTS,)
    horizon: PositiveTime | None = None
    """The time measured in each replication; or `cycle`, `failure` or `{cycles: k}`."""
    cycle: bool = False
    """Whether a replication is one renewal cycle."""
    cycles: Count | None = Field(None, alias="horizon.cycles")  # the key that a message names
    """How many cycles of missions a replication lasts."""
    end_at_failure: bool = False
    """Whether a history ends at its first system failure."""
    warm_up: Time = ZERO
    """The time simulated before measuring starts."""
    seed: Whole = Field(1, ge=0, lt=2**63)
    """The whole number from which all random numbers follow."""
    replications: Count | None = None
    """The replications at each point, rounded up to whole batches."""
    precision: Precision | None = None
    """Replicate until half the 95% interval is this share of the mean."""
    budget: Count | None = None
    """All the replications that a run may use, reused ones and confirmation included."""
    max_events: Whole = Field(limits.EVENTS_PER_HISTORY, ge=1, le=10**11)
    """The events in one history past which it is an error."""
    draws: Literal["independent", "stratified"] = "independent"
    """Whether the random numbers of a batch of replications are spread evenly over their range."""
    control_variates: bool = False
    """Whether estimates are corrected for how many more failures there were than to be expected."""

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
            return given | {"horizon": None, "horizon.cycles": horizon.get("cycles")}
        return given
