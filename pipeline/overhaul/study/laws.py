"""The schema of a distribution: a number, or `{kind: {named parameters}}`."""

from typing import Any

from overhaul.study.expressions import Constant
from overhaul.study.quantities import NonNegative, Number, Positive, Quantity
from overhaul.study.section import Section

ZERO = Quantity(Constant(0))


class Exponential(Section):
    one_of = (("mean", "rate"),)
    mean: NonNegative | None = None
    """The mean, in time units."""
    rate: Positive | None = None
    """The constant hazard rate, per time unit: 1 / `mean`."""


class Weibull(Section):
    scale: Positive
    """The time past `location` by which 63.2% have ended, in time units."""
    shape: Positive
    """Above 1 the hazard rate rises with age, and below 1 it falls."""
    location: NonNegative = ZERO
    """The time before which none ends, in time units."""


class Gamma(Section):
    one_of = (("scale", "rate"),)
    shape: Positive
    """Above 1 the hazard rate rises with age, and below 1 it falls."""
    scale: Positive | None = None
    """The mean divided by `shape`, in time units."""
    rate: Positive | None = None
    """1 / `scale`, per time unit."""


class Lognormal(Section):
    """`mu` and `sigma` are of the logarithm; `mean` and `sd` are of the time itself."""

    one_of = (("mu", "mean"), ("sigma", "sd"), ("mu", "sd"))
    mu: Number | None = None
    """The mean of the natural logarithm of the time, with the time in time units."""
    sigma: Positive | None = None
    """The standard deviation of the natural logarithm of the time."""
    mean: Positive | None = None
    """The mean of the time itself, in time units."""
    sd: Positive | None = None
    """The standard deviation of the time itself, in time units."""


class Normal(Section):
    """Truncated at zero; `mean` and `sd` are those before truncation."""

    mean: Number
    """The mean before any truncation, in time units."""
    sd: Positive
    """The standard deviation before any truncation, in time units."""


class Uniform(Section):
    low: NonNegative
    """The shortest time, in time units."""
    high: Positive
    """The longest time, in time units."""


class Triangular(Section):
    low: NonNegative
    """The shortest time, in time units."""
    mode: NonNegative
    """The likeliest time, in time units."""
    high: Positive
    """The longest time, in time units."""


class Hjorth(Section):
    """The hazard rate at age t is slope * t + rate / (1 + decay * t)."""

    slope: NonNegative
    """How fast the wear-out part of the hazard rate rises, per time unit squared."""
    rate: NonNegative
    """The hazard rate at age 0, per time unit."""
    decay: NonNegative
    """How fast the early part of the hazard rate falls, per time unit."""


class Law(Section):
    one_of = (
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
    fixed: NonNegative | None = None
    """Always this time, in time units; a bare number means the same."""

    @classmethod
    def longhand(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return {"fixed": given}
        if isinstance(given.get("fixed"), dict) and list(given["fixed"]) == ["value"]:
            return given | {"fixed": given["fixed"]["value"]}
        return given


class SignedUniform(Section):
    low: Number
    """The lowest value, in time units; it may be negative."""
    high: Number
    """The highest value, in time units; it may be negative."""


class SignedTriangular(SignedUniform):
    mode: Number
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
    fixed: Number | None = None
    """Always this value, in time units; a bare number means the same."""

    @classmethod
    def longhand(cls, given: Any) -> Any:
        return Law.longhand(given)


INSTANT = Law.model_construct(fixed=ZERO)


def is_instant(law: Law) -> bool:
    return law.fixed is not None and law.fixed.is_constant(0)
