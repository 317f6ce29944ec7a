"""The schema of a decision variable, and the variable that it describes."""

import math
from collections.abc import Callable
from typing import Any, Literal

from pydantic import ValidationInfo, model_validator

from overhaul import limits
from overhaul.errors import StudyError
from overhaul.space import Bits, Choice, Range, Value, Variable
from overhaul.study.durations import durations_of
from overhaul.study.quantities import Bound, Count, Quantity, describe, node_of
from overhaul.study.scope import at_key
from overhaul.study.section import Section, Text


class VariableSpec(Section):
    one_of = (("low", "choices", "bits"), ("high", "choices", "bits"))
    low: Bound | None = None
    """The least value to try."""
    high: Bound | None = None
    """The greatest value to try."""
    integer: bool = False
    """Whether only whole numbers will do."""
    scale: Literal["linear", "log"] | None = None
    """How designs spread over the range; by default `log` where it is positive and wide."""
    extend: bool = False
    """Whether the search may go past a bound that holds the optimum back, though never past 0."""
    choices: tuple[Any, ...] | None = None
    """The numbers or words to choose from, in place of a range."""
    bits: Count | None = None
    """The length of a yes/no schedule, in place of a range."""
    present: Any = None
    """The value in use today, within the bounds or not, against which `run` measures the saving."""
    unit: Text | None = None
    """Shown beside the value."""

    @classmethod
    def longhand(cls, given: Any) -> Any:
        if type(given) in (int, float):
            raise StudyError("needs low and high, or choices; to fix it use --at or a parameter")
        if isinstance(given, list):
            raise StudyError("write {low: ..., high: ...} or {choices: [...]}, not a bare list")
        if isinstance(given, dict) and ("low" in given) != ("high" in given):
            missing = "high" if "low" in given else "low"
            if set(given) <= set(cls.model_fields) and "choices" not in given:
                raise StudyError("is missing", missing)
        return given

    @model_validator(mode="before")
    @classmethod
    def _in_time_units(cls, given: Any, info: ValidationInfo) -> Any:
        return durations_of(info).variable(given) if isinstance(given, dict) else given

    def variable(self, name: str, key: str, value_of: Callable[[Quantity, str], float]) -> Variable:
        if self.low is None or self.high is None:
            if self.integer or self.scale:
                raise StudyError(f"'integer' and 'scale' do not go with {self.chosen!r}", key)
            if self.extend:
                raise StudyError(f"'extend' needs low and high, not {self.chosen!r}", key)
            if self.bits is not None:
                length = round(value_of(self.bits, f"{key}.bits"))
                if length > limits.BITS:
                    raise StudyError(f"is more than the limit of {limits.BITS}", f"{key}.bits")
                return Bits.of(name, length)
            key += ".choices"
            return Choice(name, _checked(_worked_out(self.choices or (), key, value_of), key))
        low, high = value_of(self.low, f"{key}.low"), value_of(self.high, f"{key}.high")
        if low > high:
            raise StudyError(f"the bounds are reversed: low {low:g} is above high {high:g}", key)
        if self.scale == "log" and low <= 0:
            raise StudyError(f"a log scale needs low above 0, got {low:g}", key)
        if self.integer:
            if math.ceil(low) > math.floor(high):
                raise StudyError(f"there is no whole number from {low:g} to {high:g}", key)
            low, high = math.ceil(low), math.floor(high)
        if max(abs(low), abs(high)) > (1e15 if self.integer else 1e100):
            raise StudyError("the bounds are too large to compute with", key)
        return Range(name, float(low), float(high), self.integer, self.scale == "log", self.extend)


def _worked_out(
    choices: tuple[Any, ...], key: str, value_of: Callable[[Quantity, str], float]
) -> tuple[Any, ...]:
    """Text is an expression beside a number, as in [12, 2 * 12], or where it has a product."""
    if all(isinstance(choice, str) for choice in choices) and "*" not in "".join(choices):
        return choices

    def number(text: str) -> float:
        with at_key(key):
            value = value_of(Quantity(node_of(text)), key)
        return int(value) if value.is_integer() else value

    try:
        return tuple(number(choice) if isinstance(choice, str) else choice for choice in choices)
    except StudyError as error:
        raise StudyError(f"must be all numbers or all words: {error.cause}", key) from None


def _checked(choices: tuple[Any, ...], key: str) -> tuple[Value, ...]:
    for choice in choices:
        is_number = isinstance(choice, int | float) and abs(choice) <= 1e15
        if not is_number and not isinstance(choice, str):
            raise StudyError(f"must be numbers or words, got {describe(choice)}", key)
    if not choices or len(set(choices)) < len(choices):
        raise StudyError("must list each value once, and at least one", key)
    if any(isinstance(choice, float) for choice in choices):
        return tuple(map(float, choices))
    return tuple(choice if isinstance(choice, str) else int(choice) for choice in choices)
