"""Rows of text, before any header is known: a CSV file under one delimiter, or a sheet."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from overhaul.errors import StudyError

Record = tuple[int, list[str]]
"""The number of a line or row that holds something, and its trimmed cells."""
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f"))
_FULL_WIDTH_NUMBER = re.compile("[\uff0b-\uff19]+")


class StoredNumber(str):
    """A cell that a workbook stores as a number, so that its decimal mark is not in doubt."""


class BareFormula(str):
    """A formula that was saved without its value."""


@dataclass(frozen=True)
class Grid:
    path: Path
    top: Callable[[], Iterable[Record]]
    """The rows among which the header is looked for."""
    records: Callable[[], Iterable[Record]]
    delimiter: str = ""
    sheet: str | None = None
    is_hidden: bool = False

    def row(self, line: int) -> str:
        return f"line {line}" if self.sheet is None else f"row {line}"

    def error(self, cause: str, line: int | None = None, column: str = "") -> StudyError:
        parts = (
            self.sheet is not None and f"sheet {self.sheet}",
            line is not None and self.row(line),
            column and f"column {column}",
        )
        return StudyError(cause, ", ".join(part for part in parts if part), str(self.path))


def filled(rows: Iterable[Record]) -> Iterator[Record]:
    for line, row in rows:
        cells = [_trimmed(cell) if type(cell) is str else cell for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield line, cells


def _trimmed(cell: str) -> str:
    if cell.startswith('="') and cell.endswith('"') and cell.count('"') == 2:
        cell = cell[2:-1]  # as exports keep a spreadsheet from changing a value
    if cell.isascii():
        return cell.strip()
    plain = unicodedata.normalize("NFC", cell).translate(_INVISIBLE).strip()
    return unicodedata.normalize("NFKC", plain) if _FULL_WIDTH_NUMBER.fullmatch(plain) else plain
