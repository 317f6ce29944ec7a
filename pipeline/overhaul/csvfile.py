"""Reading a table of named columns, as people and spreadsheets save it."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from overhaul.errors import StudyError, unknown
from overhaul.textfile import read_text

# The comma is last: under a header of one name, `1,5` is then one number and not two cells.
_DELIMITERS = ";\t,"
_HEADER_SEARCH_LINES = 1000
_DECLARED_DELIMITER = re.compile(r'\s*"?sep=([^\n])"?[,;\t ]*(?=\n)', re.IGNORECASE)
_RUN_NUMBER_NAME = re.compile(
    r"#|(run|point|row|std) ?_?(no\.?|number|order|id)?|n[or]\.?|id|index|unnamed: 0", re.IGNORECASE
)
_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,'’\s])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?")
_DECIMAL_OR_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")

_Record = tuple[int, list[str]]


@dataclass(frozen=True)
class Row:
    line: int
    cells: dict[str, str]


@dataclass(frozen=True)
class Table:
    path: Path
    delimiter: str
    header_line: int
    columns: tuple[str, ...]
    rows: tuple[Row, ...]

    def number(self, row: Row, column: str) -> float:
        """The cell as a finite number, whichever decimal mark the file uses."""
        text = row.cells[column].replace("−", "-")
        doubtful = _DECIMAL_OR_THOUSANDS.fullmatch(text)
        if doubtful and self._decimal_marks != {doubtful[1]}:
            whole, decimal = text.replace(doubtful[1], ""), text.replace(",", ".")
            cause = f"{text!r} is ambiguous; write {whole} or {decimal}0"
            raise self.error(cause, row.line, column)
        plain = _ungrouped(text)
        if plain is None or not math.isfinite(value := float(plain.replace(",", "."))):
            raise self.error(f"{text!r} is not a number" if text else "is empty", row.line, column)
        return value

    def error(self, cause: str, line: int, column: str = "") -> StudyError:
        return _error(self.path, cause, line, column)

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """The marks of the numbers that can be read in one way only."""
        numbers = (
            _ungrouped(text) or ""
            for row in self.rows
            for text in row.cells.values()
            if not _DECIMAL_OR_THOUSANDS.fullmatch(text)
        )
        marks = {mark for number in numbers for mark in ".," if mark in number}
        # Semicolons come from places where a point may group thousands.
        return marks or (set() if self.delimiter == ";" and len(self.columns) > 1 else {"."})


def read_table(path: Path, names: Sequence[str]) -> Table:
    """The rows under the header, whose columns must be among `names`, or number the runs."""
    text, delimiters = read_text(path), _DELIMITERS
    if declared := _DECLARED_DELIMITER.match(text):
        text, delimiters = "\n" * declared[0].count("\n") + text[declared.end() :], declared[1]
    delimiter, (header_line, header) = _find_header(path, text, delimiters, names)
    body = []
    for line, cells in _records(path, text, delimiter):
        if line > header_line:
            body.append((line, cells))
        elif line < header_line and all(_PLAIN.fullmatch(cell) for cell in cells):
            raise _error(path, f"has values above the header on line {header_line}", line)
    if not body:
        raise _error(path, "has no rows under its header", header_line)
    for line, cells in body:
        if len(cells) > len(header):
            cause = f"has {len(cells)} values, but the header names {len(header)}"
            hint = "; write decimals with a point" if delimiter == "," else ""
            raise _error(path, cause + hint, line)
        cells += [""] * (len(header) - len(cells))
    positions = _column_positions(path, (header_line, header), body, names)
    rows = (Row(line, {name: cells[i] for name, i in positions.items()}) for line, cells in body)
    return Table(path, delimiter, header_line, tuple(positions), tuple(rows))


def fold(text: str) -> str:
    """The form in which names are compared: without letter case, and with accents composed."""
    return unicodedata.normalize("NFC", text).casefold()


def _records(path: Path, text: str, delimiter: str) -> Iterator[_Record]:
    """The rows that hold something, trimmed, each with the line that it starts on."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for record in reader:
            cells = [cell.strip() for cell in record]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise _error(path, f"is not valid CSV: {error}", line) from None


def _find_header(
    path: Path, text: str, delimiters: str, names: Sequence[str]
) -> tuple[str, _Record]:
    """The delimiter and the first row with which the most names appear."""
    top = "\n".join(text.split("\n", _HEADER_SEARCH_LINES)[:_HEADER_SEARCH_LINES])
    candidates = [(d, record) for d in delimiters for record in _records(path, top, d)]
    if not candidates:
        raise StudyError("is empty", file=str(path))
    folded = {fold(name) for name in names}

    def names_in(candidate: tuple[str, _Record]) -> int:
        return sum(fold(cell) in folded for cell in candidate[1][1])

    best = max(candidates, key=names_in)
    if not names_in(best):
        line, cells = candidates[0][1]
        cause = f"expected a header with the columns {', '.join(names)}; found {cells[0][:60]!r}"
        raise _error(path, cause, line)
    return best


def _column_positions(
    path: Path, header: _Record, body: list[_Record], names: Sequence[str]
) -> dict[str, int]:
    line, titles = header
    positions: dict[str, int] = {}
    for position, title in enumerate(titles):
        matches = [name for name in names if name == title] or [
            name for name in names if fold(name) == fold(title)
        ]
        if len(matches) > 1:
            raise _error(path, f"{title!r} could be {' or '.join(map(repr, matches))}", line)
        if matches and matches[0] in positions:
            raise _error(path, f"the column {matches[0]!r} appears twice", line)
        if matches:
            positions[matches[0]] = position
        elif not _is_filler(title, position, [cells[position] for _, cells in body]):
            if not title:
                raise _error(path, f"column {position + 1} has values but no name", line)
            raise _error(path, unknown(title, names, "an unknown column"), line)
    return positions


def _is_filler(title: str, position: int, cells: list[str]) -> bool:
    """Whether a column is blank, or only numbers the runs."""
    if not title and not any(cells):
        return True
    named_so = _RUN_NUMBER_NAME.fullmatch(title) if title else position == 0
    return bool(named_so) and all(map(str.isdecimal, cells)) and len(set(cells)) == len(cells)


def _ungrouped(text: str) -> str | None:
    """A number without its thousands separators, or None for other text."""
    if _PLAIN.fullmatch(text):
        return text
    grouped = _GROUPED.fullmatch(text)
    return text.replace(grouped[1], "") if grouped else None


def _error(path: Path, cause: str, line: int, column: str = "") -> StudyError:
    place = f"line {line}, column {column}" if column else f"line {line}"
    return StudyError(cause, key=place, file=str(path))
