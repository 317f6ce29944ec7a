"""A design that the user wrote out, one point a row."""

from pathlib import Path

import numpy as np

from overhaul.csvfile import Row, Table, fold, read_table
from overhaul.design.recipe import check_size
from overhaul.errors import StudyError, unknown
from overhaul.space import Array, Choice, Range, Space, Variable


def read_design(file: Path | None, space: Space) -> Array:
    """The table's rows, unrounded. A variable with one value needs no column."""
    if file is None:
        raise StudyError("is needed: the CSV file that lists the points", key="design.file")
    table = read_table(file, space.names)
    check_size(len(table.rows), "design.file")
    for variable in space.variables:
        if variable.name not in table.columns and variable.levels > 1:
            raise table.error(f"has no column for {variable.name!r}", table.header_line)
    lines: dict[tuple[float, ...], int] = {}
    for row in table.rows:
        values = tuple(_value(table, row, variable) for variable in space.variables)
        if lines.setdefault(values, row.line) != row.line:
            cause = f"repeats line {lines[values]}; list a point once, as every point is replicated"
            raise table.error(cause, row.line)
    matrix = np.array(list(lines), dtype=float)
    for row, allowed in zip(table.rows, space.allows(matrix), strict=True):
        if not allowed:
            raise table.error("breaks a constraint in objective.subject_to", row.line)
    return matrix


def _value(table: Table, row: Row, variable: Variable) -> float:
    if variable.name not in row.cells:
        return variable.low if isinstance(variable, Range) else 0
    if isinstance(variable, Choice):
        return _position(table, row, variable)
    value, text = table.number(row, variable.name), row.cells[variable.name]
    if variable.integer and not value.is_integer():
        raise table.error(f"{text} is not a whole number", row.line, variable.name)
    if not variable.low <= value <= variable.high:
        cause = f"{text} is outside the bounds, {variable.low:.15g} to {variable.high:.15g}"
        raise table.error(cause, row.line, variable.name)
    return value


def _position(table: Table, row: Row, choice: Choice) -> int:
    text = row.cells[choice.name]
    spellings = [str(value) for value in choice.values]
    if text in spellings:
        return spellings.index(text)
    folded = [fold(spelling) for spelling in spellings]
    if folded.count(fold(text)) == 1:
        return folded.index(fold(text))
    numeric = any(not isinstance(value, str) for value in choice.values)
    if numeric and text[-1:].isdigit() and not text[0].isalpha():
        number = table.number(row, choice.name)
        if number in choice.values:
            return choice.values.index(number)
    cause = unknown(text, spellings, "not one of the choices") if text else "is empty"
    raise table.error(cause, row.line, choice.name)
