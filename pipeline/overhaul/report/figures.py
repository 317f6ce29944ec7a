"""Numbers and names as they are printed: no digit that the standard error does not support."""

import math
from collections.abc import Mapping

_MOST_DIGITS = 6  # of a value without error


def figure(value: float, se: float = 0.0) -> str:
    """Down to the first digit of the standard error, or its second if the first is a 1."""
    if not math.isfinite(value):
        return "undefined" if math.isnan(value) else f"{value:g}"
    if not math.isfinite(se):
        return f"{value + 0.0:.3g}"
    if se <= 1e-12 * abs(value):
        return f"{value + 0.0:,.{_MOST_DIGITS if abs(value) < 1e5 else 12}g}"
    place = math.floor(math.log10(se / 2))
    rounded = round(value, -place) + 0.0
    if rounded and not 1e-5 <= abs(rounded) < 1e12:
        return f"{rounded:.{max(math.floor(math.log10(abs(rounded))) - place, 0)}e}"
    return f"{rounded:,.{max(-place, 0)}f}" if rounded or place > -10 else "0"


def with_interval(mean: float, se: float, half_width: float) -> str:
    spread = f" ± {figure(half_width, se)}" if 0 < half_width < math.inf else ""
    return figure(mean, se) + spread


def setting(value: float | str) -> str:
    return value if isinstance(value, str) else f"{value:.10g}"


def settings(point: Mapping[str, float | str], units: Mapping[str, str]) -> list[str]:
    return [f"{name} = {setting(x)} {units.get(name, '')}".strip() for name, x in point.items()]


def printable(text: str) -> str:
    """With control characters spelt out, so that a name cannot drive the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)
