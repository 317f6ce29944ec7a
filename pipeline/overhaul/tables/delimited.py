"""A text file of delimited values."""

import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path

from overhaul.errors import StudyError
from overhaul.tables.grid import Grid, Record, filled
from overhaul.textfile import read_text

# The comma is last: under a header of one name, `1,5` is then one number and not two cells.
DELIMITERS = ";\t|,"
HEADER_SEARCH_ROWS = 200
_DECLARED_DELIMITER = re.compile(r'\s*"?sep=([^\n" ])"?[,;\t ]*(?=\n)', re.IGNORECASE)


def delimited_grids(path: Path) -> list[Grid]:
    """The file as each delimiter would split it."""
    text, delimiters = read_text(path), DELIMITERS
    if declared := _DECLARED_DELIMITER.match(text):
        text, delimiters = "\n" * declared[0].count("\n") + text[declared.end() :], declared[1]
    blank = text.count("\n", 0, len(text) - len(text.lstrip()))
    top = "\n".join(text.split("\n", blank + HEADER_SEARCH_ROWS)[: blank + HEADER_SEARCH_ROWS])

    def grid(delimiter: str) -> Grid:
        return Grid(
            path,
            lambda: filled(_rows(path, top, delimiter)),
            lambda: filled(_closed_rows(path, text, delimiter)),
            delimiter,
        )

    return [grid(delimiter) for delimiter in delimiters]


def _rows(path: Path, text: str, delimiter: str) -> Iterator[Record]:
    """Each with the line that it starts on."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise StudyError(f"is not valid CSV: {error}", f"line {line}", str(path)) from None


def _closed_rows(path: Path, text: str, delimiter: str) -> Iterator[Record]:
    """A quote that is never closed would swallow the rows below it, so it is refused."""
    end = "\0"  # which no text holds
    for line, cells in _rows(path, f"{text}\n{end}", delimiter):
        if cells == [end]:
            return
        if cells and cells[-1].endswith(end):
            raise StudyError("has a quote that is never closed", f"line {line}", str(path))
        yield line, cells
