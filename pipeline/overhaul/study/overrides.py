"""Overrides in Hydra's grammar, such as `simulation.seed=2`, `+parameters.x=1` and `~policy`."""

import re
from itertools import accumulate
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from hydra.errors import HydraException

from overhaul import limits
from overhaul.errors import StudyError
from overhaul.study.merging import british_key, value_at, with_value, without
from overhaul.study.quantities import describe
from overhaul.study.yamlfile import parse_yaml

_LONGEST_KEY = 250
_FORM = "write key=value, as in simulation.seed=2"
_COMPARE = "; 'overhaul compare' ranks several"


def parse_override(text: str) -> Override:
    if not isinstance(text, str):
        raise StudyError(f"an override must be text, got {describe(text)}; {_FORM}")
    key, equals, value = (part.strip() for part in text.partition("="))
    sign = key[: len(key) - len(key.lstrip("+~"))]
    key = british_key(key[len(sign) :])
    unreadable = StudyError(f"cannot read the override {text[:80]!r}; {_FORM}")
    if len(key) > _LONGEST_KEY or not all(key.split(".")) or key.count(".") > limits.NESTING:
        raise unreadable
    # Hydra's grammar takes neither é nor a space in a key.
    stand_in = key if key.isascii() and " " not in key else "key"
    override = hydras_override(f"{sign}{stand_in}{equals}{value}")
    if override is None:
        override = hydras_override(f"{sign}{stand_in}{equals}0") if value else None
        if override is None:
            raise unreadable
        override._value = _beyond_hydra(value, key)
    if override.is_sweep_override():
        hint = "write decimals with a point" if re.fullmatch(r"\d+,\d+", value) else "give one"
        raise StudyError(f"{value!r} is several values; {hint}, or a list in [ ]{_COMPARE}", key)
    if stand_in != key:
        override.key_or_group = key
    return override


def hydras_override(text: str) -> Override | None:
    if max(accumulate((c in "[{(") - (c in "]})") for c in text)) > limits.NESTING:
        return None
    try:
        return OverridesParser.create().parse_override(text)
    except (HydraException, RecursionError):
        return None


def _beyond_hydra(value: str, key: str) -> Any:
    """An expression with brackets or comparisons, which Hydra would want in quotes."""
    if value[0] not in "[{":
        return value
    try:
        return parse_yaml(value)
    except StudyError as error:
        raise StudyError(f"cannot read {value[:80]!r}: {error.cause}", key) from None


def overridden(study: dict[str, Any], override: Override) -> dict[str, Any]:
    key, value = override.key_or_group, override.value()
    if override.package is not None:
        raise StudyError(f"is no group, so '@{override.package}' has no meaning", key)
    present = value_at(study, key)
    if override.is_delete():
        if value is not None and present is not None and not _is_same(present, value):
            raise StudyError(f"is not deleted, since it is {describe(present)}, not {value!r}", key)
        return without(study, key)
    holds_list = isinstance(present, list) or (present and key.endswith(".subject_to"))
    if override.is_add() and holds_list:
        count = len(present) if isinstance(present, list) else 1
        cause = f"exists already; write +{key}.{count}=... to add an item, or no + to replace all"
        raise StudyError(cause, key)
    return with_value(study, key, value, override.is_add() or override.is_force_add())


def _is_same(present: Any, value: Any) -> bool:
    if isinstance(present, dict) and isinstance(value, str):  # a group's option: ~policy=block
        return value in present.values()
    return bool(present == value)
