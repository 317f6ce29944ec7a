"""The sheets of an xlsx workbook, with every cell as the text that means the same."""

import datetime
import itertools
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Any

from overhaul import limits
from overhaul.errors import StudyError
from overhaul.tables.delimited import HEADER_SEARCH_ROWS
from overhaul.tables.grid import BareFormula, Grid, Record, StoredNumber, filled

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SAVE_AGAIN = "save it as .xlsx or .csv"
_LAST_ROW = 1_048_576


def is_workbook(path: Path) -> bool:
    """By its content, whatever its name."""
    try:
        if not path.is_file():  # a pipe can be read once only
            return False
        with path.open("rb") as stream:
            start = stream.read(4)
    except (OSError, ValueError):
        return False
    if start == _OLD_OFFICE:
        raise StudyError(f"is an .xls file or has a password; {_SAVE_AGAIN}", file=str(path))
    return start == _ZIP


@contextmanager
def workbook_grids(path: Path) -> Iterator[list[Grid]]:
    import openpyxl

    with _blaming(path), zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.WORKBOOK_BYTES:
            cause = f"unpacks to more than the limit of {limits.WORKBOOK_BYTES:,} bytes"
            raise StudyError(cause, file=str(path))

    with path.open("rb") as stream:

        @cache
        def book(as_values: bool) -> Any:
            return openpyxl.load_workbook(
                stream, read_only=True, data_only=as_values, keep_links=False
            )

        def records(name: str, last_row: int) -> list[Record]:
            with _blaming(path):
                rows = dict(_texts(book(False)[name], last_row))
                # Formulas and their values cannot be had in one pass.
                if any(isinstance(x, BareFormula) for cells in rows.values() for x in cells):
                    _put_values(book(True)[name], last_row, rows)
            return list(filled(rows.items()))

        with _blaming(path):
            sheets = book(False).worksheets
        yield [
            Grid(
                path,
                cache(partial(records, sheet.title, HEADER_SEARCH_ROWS)),
                partial(records, sheet.title, _LAST_ROW),
                sheet=sheet.title,
                is_hidden=sheet.sheet_state != "visible",
            )
            for sheet in sheets
        ]


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions, which we skip
            yield
    except StudyError as error:
        raise StudyError(error.cause, error.key, str(path)) from None
    except Exception as error:  # a damaged archive or XML part raises errors of a dozen kinds
        cause = f"is no xlsx workbook that can be read; {_SAVE_AGAIN}"
        raise StudyError(cause, file=str(path)) from error


def _rows(sheet: Any, last_row: int) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # some programs state a size that is too small
    cells = 0
    for number, row in enumerate(itertools.islice(sheet.iter_rows(), last_row), 1):
        cells += len(row)
        if cells > limits.TABLE_CELLS:
            cause = f"has more than the limit of {limits.TABLE_CELLS:,} cells"
            raise StudyError(cause, f"sheet {sheet.title}")
        if row:
            yield number, row


def _texts(sheet: Any, last_row: int) -> Iterator[Record]:
    for number, row in _rows(sheet, last_row):
        yield number, [_text(cell) for cell in row]


def _put_values(sheet: Any, last_row: int, rows: dict[int, list[str]]) -> None:
    for number, row in _rows(sheet, last_row):
        for position, cell in enumerate(row):
            has_value = cell.value is not None or cell.data_type == "str"  # which may be empty
            if has_value and isinstance(rows[number][position], BareFormula):
                rows[number][position] = _text(cell)


def _text(cell: Any) -> str:
    value = cell.value
    if cell.data_type == "f":
        return BareFormula(value if isinstance(value, str) else "=...")
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return StoredNumber(repr(value).removesuffix(".0"))
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    return str(value)
