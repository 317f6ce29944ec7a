"""Dates in their usual spellings, as days since the year 1."""

import datetime
import re
from functools import lru_cache

ORDERS = ("dmy", "mdy", "ymd")
_MONTHS = (  # in English, German, French, Spanish and Dutch
    "january januar jänner janvier enero januari",
    "february februar février fevrier febrero februari",
    "march märz maerz mrz mars marzo maart mrt",
    "april avril abril",
    "may mai mayo mei",
    "june juni juin junio",
    "july juli juillet julio",
    "august août aout agosto augustus",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember décembre decembre diciembre",
)
_RUN_TOGETHER = re.compile(r"(\d\d?)([a-z]{3})(\d{4}|\d\d)\b:?")  # 14MAR2024
_EAST_ASIAN = re.compile(r"(\d{4}) ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日일]")
_DATE = re.compile(
    r"""(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\ )?
    (?: (?P<compact>(?:18|19|20)\d{6})
      | (?P<a>\d{1,4}|[a-zäéû]{3,10})(?:st|nd|rd|th|er)?[-/.\ ]\ ?(?:of\ |de\ )?
        (?P<b>\d{1,2}|[a-zäéû]{3,10})(?:st|nd|rd|th)?[-/.,\ ]{1,3}(?:de\ )?(?P<c>\d{1,4})\.?
    )
    (?:(?:,?\ |t)(?P<hour>\d{1,2})[:.](?P<minute>[0-5]\d)(?:[:.](?P<second>[0-5]\d(?:\.\d+)?))?
       \ ?(?P<half>[ap]m)?\ ?(?:z|utc|gmt|(?P<offset>[-+]\d\d):?(?P<offset_minutes>\d\d)?)?
    )?""",
    re.VERBOSE | re.ASCII,
)
_SHAPE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}\b")
# What databases and spreadsheets hold in place of no date: zeros, their first day, or their last.
_ZEROS = re.compile(r"(0+([-/.])0+\2(0+|1900)|1900-01-00|1/0/1900)( [0:.]+)?|0{8}|0?0:00:00")
_FIRST_DAYS = ("0001-01-01", "1753-01-01", "1899-12-30", "1899-12-31", "1900-01-01")
_LAST_DAYS = ("2099-12-31", "2999-12-31", "4712-12-31", "9999-12-31")
_LAST_ORDINAL = datetime.date.max.toordinal()
_CENTURY_TURNS = 69  # as POSIX reads a year of two digits


@lru_cache(maxsize=65536)
def readings(text: str) -> dict[str, float]:
    """What it means in each order of day, month and year in which it is a date."""
    if len(text) >= 60:
        return {}
    spaced = _EAST_ASIAN.sub(r"\1-\2-\3 ", _RUN_TOGETHER.sub(r"\1-\2-\3 ", text.lower()))
    found = _DATE.fullmatch(" ".join(spaced.split()))
    if not found or (clock := _clock(found)) is None:
        return {}
    compact = found["compact"]
    a, b, c = (compact[:4], compact[4:6], compact[6:]) if compact else found.group("a", "b", "c")
    days = {"dmy": _day(c, b, a), "mdy": _day(c, a, b), "ymd": _day(a, b, c)}
    valid = {order: day + clock for order, day in days.items() if day is not None}
    if valid and (len(a) == 4 or not (a + b).isdecimal()):
        return dict.fromkeys(ORDERS, next(iter(valid.values())))
    return valid


def looks_like_date(text: str) -> bool:
    """As 30 February does too; a number does not."""
    return not text.isdecimal() and bool(readings(text) or _SHAPE.match(text))


@lru_cache(maxsize=65536)
def is_placeholder(text: str) -> bool:
    """Whether it stands for no date, as 00.00.0000 and 9999-12-31 do."""
    days = map(date_text, readings(text).values())
    return bool(_ZEROS.fullmatch(text)) or any(day in _FIRST_DAYS + _LAST_DAYS for day in days)


def likely_orders(texts: set[str], orders: list[str]) -> list[str]:
    """Those of the orders in which all are dates that people write with these separators."""
    in_doubt = [text for text in texts if len({readings(text)[order] for order in orders}) > 1]
    if "dmy" in orders and all(re.match(r"\d+\.", text) for text in in_doubt):
        return ["dmy"]
    if not any(re.match(r"\d+-", text) for text in in_doubt):
        return [order for order in orders if order != "ymd"] or orders
    return orders


def date_text(day: float) -> str:
    return datetime.date.fromordinal(min(max(int(day), 1), _LAST_ORDINAL)).isoformat()


def _day(year: str, month: str, day: str) -> int | None:
    named = [n for n, names in enumerate(_MONTHS, 1) if f" {month}" in f" {names}"]
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    try:
        century = 0 if len(year) == 4 else 1900 if int(year) >= _CENTURY_TURNS else 2000
        number = int(month) if month.isdecimal() else named[0] if len(named) == 1 else 0
        return datetime.date(century + int(year), number, int(day)).toordinal()
    except ValueError:
        return None


def _clock(found: re.Match[str]) -> float | None:
    """The share of a day that the time of day adds, in UTC if it has an offset."""
    hour = int(found["hour"] or 0)
    if hour > (12 if found["half"] else 24):
        return None
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"] == "pm")
    minutes = 60 * hour + int(found["minute"] or 0) + float(found["second"] or 0) / 60
    if offset := found["offset"]:
        minutes -= 60 * int(offset) + int(offset[0] + (found["offset_minutes"] or "0"))
    return minutes / 1440
