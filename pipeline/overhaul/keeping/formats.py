"""A sheet as the bytes of a CSV, Parquet, xlsx or NetCDF file."""

import csv
import io
import json
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from overhaul.errors import StudyError
from overhaul.keeping.sheet import Column, Sheet

SHEET_ROWS, SHEET_COLUMNS, CELL_CHARACTERS = 1_048_576, 16_384, 32_767
_STARTS_A_FORMULA = ("=", "+", "-", "@")
_LARGEST_EXACT = 10**15  # a spreadsheet keeps 15 digits
_ROWS_AT_ONCE = 4096


def as_csv(sheet: Sheet) -> bytes:
    def cell(value: Any) -> Any:
        if isinstance(value, str):
            is_risky = value.lstrip().startswith(_STARTS_A_FORMULA) or value[:1] in ("\t", "\r")
            return "'" * is_risky + value
        return None if value != value else value

    columns, file = sheet.columns(), io.StringIO()
    writer = csv.writer(file)
    writer.writerow(cell(column.name) for column in columns)
    writer.writerows(map(cell, row) for row in _rows(columns))
    text = file.getvalue()
    # Without the mark, Excel takes UTF-8 for the local code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="backslashreplace")


def as_parquet(sheet: Sheet) -> bytes:
    import pyarrow
    import pyarrow.parquet

    columns = sheet.columns()
    arrays = [pyarrow.array(column.values, from_pandas=True) for column in columns]
    fields = [
        pyarrow.field(c.name, array.type, metadata={"unit": c.unit} if c.unit else None)
        for c, array in zip(columns, arrays, strict=True)
    ]
    schema = pyarrow.schema(fields, metadata={"overhaul": json.dumps(_origins(sheet))})
    file = io.BytesIO()
    pyarrow.parquet.write_table(pyarrow.Table.from_arrays(arrays, schema=schema), file)
    return file.getvalue()


def as_xlsx(sheet: Sheet) -> bytes:
    import openpyxl
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    columns = sheet.columns()
    _check_fits(columns)
    book = openpyxl.Workbook(write_only=True)
    results, units = book.create_sheet("results"), book.create_sheet("units")

    def cell(value: Any) -> Any:
        if isinstance(value, float) and not math.isinf(value):
            return None if math.isnan(value) else value
        if value is None or (isinstance(value, int) and abs(value) < _LARGEST_EXACT):
            return value
        text = WriteOnlyCell(results, ILLEGAL_CHARACTERS_RE.sub("\ufffd", str(value)))
        text.data_type = "s"  # even if it looks like a formula or an error
        return text

    results.freeze_panes = "A2"
    results.append([cell(column.name) for column in columns])
    for row in _rows(columns):
        results.append(list(map(cell, row)))
    units.append(["column", "unit"])
    for column in (column for column in columns if column.unit):
        units.append([cell(column.name), cell(column.unit)])
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def as_netcdf(sheet: Sheet) -> bytes:
    """Laid out as the dataset is, since a measure's name need not be a valid one in NetCDF."""
    import xarray

    def along_points(column: Column) -> tuple[str, Any, dict[str, str]]:
        is_text = any(isinstance(value, str) for value in column.values)
        blank: Any = "" if is_text else np.nan
        values = [blank if value is None else value for value in column.values]
        return "point", np.array(values), {"unit": column.unit} if column.unit else {}

    results = sheet.table.results
    dataset = xarray.Dataset(
        {name: (("point", "measure")[: x.ndim], x) for name, x in results.items()}
        | {column.name: along_points(column) for column in sheet.notes},
        {column.name: along_points(column) for column in sheet.labels}
        | {"point": ("point", np.arange(len(results["replications"])), {})}
        | {
            name: ("measure", x.astype(str) if x.dtype == object else x, {})
            for name, x in sheet.table.labels.items()
        },
        {"overhaul": json.dumps(_origins(sheet))},
    )
    file: Any = io.BytesIO()
    dataset.to_netcdf(file, engine="h5netcdf")
    return bytes(file.getvalue())


WRITERS: dict[str, Callable[[Sheet], bytes]] = {
    "csv": as_csv,
    "parquet": as_parquet,
    "xlsx": as_xlsx,
    "netcdf": as_netcdf,
}


def _origins(sheet: Sheet) -> list[dict[str, Any]]:
    keys = ("fingerprint", "study", "at", "versions", "optimum")
    return [{key: attrs.get(key) for key in keys} for attrs in sheet.attributes]


def _rows(columns: list[Column]) -> Iterator[tuple[Any, ...]]:
    for top in range(0, len(columns[0].values), _ROWS_AT_ONCE):
        parts = (column.values[top : top + _ROWS_AT_ONCE] for column in columns)
        yield from zip(
            *(x.tolist() if isinstance(x, np.ndarray) else x for x in parts), strict=True
        )


def _check_fits(columns: list[Column]) -> None:
    texts = [column.name for column in columns]
    texts += [x for c in columns if isinstance(c.values, list) for x in c.values if type(x) is str]
    for what, needed, most in (
        ("rows", len(columns[0].values) + 1, SHEET_ROWS),
        ("columns", len(columns), SHEET_COLUMNS),
        ("characters in a cell", max(map(len, texts)), CELL_CHARACTERS),
    ):
        if needed > most:
            raise StudyError(
                f"the table needs {needed:,} {what}, and a sheet holds at most {most:,}; "
                "export it as .csv, .parquet or .nc"
            )
