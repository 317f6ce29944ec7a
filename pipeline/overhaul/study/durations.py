"""Durations with units in a study: turned into its `time_unit`, where a duration makes sense.

They become plain numbers as the study is read, so `90 min` and `1.5` give one fingerprint.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from pydantic import ValidationInfo

from overhaul import units
from overhaul.errors import StudyError
from overhaul.study.expressions import Call, Constant, Name, Node, to_text
from overhaul.study.grammar import durations_in, parse, with_durations_replaced

Power = int | None
"""Of time: 1 for a duration, -1 for a rate, 0 for a plain number, None where it may be any."""
_WORDS = {1: "a duration", -1: "a rate", 0: "a number without a unit"}
_KEEP_THE_POWER = ("+", "negate", "abs", "floor", "ceil", "min", "max", "lcm", "if")


class Durations:
    """`content` is the study as composed, and `at` holds the values that outrank its own."""

    def __init__(self, content: Mapping[str, Any], at: Mapping[str, Any]) -> None:
        self._content, self._at = content, at
        self.unit = units.unit_named(str(content.get("time_unit")))
        self._powers: dict[str, Power] = {}

    def plain(self, text: str) -> str:
        """The expression with a number in place of each duration."""
        return with_durations_replaced(text, lambda duration: repr(self._value(duration)))

    def checked(self, text: str, wanted: Power, is_price: bool = False) -> str:
        """As `plain`, for a place that takes this power of time or a plain number."""
        if wanted is not None and (self._has_timed_names or durations_in(text)):
            found = self._power(parse(text), is_price)
            if found not in (None, 0, wanted):
                raise StudyError(self._misfit(text.strip(), found, wanted, is_price))
        return self.plain(text)

    def settings(self) -> dict[str, Any]:
        """The values of `at`, in the time unit."""
        values = dict(self._at)
        for name, given in self._at.items():
            if units.is_duration(given) and not self._takes_words(name):
                try:
                    values[name] = self._value(given.strip())
                except StudyError as error:
                    raise StudyError(error.cause, f"--at {name}") from None
        return values

    def variable(self, spec: dict[str, Any]) -> dict[str, Any]:
        """Its choices as numbers, and the time unit as its label, where they are durations."""
        values = self._values_of(spec)
        if not any(power == 1 for power in map(self._power_of_text, values)) or not self.unit:
            return spec
        if units.unit_named(str(spec.get("unit"))) not in (None, self.unit):
            cause = f"its values are shown in the time_unit, {self.unit}; leave this label out"
            raise StudyError(cause, "unit")
        spec = spec | {"unit": spec.get("unit") or self._content["time_unit"]}
        if not isinstance(spec.get("choices"), list):
            return spec
        return spec | {"choices": [self._choice(choice) for choice in values]}

    def _value(self, duration: str) -> float:
        if self.unit is None:
            need = units.needs_unit(self._content.get("time_unit"))
            raise StudyError(f"{duration[:60]!r} has a unit, {need}")
        return units.value_of(duration, self.unit)

    def _choice(self, choice: Any) -> Any:
        if not units.is_duration(choice):
            return self.plain(choice) if isinstance(choice, str) else choice
        value = self._value(choice.strip())
        return int(value) if value.is_integer() else value

    def _values_of(self, spec: Any) -> list[Any]:
        """A variable's bounds, or its choices unless they are words."""
        if not isinstance(spec, dict):
            return []
        if not isinstance(choices := spec.get("choices"), list):
            return [spec.get("low"), spec.get("high")]
        texts = [choice for choice in choices if isinstance(choice, str)]
        if len(texts) == len(choices) and self._content.get("simulator"):
            return []  # a function may compare them as text, which cannot be seen from here
        if len(texts) < len(choices) or "*" in "".join(texts):
            return choices
        are_durations = self.unit and all(map(units.is_duration, texts))
        return choices if are_durations and self._quoted.isdisjoint(texts) else []

    def _takes_words(self, name: str) -> bool:
        given = self._definitions.get(name)
        if isinstance(given, dict):
            return "choices" in given and not self._values_of(given)
        return isinstance(given, str) and given.strip().startswith(("'", '"'))

    @cached_property
    def _quoted(self) -> set[str]:
        """The text that expressions compare with, as in `warranty == '2 years'`."""
        found, pending = set(), [self._content]
        while pending:
            part: Any = pending.pop()
            if isinstance(part, str):
                found.update(re.findall(r"""(?=['"]([^'"]*)['"])""", part))
            elif isinstance(part, Mapping | list):
                pending.extend(part.values() if isinstance(part, Mapping) else part)
        return found

    @cached_property
    def _definitions(self) -> dict[str, Any]:
        definitions: dict[str, Any] = {}
        for owner in (self._content.get("policy"), self._content):
            definitions |= {**_under(owner, "variables"), **_under(owner, "parameters")}
        return definitions

    @cached_property
    def _own_values(self) -> dict[str, list[Any]]:
        """What the components give each parameter of their own."""
        values = defaultdict(list)
        for component in _under(_under(self._content, "system"), "components").values():
            for name, given in _under(component, "parameters").items():
                values[name].append(given)
        return dict(values)

    @cached_property
    def _has_timed_names(self) -> bool:
        return any(map(self._power_of_name, [*self._definitions, *self._at, *self._own_values]))

    def _power_of_name(self, name: str) -> Power:
        if name not in self._powers:
            self._powers[name] = None  # ends a circle, which the scope will refuse
            given = self._definitions.get(name)
            values = self._values_of(given) if isinstance(given, dict) else [given]
            if name in self._at and not self._takes_words(name):
                values = [self._at[name], *values]
            power = next(filter(None, map(self._power_of_text, values)), None)
            if name in self._own_values:  # judged only if it is the same kind of thing for all
                powers = set(map(self._power_of_text, self._own_values[name]))
                powers |= set() if given is None else {power}
                power = (powers.pop() or None) if len(powers) == 1 else None
            self._powers[name] = power
        return self._powers[name]

    def _power_of_text(self, given: Any) -> Power:
        """A name may stand for a price, so it is judged as leniently as one."""
        try:
            return self._power(parse(given), True) if isinstance(given, str) else None
        except (StudyError, RecursionError):  # refused where the name is defined
            return None

    def _power(self, node: Node, is_price: bool) -> Power:
        if isinstance(node, Constant):
            return 0
        if isinstance(node, Name):
            return self._power_of_name(node.name)
        if node.function == "duration":
            return units.power_of(to_text(node))
        if node.function in _KEEP_THE_POWER:
            terms = node.arguments[node.function == "if" :]
            powers = {self._power(term, is_price) for term in terms}
            known = powers - {None, 0} or powers
            return known.pop() if len(known) == 1 else None
        return self._power_of_product(node, is_price) if node.function in ("*", "/") else None

    def _power_of_product(self, node: Call, is_price: bool) -> Power:
        """A name may be a rate or be multiplied by one. In a price, so may a number."""
        unsure = (Name, Constant) if is_price else (Name,)
        left, right = (
            None if isinstance(factor, unsure) else self._power(factor, is_price)
            for factor in node.arguments
        )
        if left is None or right is None:
            return None
        return left + right if node.function == "*" else left - right

    @staticmethod
    def _misfit(text: str, found: int, wanted: int, is_price: bool) -> str:
        needed = _WORDS.get(wanted, "a plain number")
        if is_price and wanted < 1:
            needed = "a price per unit of time" if wanted else "a price"
        hint = ""
        if (found, wanted) == (-1, 1) and "/" in text:
            hint = "; a unit binds to its number first, so write half a day as 0.5 day"
        if (found, wanted, is_price) == (1, -1, False) and units.is_duration(text):
            hint = f"; write 1 per {text}"
        return f"must be {needed}, but {text[:60]!r} is {_WORDS.get(found, 'not')}{hint}"


def _under(owner: Any, key: str) -> Mapping[str, Any]:
    """The study is not checked yet, so either may be anything."""
    found = owner.get(key) if isinstance(owner, Mapping) else None
    return found if isinstance(found, Mapping) else {}


@dataclass(frozen=True)
class Calculator:
    """What the schema needs of the whole study, in order to read one number of it."""

    value_of: Callable[[str], float]
    """Of an expression of the parameters."""
    durations: Durations


_WITHOUT_A_STUDY = Durations({}, {})


def durations_of(info: ValidationInfo) -> Durations:
    return info.context.durations if info.context else _WITHOUT_A_STUDY
