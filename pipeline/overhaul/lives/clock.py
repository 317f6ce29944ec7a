"""The cells of a failure log that hold ages or dates, as ages in one unit."""

import datetime
import math
import re
import statistics
from functools import cached_property

from overhaul import units
from overhaul.errors import StudyError
from overhaul.lives.options import LogOptions
from overhaul.lives.titles import COUNTERS
from overhaul.tables.dates import (
    ORDERS,
    date_text,
    is_placeholder,
    likely_orders,
    looks_like_date,
    readings,
)
from overhaul.tables.headings import fold
from overhaul.tables.numbers import is_number
from overhaul.tables.table import Row, Table

MOMENTS = ("installed", "removed", "failure_date")
"""Dates, or readings of one meter. Their differences are ages."""
_ENDS = ("removed", "failure_date", "found_failed")
_AGES = ("age", "entry", "last_good", "found_failed")
_NOTHING = {"", "-", "--", "–", "—", "na", "n/a", "#n/a", "nan", "nat", "null", "none", "*", "."}
_NOTHING |= {"(null)", "(blank)", "\\n"}
_NEVER = {"inf", "+inf", "infinity", "∞", "running", "still running", "in service", "not failed"}
_NEVER |= {"present", "current", "active", "ongoing", "still in service", "in use", "to date"}
_SERIAL = re.compile(r"[1-6][0-9]{4}([.,][0-9]+)?")  # 1927 to 2091
_SERIAL_ZERO = datetime.date(1899, 12, 30).toordinal()
_OLDEST = 1e200
_ENOUGH_TO_JUDGE = 10


class Clock:
    def __init__(self, table: Table, options: LogOptions, unused: tuple[str, ...] = ()) -> None:
        self._table, self._options = table, options
        self._columns = [x for x in (*_AGES, *MOMENTS) if x in table.columns and x not in unused]
        self._serial = self._serial_dates()
        self._dated = self._serial | {column for column in self._columns if self._has_dates(column)}
        for option in ("since", "until", "date_order"):
            usable = self._dated if option == "date_order" else self._columns
            if getattr(options, option) and "installed" not in usable:
                raise self._refusal("needs a column of installation dates", option)
        self._age_unit = options.age_unit and units.unit_named(options.age_unit)
        if options.age_unit and not self._age_unit:
            raise self._refusal(f"must be one of {', '.join(units.TIME_UNITS)}", "age_unit")
        self.unit = self._result_unit()
        """That of the ages that it gives: a unit of time, some other label, or none."""
        self._time_unit = units.unit_named(self.unit)
        self._bare = {x: self._unit_of(x) for x in self._columns if x not in self._dated}
        if options.age_unit and not self._bare:
            raise self._refusal("is for ages, and the file has dates only", "age_unit")

    def has(self, row: Row, column: str) -> bool:
        text = row.cells.get(column, "")
        if column in _ENDS and is_placeholder(text):
            return False
        word = text.lower()
        return word not in _NOTHING and (word not in _NEVER or column in ("age", "entry"))

    def age(self, row: Row, column: str) -> float | None:
        if column not in self._columns or not self.has(row, column):
            return None
        age = self._reading(row, column)
        if column in self._dated or column in MOMENTS:
            age = self._since_installation(row, age, column)
        if column == "entry" and column in self._dated:
            return max(age, 0)  # watched from new
        if not 0 <= age < _OLDEST or 0 < age < 1 / _OLDEST:
            cause = "is before the installation" if column in (*self._dated, *MOMENTS) else ""
            cause = cause or ("is negative" if age < 0 else "is too large or small to compute with")
            raise self._table.error(f"{row.cells[column]!r} {cause}", row.line, column)
        return age

    def age_at(self, row: Row, option: str) -> float | None:
        """On the date that the option gives. Negative before the installation."""
        day = self._stated_days.get(option)
        return None if day is None else self._since_installation(row, day, "installed")

    @property
    def day(self) -> float | None:
        """The length of one, where the ages come from dates."""
        return self._in_unit(1, "day") if self._dated else None

    @property
    def notes(self) -> list[str]:
        words = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}
        in_doubt = any(len(readings(text)) < len(ORDERS) for text in self._dates)
        notes = [f"dates are read as {words[self._order]}"] if in_doubt else []
        return notes + ["numbers in place of dates are a spreadsheet's days"] * bool(self._serial)

    def has_doubtful_start(self, row: Row) -> bool:
        """1900-01-01 may be true of a water main, so it is read, but it usually means unknown."""
        return "installed" in self._dated and is_placeholder(row.cells["installed"])

    def late_start(self) -> str | None:
        """The first date on which a life ends, if that is oddly long after the first began."""
        if "installed" not in self._dated or self._options.since or "entry" in self._columns:
            return None
        ends = [x for x in _ENDS if x in self._dated]
        lives = [
            (self._reading(row, "installed"), self._reading(row, column))
            for row in self._table.rows
            for column in ends
            if self.has(row, column) and not self.has_doubtful_start(row)
        ]
        if len(lives) < _ENOUGH_TO_JUDGE:
            return None
        first_start, first_end = map(min, zip(*lives, strict=True))
        usual = statistics.median(end - start for start, end in lives)
        return date_text(first_end) if first_end - first_start > 2 * usual else None

    def _since_installation(self, row: Row, reading: float, column: str) -> float:
        table, is_dated = self._table, column in self._dated
        if "installed" not in self._columns or is_dated != ("installed" in self._dated):
            cause = f"needs installation {'dates' if is_dated else 'readings'} to count from; "
            cause += f"name their column with {self._options.column('installed')}"
            raise table.error(cause, table.header_line, column)
        if not self.has(row, "installed"):
            raise table.error("is empty", row.line, "installed")
        elapsed = reading - self._reading(row, "installed")
        return self._in_unit(elapsed, "day") if is_dated else elapsed

    def _reading(self, row: Row, column: str) -> float:
        text = row.cells[column]
        if column in self._serial and _SERIAL.fullmatch(text):
            return _SERIAL_ZERO + float(text.replace(",", "."))
        if column in self._dated:
            if not (days := readings(text)):
                cause = f"{text[:60]!r} is not a date, such as 2024-03-14"
                raise self._table.error(cause, row.line, column)
            return days[self._order]
        amount, unit = self._table.duration(row, column)
        unit = unit or self._bare[column]
        if not unit and amount and self._named_unit and not self._options.time_unit:
            cause = f"{text!r} has no unit, as others have; give it one with "
            cause += self._options.setting("age_unit", self._named_unit)
            raise self._table.error(cause, row.line, column)
        return self._in_unit(amount, unit) if unit else amount

    def _in_unit(self, amount: float, unit: str) -> float:
        assert self._time_unit
        return amount if unit == self._time_unit else units.converted(amount, unit, self._time_unit)

    def _serial_dates(self) -> set[str]:
        """The columns of dates that have lost their format, if the numbers can only be that."""
        table, options = self._table, self._options
        columns = [x for x in self._columns if x in MOMENTS]
        headings = [table.heading(column) for column in columns]
        is_meant = any("date" in heading.words for heading in headings) or any(
            readings(text) for text in (options.since, options.until) if text
        )
        if not is_meant or options.age_unit or any(heading.unit for heading in headings):
            return set()
        return {x for x in columns if any(_SERIAL.fullmatch(row.cells[x]) for row in table.rows)}

    def _has_dates(self, column: str) -> bool:
        """20240314 is a date only where no age can be meant."""
        texts = {row.cells[column] for row in self._table.rows if self.has(row, column)}
        if column in MOMENTS and texts:
            return not all(text[0].isdigit() and self._is_amount(text) for text in texts)
        if column in MOMENTS:
            return (
                column != "installed"
                and "installed" in self._columns
                and self._has_dates("installed")
            )
        return column != "age" and any(map(looks_like_date, texts))

    @staticmethod
    def _is_amount(text: str) -> bool:
        return (is_number(text) or units.is_duration(text)) and not readings(text)

    @cached_property
    def _named_unit(self) -> str | None:
        """The first unit of time that the file or the options give to ages."""
        table, ages = self._table, [x for x in self._columns if x not in self._dated]
        titled = (self._titled_unit(column) for column in ages)
        worded = ((row, x) for x in ages for row in table.rows if not is_number(row.cells[x]))
        in_cells = (table.duration(row, x)[1] for row, x in worded if self.has(row, x))
        named = self._age_unit or next(filter(None, titled), None)
        return named or next(filter(None, in_cells), "day" if self._dated else None)

    def _titled_unit(self, column: str) -> str | None:
        heading = self._table.heading(column)
        return "year" if column in MOMENTS and "year" in heading.words else heading.unit

    def _unit_of(self, column: str) -> str | None:
        """Of the bare numbers in a column: by its title, the option, or the other titles."""
        table, titled = self._table, self._titled_unit(column)
        if titled and self._age_unit not in (None, titled):
            raise self._refusal(f"is not the unit of {table.columns[column]!r}", "age_unit")
        others = {self._titled_unit(x) for x in self._columns if x not in self._dated} - {None}
        unit = titled or self._age_unit or (others.pop() if len(others) == 1 else None)
        label = None if titled or self._age_unit else self._label(column)
        # A spreadsheet's dates turn into such numbers when they lose their format.
        is_unknown = column in MOMENTS and not unit and not label
        if is_unknown or (label and self._time_unit) or (not unit and len(others) > 1):
            what = f"is in {label!r}, no unit of time" if label else "holds numbers without a unit"
            cause = f"{what}; if they are times, say so as with "
            raise table.error(
                cause + self._options.setting("age_unit", "day"), table.header_line, column
            )
        return unit

    def _label(self, column: str) -> str:
        heading = self._table.heading(column)
        counters = (word for word in heading.words if word in COUNTERS)
        return heading.note or next(counters, "")

    def _result_unit(self) -> str:
        options, named = self._options, self._named_unit
        if named and (options.time_unit or options.key) and not units.unit_named(options.time_unit):
            need = units.needs_unit(options.time_unit)
            need = need if options.key else need.replace("time_unit", "--time-unit")
            what = "dates" if self._dated else f"ages in {named}s"
            raise self._table.error(f"has {what}, {need}")
        labels = (self._label(column) for column in self._columns)
        return options.time_unit or named or fold(next(filter(None, labels), ""))

    @cached_property
    def _dates(self) -> dict[str, tuple[int, str]]:
        """Each with the first place where it stands."""
        places: dict[str, tuple[int, str]] = {}
        for row in self._table.rows if self._dated else ():
            for column in filter(self._dated.__contains__, row.cells):
                if readings(row.cells[column]):
                    places.setdefault(row.cells[column], (row.line, column))
        return places

    @cached_property
    def _order(self) -> str:
        options, stated = self._options, self._options.date_order
        if stated and stated.lower() not in ORDERS:
            raise self._refusal(f"must be one of {', '.join(ORDERS)}", "date_order")
        orders = [stated.lower()] if stated else list(ORDERS)
        for text, place in self._dates.items():
            if readings(text).keys().isdisjoint(orders):
                cause = f"{text!r} is no date in the order {orders[0]}"
                raise self._table.error(cause + " of the rows above" * (not stated), *place)
            orders = [order for order in orders if order in readings(text)]
        orders = likely_orders(set(self._dates), orders)
        for text, place in self._dates.items():
            meant = {date_text(readings(text)[order]): order for order in reversed(orders)}
            if len(meant) > 1:
                ways = (f"{options.setting('date_order', x)} for {day}" for day, x in meant.items())
                cause = f"{text!r} is ambiguous; use {', or '.join(sorted(ways))}"
                raise self._table.error(cause, *place)
        return orders[0]

    @cached_property
    def _stated_days(self) -> dict[str, float]:
        days = {}
        for option in ("since", "until"):
            if (text := getattr(self._options, option)) and "installed" not in self._dated:
                days[option] = self._stated_reading(option, text)
            elif text:
                meanings = set(readings(text).values())
                if self._options.date_order and self._order in readings(text):
                    meanings = {readings(text)[self._order]}
                if len(meanings) != 1:
                    raise self._refusal(f"write a date as 2024-03-14; got {text!r}", option)
                days[option] = meanings.pop()
        if days.get("since", -math.inf) >= days.get("until", math.inf):
            raise self._refusal(f"must be before {self._options.name('until')}", "since")
        return days

    def _stated_reading(self, option: str, text: str) -> float:
        """Where units are installed in a year, or at a reading of a meter."""
        if not re.fullmatch(r"[0-9]{1,15}(\.[0-9]+)?", text):
            title = self._table.columns["installed"]
            raise self._refusal(f"must be a number, like those under {title!r}", option)
        unit = self._bare["installed"]
        return self._in_unit(float(text), unit) if unit else float(text)

    def _refusal(self, cause: str, option: str) -> StudyError:
        return StudyError(cause, self._options.name(option), str(self._table.grid.path))
