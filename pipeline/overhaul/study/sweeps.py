"""Overrides that give a key several values: `policy=age,block`, `parameters.price=range(1,5)`."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

from hydra.core.override_parser.types import ValueType

from overhaul import limits
from overhaul.errors import StudyError
from overhaul.study.overrides import hydras_override

# A quotation counts as one only where a value begins, so that an apostrophe stays a letter.
_TOKEN = re.compile(r"""\\.|(?<![^\s,:\[{(])(?:'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*")|.""", re.S)
_NOT_LISTED = {
    ValueType.INTERVAL_SWEEP: "an interval has no list of values; use range(), or a variable",
    ValueType.GLOB_CHOICE_SWEEP: "glob() is not supported; list the values, as in age,block",
}


@dataclass(frozen=True)
class Sweep:
    key: str
    """As typed, with any + before it."""
    values: list[str]
    """Each as an override would have it."""


def sweep_in(override: object) -> Sweep | None:
    """None for anything else, sound or not."""
    if not isinstance(override, str):
        return None
    key, _, text = (part.strip() for part in override.partition("="))
    if not key or key.startswith("~") or (values := values_in(text, key)) is None:
        return None
    if re.fullmatch(r"-?\d{1,3}(,\d{3})*,0\d\d(,.*|\.\d*)?", text):
        raise StudyError(f"{text!r} is several values; write numbers without commas, as 1000", key)
    return Sweep(key, values)


def values_in(text: str, key: str) -> list[str] | None:
    """None where the text is one value."""
    values = _split(text)
    if len(values) == 1:
        return _generated(text, key)
    if not all(values):
        raise StudyError(f"{text[:80]!r} lacks a value; write them with no spaces, as a,b", key)
    return values


def told_apart(labels: Iterable[str]) -> list[str]:
    """With a count after each that has come before."""
    seen: Counter[str] = Counter()
    unique = []
    for label in labels:
        seen[label] += 1
        unique.append(label if seen[label] == 1 else f"{label} ({seen[label]})")
    return unique


def _split(text: str) -> list[str]:
    """At the commas outside brackets and quotes. Hydra would not take `a / (b + c),d`."""
    values: list[list[str]] = [[]]
    depth = 0
    for token in _TOKEN.findall(text):
        depth += (token in ("(", "[", "{")) - (token in (")", "]", "}"))
        if token == "," and depth == 0:
            values.append([])
        else:
            values[-1].append(token)
    return ["".join(tokens).strip() for tokens in values]


def _generated(text: str, key: str) -> list[str] | None:
    """By one of Hydra's functions, such as range, choice and sort."""
    override = hydras_override(f"key={text}") if "(" in text else None
    if override is None or not override.is_sweep_override():
        return None
    if override.value_type in _NOT_LISTED:
        raise StudyError(_NOT_LISTED[override.value_type], key)
    if getattr(override.value(), "shuffle", False):
        raise StudyError("shuffle() has no meaning here, since the values are ranked", key)
    try:
        values = list(islice(override.sweep_string_iterator(), limits.ALTERNATIVES + 1))
    except (ValueError, ArithmeticError):
        values = []
    if not values:
        raise StudyError(f"{text[:80]!r} gives no value", key)
    if isinstance(getattr(override.value(), "step", None), float):
        return [f"{float(value):.12g}" for value in values]  # 0.3, not 0.30000000000000004
    return values
