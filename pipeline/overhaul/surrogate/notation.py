"""Numbers and sums as arithmetic text, with no more digits than a tolerance needs."""

import math
from collections.abc import Sequence
from typing import NamedTuple

_FEWEST_DIGITS = 4


class Summand(NamedTuple):
    """`coefficient * factors`, where the factors never exceed `reach` in size."""

    coefficient: float
    factors: str
    reach: float


def number(value: float, leverage: float, tolerance: float) -> str:
    """A value whose rounding error, times `leverage`, is within the tolerance."""
    for digits in range(_FEWEST_DIGITS, 18):
        rounded = float(f"{value:.{digits}g}")
        if abs(rounded - value) * leverage <= tolerance:
            break
    return exact(rounded)


def exact(value: float) -> str:
    return repr(float(value) + 0.0).removesuffix(".0")


def shifted(text: str, origin: float) -> str:
    if origin == 0:
        return text
    return f"({text} {'-' if origin > 0 else '+'} {exact(abs(origin))})"


def total(summands: Sequence[Summand], tolerance: float) -> str:
    """The sum, without the summands that are too small to matter."""
    share = tolerance / len(summands)
    text = ""
    for coefficient, factors, reach in summands:
        if not math.isfinite(coefficient):
            raise ValueError("a coefficient is not finite")
        if abs(coefficient) * reach <= share:
            continue
        if text:
            text += " - " if coefficient < 0 else " + "
        elif coefficient < 0:
            text = "-"
        text += number(abs(coefficient), reach, share) + (f"*{factors}" if factors else "")
    return text or "0"
