"""The schema of parameters that are known only as distributions."""

from typing import Annotated, Any

from pydantic import Field, PlainValidator, ValidationInfo

from overhaul import limits
from overhaul.study.expressions import Node
from overhaul.study.laws import Law, Normal, SignedTriangular, SignedUniform
from overhaul.study.quantities import definition_of
from overhaul.study.section import Section, Whole


class ParameterLaw(Law):
    """A parameter need not be a time, so it may be negative."""

    normal: Normal | None = None
    """A normal law, not truncated."""
    uniform: SignedUniform | None = None  # type: ignore[assignment]
    """Any value between two ends, all equally likely."""
    triangular: SignedTriangular | None = None  # type: ignore[assignment]
    """A value between two ends, with a likeliest one."""


def _parameter(given: Any, info: ValidationInfo) -> Node | ParameterLaw:
    if not isinstance(given, dict):
        return definition_of(given, info)
    law = ParameterLaw.checked(given, calculator=info.context)
    return law if law.fixed is None else law.fixed.node


Parameter = Annotated[Node | ParameterLaw, PlainValidator(_parameter)]


class Averaging(Section):
    values: Whole = Field(32, ge=8, le=limits.UNCERTAIN_VALUES, multiple_of=4)
    """How many equally likely values stand for each parameter's law: a multiple of 4."""
