"""Numbers and names as they are printed: no digit that the standard error does not support."""

import math
from collections.abc import Mapping, Sequence

_MOST_DIGITS = 6  # of a value without error
_COUNTABLE = ("second", "minute", "hour", "day", "week", "month", "year", "cycle", "flight", "unit")


def figure(value: float, se: float = 0.0) -> str:
    """Down to the first digit of the standard error, or its second if the first is a 1."""
    if not math.isfinite(value):
        return "undefined" if math.isnan(value) else f"{value:g}"
    if not math.isfinite(se):
        return f"{value + 0.0:.3g}"
    if se <= 1e-12 * abs(value):
        return f"{value + 0.0:,.{_MOST_DIGITS if abs(value) < 1e5 else 12}g}"
    place = math.floor(math.log10(se / 2 or se))
    try:
        rounded = round(value, -place) + 0.0
    except OverflowError:  # up, past the largest float
        rounded = value
    if rounded and not 1e-5 <= abs(rounded) < 1e12:
        return f"{rounded:.{max(math.floor(math.log10(abs(rounded))) - place, 0)}e}"
    return f"{rounded:,.{max(-place, 0)}f}" if rounded or place > -10 else "0"


def with_interval(mean: float, se: float, half_width: float) -> str:
    spread = f" ± {figure(half_width, se)}" if 0 < half_width < math.inf else ""
    text = figure(mean, se)
    if "e-" in spread and "." in text and "e" not in text:  # in the notation of its mean
        spread = f" ± {half_width:.{len(text.partition('.')[2])}f}"
    return text + spread


def setting(value: float | str) -> str:
    return value if isinstance(value, str) else f"{value:.10g}"


def settings(point: Mapping[str, float | str], units: Mapping[str, str]) -> list[str]:
    return [f"{name} = {in_unit(setting(x), units.get(name, ''))}" for name, x in point.items()]


def in_unit(amount: str, unit: str) -> str:
    is_one = amount == "1" and not unit.startswith("per ")
    return f"{amount} {singular(unit) if is_one else plural(unit)}".strip()


def printable(text: str) -> str:
    """With control characters spelt out, so that a name cannot drive the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)


def shortened(text: str, letters: int) -> str:
    text = printable(text)
    return text if len(text) <= letters else text[: letters - 1] + "…"


def rough(value: float, digits: int = 3) -> str:
    """To this many digits, with thousands apart and no zeros after the point."""
    if not math.isfinite(value) or not 1e-5 <= abs(value) < 1e12:
        return "undefined" if math.isnan(value) else f"{value + 0.0:.{digits}g}"
    return f"{float(f'{value:.{digits}g}'):,.12g}" if abs(value) >= 1e-4 else f"{value:.{digits}g}"


def percent(share: float, se: float) -> str:
    return f"{figure(100 * share, 100 * se)}%"


def duration(value: float, unit: str, digits: int = 6) -> str:
    return in_unit(rough(value, digits), unit)


def plural(unit: str) -> str:
    """Of the usual words, but singular after `per`. Any other label stays as it was written."""
    if unit.startswith("per "):
        return f"per {singular(unit.removeprefix('per '))}"
    is_counted = unit.rpartition(" ")[2].lower() in _COUNTABLE and "per" not in unit.split()
    return f"{unit}s" if is_counted else unit


def singular(unit: str) -> str:
    return unit[:-1] if unit.lower().endswith("s") and unit[:-1].lower() in _COUNTABLE else unit


def listed(names: Sequence[str], most: int = 6, last: str = "and") -> str:
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1:,} more"]
    return f"{', '.join(names[:-1])} {last} {names[-1]}" if len(names) > 1 else "".join(names)


def labelled(name: str, units: Mapping[str, str]) -> str:
    return f"{name} ({plural(units[name])})" if units.get(name) else name
