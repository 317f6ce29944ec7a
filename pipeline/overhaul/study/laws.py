"""The schema of a distribution: a number, or `{kind: {named parameters}}`."""

from typing import Any, ClassVar

from overhaul.study.expressions import Constant
from overhaul.study.quantities import (
    Number,
    Positive,
    PositiveRate,
    PositiveTime,
    Quantity,
    Rate,
    RateSlope,
    SignedTime,
    Time,
)
from overhaul.study.section import Section
from overhaul.study.sources import FailureLog

ZERO = Quantity(Constant(0))


class Exponential(Section):
    one_of = (("mean", "rate"),)
    mean: Time | None = None
    """The mean, in time units."""
    rate: PositiveRate | None = None
    """The constant hazard rate, per time unit: 1 / `mean`."""


class Weibull(Section):
    scale: PositiveTime
    """The time past `location` by which 63.2% have ended, in time units."""
    shape: Positive
    """Above 1 the hazard rate rises with age, and below 1 it falls."""
    location: Time = ZERO
    """The time before which none ends, in time units."""


class Gamma(Section):
    one_of = (("scale", "rate"),)
    shape: Positive
    """Above 1 the hazard rate rises with age, and below 1 it falls."""
    scale: PositiveTime | None = None
    """The mean divided by `shape`, in time units."""
    rate: PositiveRate | None = None
    """1 / `scale`, per time unit."""


class Lognormal(Section):
    """`mu` and `sigma` are of the logarithm; `mean` and `sd` are of the time itself."""

    one_of = (("mu", "mean"), ("sigma", "sd"), ("mu", "sd"))
    mu: Number | None = None
    """The mean of the natural logarithm of the time, with the time in time units."""
    sigma: Positive | None = None
    """The standard deviation of the natural logarithm of the time."""
    mean: PositiveTime | None = None
    """The mean of the time itself, in time units."""
    sd: PositiveTime | None = None
    """The standard deviation of the time itself, in time units."""


class Normal(Section):
    """Truncated at zero; `mean` and `sd` are those before truncation."""

    mean: SignedTime
    """The mean before any truncation, in time units."""
    sd: PositiveTime
    """The standard deviation before any truncation, in time units."""


class Uniform(Section):
    low: Time
    """The shortest time, in time units."""
    high: PositiveTime
    """The longest time, in time units."""


class Triangular(Section):
    low: Time
    """The shortest time, in time units."""
    mode: Time
    """The likeliest time, in time units."""
    high: PositiveTime
    """The longest time, in time units."""


class Hjorth(Section):
    """The hazard rate at age t is slope * t + rate / (1 + decay * t)."""

    slope: RateSlope
    """How fast the wear-out part of the hazard rate rises, per time unit squared."""
    rate: Rate
    """The hazard rate at age 0, per time unit."""
    decay: Rate
    """How fast the early part of the hazard rate falls, per time unit."""


class Law(Section):
    one_of: ClassVar[tuple[tuple[str, ...], ...]] = (
        (
            *("exponential", "weibull", "gamma", "lognormal"),
            *("normal", "uniform", "triangular", "hjorth", "fixed"),
        ),
    )
    exponential: Exponential | None = None
    """A constant hazard rate: no ageing."""
    weibull: Weibull | None = None
    """A hazard rate that is a power of age."""
    gamma: Gamma | None = None
    """A hazard rate that levels off with age."""
    lognormal: Lognormal | None = None
    """A time whose logarithm is normal, as is usual for repairs."""
    normal: Normal | None = None
    """A normal law, truncated at zero."""
    uniform: Uniform | None = None
    """Any time between two ends, all equally likely."""
    triangular: Triangular | None = None
    """A time between two ends, with a likeliest value."""
    hjorth: Hjorth | None = None
    """The IDB law, whose hazard rate may rise, fall or form a bathtub."""
    fixed: Time | None = None
    """Always this time, in time units; a bare number means the same."""

    @classmethod
    def longhand(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return {"fixed": given}
        if isinstance(given.get("fixed"), dict) and list(given["fixed"]) == ["value"]:
            return given | {"fixed": given["fixed"]["value"]}
        return given


class Life(Law):
    """A law, which may be fitted to a failure log."""

    one_of = ((*Law.one_of[0], "fit"),)
    fit: FailureLog | None = None
    """A failure log; the law that fits it best takes this key's place as the study is read."""


class SignedUniform(Section):
    low: SignedTime
    """The lowest value, in time units; it may be negative."""
    high: SignedTime
    """The highest value, in time units; it may be negative."""


class SignedTriangular(SignedUniform):
    mode: SignedTime
    """The likeliest value, in time units; it may be negative."""


class Error(Section):
    """The law of an error, which may be negative: its normal is not truncated."""

    one_of = (("normal", "uniform", "triangular", "fixed"),)
    normal: Normal | None = None
    """A normal law, not truncated."""
    uniform: SignedUniform | None = None
    """Any value between two ends, all equally likely."""
    triangular: SignedTriangular | None = None
    """A value between two ends, with a likeliest one."""
    fixed: SignedTime | None = None
    """Always this value, in time units; a bare number means the same."""

    @classmethod
    def longhand(cls, given: Any) -> Any:
        return Law.longhand(given)


INSTANT = Law.model_construct(fixed=ZERO)


def is_instant(law: Law) -> bool:
    return law.fixed is not None and law.fixed.is_constant(0)
