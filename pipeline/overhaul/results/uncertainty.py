"""How much an answer moves with the parameters that are known only as distributions."""

from dataclasses import dataclass

from overhaul.dataset.estimates import Estimate
from overhaul.optimise.confirmation import Verdict
from overhaul.space import Point


@dataclass(frozen=True, kw_only=True)
class Quarter:
    """If the parameter were known to lie in one of four equally likely parts of its range."""

    low: float
    high: float
    """Infinite, or null in JSON, where the law has no end."""
    mean: float
    measures: dict[str, Estimate]
    """The headline measures of the answer, averaged over this part. Empty after `optimise`."""
    constraints: Verdict | None
    """Whether the answer meets them in this part. None without constraints or confirmation."""
    best: Point | None
    """The best settings for this part. None where nothing was optimised."""
    regret: Estimate | None
    """How much worse the answer's objective is than that of `best`, on fresh replications.

    None where either of them breaks a constraint in this part, or no replication was left.
    """


@dataclass(frozen=True, kw_only=True)
class UncertainParameter:
    law: str
    """In words, such as "uniform (low 1.5, high 3.5)"."""
    mean: float
    sd: float
    share: float | None
    """Of the variance that all uncertain parameters give to `Uncertainty.measure`."""
    worth_knowing: Estimate | None
    """The mean regret: what learning the parameter's quarter would gain in the objective."""
    quarters: list[Quarter]


@dataclass(frozen=True, kw_only=True)
class Uncertainty:
    """Every measure of the result is an average over these parameters."""

    measure: str
    """The objective's name. If nothing uncertain can change that, a constraint's measure."""
    sd: float | None
    """Of that measure's true value over the parameters, at the answer.

    None after `optimise`, and where the simulation's noise hides it.
    """
    values: int
    """How many equally likely values of each parameter were used."""
    parameters: dict[str, UncertainParameter]
    """The greatest `share` first."""
