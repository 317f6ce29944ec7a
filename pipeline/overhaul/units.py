"""Units of time, and durations as people write them: `6 months`, `1 h 30 min`, `2 per year`."""

import math
import re
from fractions import Fraction

_DAY = 86400
_SECONDS = {
    "millisecond": Fraction(1, 1000),
    "second": Fraction(1),
    "minute": Fraction(60),
    "hour": Fraction(3600),
    "day": Fraction(_DAY),
    "week": Fraction(7 * _DAY),
    "month": Fraction(365 * _DAY, 12),
    "year": Fraction(365 * _DAY),
}
_SHORT = {
    "millisecond": ("ms",),
    "second": ("s", "sec", "secs"),
    "minute": ("min", "mins"),
    "hour": ("h", "hr", "hrs"),
    "day": ("d",),
    "week": ("w", "wk", "wks"),
    "month": ("mo", "mos", "mth", "mths"),
    "year": ("y", "yr", "yrs"),
}
_BY_SPELLING = {word: unit for unit in _SECONDS for word in (unit, f"{unit}s", *_SHORT[unit])}
TIME_UNITS = tuple(_SECONDS)

# Atomic, so that a long run of digits is tried once.
NUMBER = r"(?>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
_UNIT = rf"(?ai:{'|'.join(_BY_SPELLING)})(?![^\W\d])"
_PART = rf"{NUMBER}\s*+{_UNIT}"
DURATION = rf"(?:{NUMBER}\s++(?ai:per)\s++(?:{NUMBER}\s*+)?{_UNIT}|{_PART}(?:\s*+{_PART})*+)(?!\w)"
"""The pattern of a duration, or of a number per duration."""
_WHOLE = re.compile(rf"\s*({DURATION})\s*")
_AMOUNTS = re.compile(rf"({NUMBER})?\s*+({_UNIT})")


def unit_named(word: str) -> str | None:
    """The unit of time that a word spells, such as `hour` for `Hrs`."""
    return _BY_SPELLING.get(word.strip().rstrip(".").lower())


def needs_unit(time_unit: object) -> str:
    """The end of a message to a study whose `time_unit` is no known unit."""
    now = f"it is {time_unit!r}" if time_unit else "the study has none"
    return f"so time_unit must be one of {', '.join(TIME_UNITS)}; {now}"


def converted(amount: float, unit: str, to: str, power: int = 1) -> float:
    """An amount of `unit` in another. With a power of -1, it is an amount per unit."""
    ratio = (_SECONDS[unit] / _SECONDS[to]) ** power
    return amount * ratio.numerator / ratio.denominator


def is_duration(text: object) -> bool:
    return isinstance(text, str) and _WHOLE.fullmatch(text) is not None


def power_of(duration: str) -> int:
    """1 for a duration, and -1 for a number per duration."""
    return -1 if "per" in duration.lower() else 1


def unit_of(duration: str) -> str:
    """The first that it names."""
    return _BY_SPELLING[_AMOUNTS.findall(duration)[0][1].lower()]


def value_of(duration: str, unit: str) -> float:
    """Rounded once only, so that `90 min` is the very number that `1.5` is."""
    count, per, span = duration.lower().rpartition("per")
    try:
        parts = _AMOUNTS.findall(span)
        seconds = sum(_exact(amount or "1") * _SECONDS[_BY_SPELLING[w]] for amount, w in parts)
        length = seconds / _SECONDS[unit]
        return float(_exact(count) / length if per else length)
    except (OverflowError, ZeroDivisionError):
        return math.inf


def _exact(number: str) -> Fraction:
    if math.isinf(value := float(number)):
        raise OverflowError
    return Fraction(repr(value))
