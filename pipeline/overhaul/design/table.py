"""A design that the user wrote out, one point a row."""

import numpy as np

from overhaul.design.recipe import Recipe, check_size
from overhaul.errors import StudyError, unknown
from overhaul.space import Array, Choice, Range, Space, Variable
from overhaul.tables.headings import fold
from overhaul.tables.options import TableOptions
from overhaul.tables.table import Row, Table, read_strictly
from overhaul.units import is_duration


def read_design(recipe: Recipe, space: Space) -> Array:
    """The table's rows, unrounded. A variable with one value needs no column."""
    if recipe.file is None:
        raise StudyError("is needed: the CSV or xlsx file that lists the points", key="design.file")
    options = TableOptions(
        sheet=recipe.sheet,
        decimal=recipe.decimal,
        columns=recipe.columns or {},
        ignore=recipe.ignore or (),
        key="design",
    )
    table = read_strictly(recipe.file, space.names, options)
    check_size(len(table.rows), "design.file")
    for variable in space.variables:
        if variable.name not in table.columns and variable.levels > 1:
            raise table.error(f"has no column for {variable.name!r}", table.header_line)
    lines: dict[tuple[float, ...], int] = {}
    for row in table.rows:
        values = tuple(
            _value(table, row, variable, recipe.time_unit) for variable in space.variables
        )
        if lines.setdefault(values, row.line) != row.line:
            cause = (
                f"repeats {table.grid.row(lines[values])}; list a point once, as each is replicated"
            )
            raise table.error(cause, row.line)
    matrix = np.array(list(lines), dtype=float)
    for row, allowed in zip(table.rows, space.allows(matrix), strict=True):
        if not allowed:
            raise table.error("breaks a constraint in objective.subject_to", row.line)
    return matrix


def _value(table: Table, row: Row, variable: Variable, time_unit: str) -> float:
    if variable.name not in row.cells:
        return variable.low if isinstance(variable, Range) else 0
    if isinstance(variable, Choice):
        return _position(table, row, variable, time_unit)
    value, text = table.in_time_unit(row, variable.name, time_unit), row.cells[variable.name]
    if variable.integer and not value.is_integer():
        raise table.error(f"{text} is not a whole number", row.line, variable.name)
    if not variable.low <= value <= variable.high:
        cause = f"{text} is outside the bounds, {variable.low:.15g} to {variable.high:.15g}"
        raise table.error(cause, row.line, variable.name)
    return value


def _position(table: Table, row: Row, choice: Choice, time_unit: str) -> int:
    text = row.cells[choice.name]
    spellings = [str(value) for value in choice.values]
    numeric = any(not isinstance(value, str) for value in choice.values)
    if numeric and (is_duration(text) or (text[-1:].isdigit() and not text[0].isalpha())):
        number = table.in_time_unit(row, choice.name, time_unit)
        if number in choice.values:
            return choice.values.index(number)
    if text in spellings and not numeric:
        return spellings.index(text)
    folded = [fold(spelling) for spelling in spellings]
    if folded.count(fold(text)) == 1 and isinstance(choice.values[folded.index(fold(text))], str):
        return folded.index(fold(text))
    cause = unknown(text, spellings, "not one of the choices") if text else "is empty"
    raise table.error(cause, row.line, choice.name)
