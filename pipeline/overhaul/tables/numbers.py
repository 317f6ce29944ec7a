"""Numbers with a decimal point or comma, and with their thousands grouped or not."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from overhaul.tables.grid import StoredNumber

_PLAIN = re.compile(r"[+-]?(\d++([.,]\d*+)?|[.,]\d++)([eE][+-]?\d++)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,'’\s])\d{3}(\1\d{3})*+((?!\1)[.,]\d++)?")
_DECIMAL_OR_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_CURRENCY = r"[$€£¥₹]|USD|EUR|GBP|CHF|CAD|AUD|JPY|CNY|INR|SEK|NOK|DKK|kr\.?"
_AMOUNT = re.compile(
    rf"(?P<before>{_CURRENCY})?\s*+(?P<number>[-+−]?[.,]?\d(?:[.,'’\s]?\d)*+[.,]?(?:[eE][+-]?\d++)?)"
    rf"\s*+(?P<after>{_CURRENCY}|[^\W\d_]++\.?)?"
)
_SIGNS = {"EUR": "€", "GBP": "£", "INR": "₹", "JPY": "¥", "CNY": "¥"}
_SIGNS |= dict.fromkeys(("USD", "CAD", "AUD"), "$") | dict.fromkeys(("SEK", "NOK", "DKK"), "kr")
_OTHER = {".": ",", ",": "."}


def is_number(text: str) -> bool:
    return _ungrouped(text) is not None


def is_currency(mark: str) -> bool:
    return re.fullmatch(_CURRENCY, mark) is not None


def is_one_currency(one: str, other: str) -> bool:
    """As € and EUR are. USD and CAD are not, though each may be written $."""
    one, other = one.rstrip("."), other.rstrip(".")
    signs = (_SIGNS.get(one.upper()), _SIGNS.get(other.upper()))
    return one.casefold() == other.casefold() or other == signs[0] or one == signs[1]


def split_amount(text: str) -> tuple[str, str] | None:
    """The number in `1,5 h` or `€ 1 200`, and the word or sign beside it."""
    if is_number(text):
        return text, ""
    amount = _AMOUNT.fullmatch(text)
    if not amount or (amount["before"] and amount["after"]) or not is_number(amount["number"]):
        return None
    return amount["number"], amount["before"] or amount["after"] or ""


class Doubtful(Exception):
    """`1,234` in a file that does not show what its commas are for."""


@dataclass(frozen=True)
class NumberStyle:
    decimal: str | None
    """The mark that is known to be the decimal one, and the next that known to group thousands."""
    thousands: str | None
    is_stated: bool = False

    @classmethod
    def stated(cls, decimal: str) -> "NumberStyle":
        return cls(decimal, _OTHER[decimal], is_stated=True)

    @classmethod
    def shown_by(cls, cells: Iterable[str], delimiter: str) -> "NumberStyle":
        """From the numbers that can be read in one way only."""
        decimals, thousands = set(), set()
        for cell in {x for x in cells if ("." in x or "," in x) and type(x) is str}:
            text = (split_amount(cell) or ("",))[0].replace("−", "-")
            if text and not _DECIMAL_OR_THOUSANDS.fullmatch(text):
                plain = _ungrouped(text) or ""
                decimals |= {mark for mark in ".," if mark in plain}
                thousands |= {mark for mark in ".," if mark in text and mark not in plain}
        decimals |= {_OTHER[mark] for mark in thousands}
        if len(decimals) > 1:
            return cls(None, None)
        if not decimals:  # semicolons come from places where a point may group thousands
            return cls(None if delimiter == ";" else ".", None)
        [mark] = decimals
        return cls(mark, _OTHER[mark])

    def read(self, text: str) -> float | None:
        """None for what is no finite number."""
        if not isinstance(text, StoredNumber) and not text.isdecimal():
            text = text.replace("−", "-")
            doubtful = _DECIMAL_OR_THOUSANDS.fullmatch(text)
            if doubtful and doubtful[1] not in (self.decimal, self.thousands):
                raise Doubtful
            is_grouped = doubtful and doubtful[1] == self.thousands
            plain = text.replace(str(self.thousands), "") if is_grouped else _ungrouped(text)
            if plain is None or (self.is_stated and str(self.thousands) in plain):
                return None
            text = plain.replace(",", ".")
        return value if math.isfinite(value := float(text)) else None


def _ungrouped(text: str) -> str | None:
    """A number without its thousands separators, or None for other text."""
    text = text.replace("−", "-")
    if _PLAIN.fullmatch(text):
        return text
    grouped = _GROUPED.fullmatch(text)
    return text.replace(grouped[1], "") if grouped else None
