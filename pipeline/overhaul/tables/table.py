"""A table of named columns, and its cells as numbers, durations and truths."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from overhaul import units
from overhaul.errors import StudyError, unknown
from overhaul.tables.asides import first_of
from overhaul.tables.columns import assign_roles, titles_of
from overhaul.tables.grid import BareFormula, Grid, Record
from overhaul.tables.header import find_table
from overhaul.tables.headings import Heading, Vocabulary, fold, heading_of
from overhaul.tables.numbers import Doubtful, NumberStyle, split_amount
from overhaul.tables.options import TableOptions

TICKS = ("x", "✓", "✔")
"""Beside these, an empty cell is a no."""
TRUTHS = {
    **dict.fromkeys(("1", "1.0", "1,0", "1.00", "1,00", "yes", "y", "true", "t", *TICKS), True),
    **dict.fromkeys(("0", "0.0", "0,0", "0.00", "0,00", "no", "n", "false", "f"), False),
    # As spreadsheets in German, French, Spanish and Dutch write them.
    **dict.fromkeys(("wahr", "ja", "vrai", "oui", "verdadero", "sí", "si", "waar"), True),
    **dict.fromkeys(("falsch", "nein", "faux", "non", "falso", "onwaar", "nee"), False),
}
_MOST_NAMED = 5
_CLOCK = re.compile(r"([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9]))?")
_GARBLED = re.compile("[\x80-\xff]{3}|¨[\xa1-\xff]")  # another code page, as Latin


@dataclass(frozen=True, slots=True)
class Row:
    line: int
    cells: dict[str, str]
    """By the role of their columns."""


@dataclass(frozen=True)
class Table:
    grid: Grid
    options: TableOptions
    header_line: int
    columns: dict[str, str]
    """The title of the column that has each role."""
    rows: tuple[Row, ...]
    unused: dict[str, list[str]]
    """The cells of the columns without a role, by title. The caller must speak of them."""
    asides: list[Record]
    """Remarks, totals and repeats of the header. The caller must speak of them too."""
    other_sheets: tuple[str, ...]

    def heading(self, column: str) -> Heading:
        return heading_of(self.columns[column])

    def number(self, row: Row, column: str, text: str | None = None) -> float:
        """The cell, or this part of it, as a finite number, whichever decimal mark it has."""
        text = row.cells[column] if text is None else text
        try:
            value = self._style.read(text)
        except Doubtful:
            ways = (
                f"{self.options.setting('decimal', x)} for {NumberStyle.stated(x).read(text):g}"
                for x in ".,"
            )
            cause = f"{text!r} is ambiguous; use {', or '.join(ways)}"
            raise self.error(cause, row.line, column) from None
        if value is None:
            cause = f"{text[:60]!r} is not a number" if text else "is empty"
            raise self.error(cause, row.line, column)
        return value

    def duration(self, row: Row, column: str) -> tuple[float, str | None]:
        """The amount, and the unit of time that the cell itself names, if any."""
        text = row.cells[column]
        number, word = split_amount(text) or (text, "")
        if unit := units.unit_named(word):
            return self.number(row, column, number), unit
        if (hours := self.hours(row, column)) is not None:
            return hours, "hour"
        if units.is_duration(text) and units.power_of(text) == 1:
            return units.value_of(text, unit := units.unit_of(text)), unit
        return self.number(row, column), None

    def hours(self, row: Row, column: str) -> float | None:
        """Of a cell such as `1234:30`. Under a title in minutes, that would mean something else."""
        found = _CLOCK.fullmatch(row.cells[column])
        if not found or (not found[3] and self.heading(column).unit not in (None, "hour")):
            return None
        return (3600 * int(found[1]) + 60 * int(found[2]) + int(found[3] or 0)) / 3600

    def in_time_unit(self, row: Row, column: str, time_unit: str) -> float:
        """A number, converted if it or its column has a unit of time."""
        amount, unit = self.duration(row, column)
        heading = self.heading(column)
        if heading.has_odd_multiple:
            raise self.error(f"{heading.note!r} is no unit of time", self.header_line, column)
        power = -1 if heading.is_rate and not unit else 1
        amount *= 1 if unit else heading.factor
        if not (unit := unit or (heading.unit if heading.note or heading.factor != 1 else None)):
            return amount
        if not (wanted := units.unit_named(time_unit)):
            raise self.error(f"is in {unit}s, {units.needs_unit(time_unit)}", row.line, column)
        return units.converted(amount, unit, wanted, power)

    def truth(self, row: Row, column: str) -> bool:
        text = row.cells[column]
        if fold(text) not in TRUTHS:
            raise self.error(f"{text[:60]!r} is neither yes nor no", row.line, column)
        return TRUTHS[fold(text)]

    def error(self, cause: str, line: int | None = None, column: str = "") -> StudyError:
        return self.grid.error(cause, line, self.columns.get(column, column))

    def unknown_column(self, title: str, known: Sequence[str]) -> StudyError:
        cause = unknown(title, known, "an unknown column")
        if title.startswith("column ") and title[7:].isdecimal():
            cause = f"{title} has values but no name"
        options = self.options
        cause += " " if cause.endswith("?") else ". "
        cause += f"Give its role with {options.column('ROLE', title)}, or leave it out with "
        return self.error(cause + options.setting("ignore", title), self.header_line)

    def warnings(self) -> list[str]:
        """They name all that is not read, unless the user has asked for that."""
        kinds = {"columns": list(self.unused), "sheets": self.other_sheets}
        texts = [
            f"these {kind} are not used: {', '.join(map(repr, names))}"
            for kind, names in kinds.items()
            if names
        ]
        if self.asides:
            named = [f"{self.grid.row(n)} ({first_of(cells)[:40]!r})" for n, cells in self.asides]
            texts.append(f"these are no rows of the table, and are not used: {some_of(named)}")
        cells = (text for row in self.rows for text in row.cells.values() if not text.isascii())
        if garbled := next(filter(_GARBLED.search, cells), None):
            texts.append(f"if {garbled[:40]!r} is garbled, save the file as UTF-8")
        return [f"{self.grid.path.name}: {text}" for text in texts]

    @cached_property
    def _style(self) -> NumberStyle:
        if self.options.decimal:
            return NumberStyle.stated(self.options.decimal)
        cells = (text for row in self.rows for text in row.cells.values())
        is_split = len(self.columns) + len(self.unused) + len(self.options.ignore) > 1
        return NumberStyle.shown_by(cells, self.grid.delimiter if is_split else "")


def read_table(path: Path, vocabulary: Vocabulary, options: TableOptions) -> Table:
    found = find_table(path, vocabulary, options)
    positions, unused = assign_roles(found, vocabulary, options)
    titles = titles_of(found)
    rows = [Row(n, {role: cells[i] for role, i in positions.items()}) for n, cells in found.body]
    table = Table(
        found.grid,
        options,
        found.header[0],
        {role: titles[i] for role, i in positions.items()},
        tuple(rows),
        {titles[i]: [cells[i] for _, cells in found.body] for i in unused},
        found.asides,
        found.other_sheets,
    )
    for row in rows if found.grid.sheet is not None else ():
        for role, text in row.cells.items():
            if isinstance(text, BareFormula):
                cause = "is a formula without its value; open the file in a spreadsheet and save it"
                raise table.error(cause, row.line, role)
    return table


def read_strictly(path: Path, names: Sequence[str], options: TableOptions) -> Table:
    """A table whose every column must be among `names`, or number the rows."""
    table = read_table(path, Vocabulary(names), options)
    for title in table.unused:
        raise table.unknown_column(title, names)
    return table


def some_of(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + f" and {more:,} more" * (more > 0)
