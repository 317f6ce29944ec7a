"""The schema of a distribution: a number, or `{kind: {named parameters}}`."""

from typing import Any

from overhaul.study.expressions import Constant
from overhaul.study.quantities import NonNegative, Number, Positive, Quantity
from overhaul.study.section import Section

ZERO = Quantity(Constant(0))


class Exponential(Section):
    one_of = (("mean", "rate"),)
    mean: NonNegative | None = None
    rate: Positive | None = None


class Weibull(Section):
    scale: Positive
    shape: Positive
    location: NonNegative = ZERO


class Gamma(Section):
    one_of = (("scale", "rate"),)
    shape: Positive
    scale: Positive | None = None
    rate: Positive | None = None


class Lognormal(Section):
    """`mu` and `sigma` are of the logarithm; `mean` and `sd` are of the time itself."""

    one_of = (("mu", "mean"), ("sigma", "sd"), ("mu", "sd"))
    mu: Number | None = None
    sigma: Positive | None = None
    mean: Positive | None = None
    sd: Positive | None = None


class Normal(Section):
    """Truncated at zero; `mean` and `sd` are those before truncation."""

    mean: Number
    sd: Positive


class Uniform(Section):
    low: NonNegative
    high: Positive


class Triangular(Section):
    low: NonNegative
    mode: NonNegative
    high: Positive


class Hjorth(Section):
    """The hazard rate at age t is slope * t + rate / (1 + decay * t)."""

    slope: NonNegative
    rate: NonNegative
    decay: NonNegative


class Law(Section):
    one_of = (
        (
            *("exponential", "weibull", "gamma", "lognormal"),
            *("normal", "uniform", "triangular", "hjorth", "fixed"),
        ),
    )
    exponential: Exponential | None = None
    weibull: Weibull | None = None
    gamma: Gamma | None = None
    lognormal: Lognormal | None = None
    normal: Normal | None = None
    uniform: Uniform | None = None
    triangular: Triangular | None = None
    hjorth: Hjorth | None = None
    fixed: NonNegative | None = None

    @classmethod
    def longhand(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return {"fixed": given}
        if isinstance(given.get("fixed"), dict) and list(given["fixed"]) == ["value"]:
            return given | {"fixed": given["fixed"]["value"]}
        return given


class SignedUniform(Section):
    low: Number
    high: Number


class SignedTriangular(SignedUniform):
    mode: Number


class Error(Section):
    """The law of an error, which may be negative: its normal is not truncated."""

    one_of = (("normal", "uniform", "triangular", "fixed"),)
    normal: Normal | None = None
    uniform: SignedUniform | None = None
    triangular: SignedTriangular | None = None
    fixed: Number | None = None

    @classmethod
    def longhand(cls, given: Any) -> Any:
        return Law.longhand(given)


INSTANT = Law.model_construct(fixed=ZERO)


def is_instant(law: Law) -> bool:
    return law.fixed is not None and law.fixed.is_constant(0)
