"""The equations as one sheet: a cell for each variable, and a formula for each measure."""

import datetime
import io
import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from overhaul.space import Point, Space
from overhaul.surrogate.saved.description import Described
from overhaul.surrogate.saved.formula import formula
from overhaul.surrogate.surface import Surface

_ASIDE_COLUMN = "H"
_UNDATED = datetime.datetime(2000, 1, 1)  # so that the same equations give the same bytes


@dataclass
class Sheet:
    """`formulas` by measure. They read the variables in `cells`, and working in `aside`."""

    cells: dict[str, str]
    formulas: dict[str, str] = field(default_factory=dict)
    aside: dict[str, str] = field(default_factory=dict)

    def set_aside(self, text: str) -> str:
        cell = f"{_ASIDE_COLUMN}{len(self.aside) + 2}"
        self.aside[cell] = text
        return cell


def lay_out(space: Space, equations: Mapping[str, Described]) -> Sheet:
    sheet = Sheet({name: f"B{row}" for row, name in enumerate(space.names, 2)})
    for name, equation in equations.items():
        sheet.formulas[name] = formula(equation, sheet.cells, sheet.set_aside)
    return sheet


def workbook(
    sheet: Sheet,
    space: Space,
    surfaces: Mapping[str, Surface],
    equations: Mapping[str, Described],
    point: Point,
) -> bytes:
    """With the variables set to `point`. Text is written as text, whatever it looks like."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": _UNDATED})
        page, bold = book.add_worksheet("Equations"), book.add_format({"bold": True})
        page.set_column("A:C", 22)
        page.write_row(0, 0, ["variable", "value", "unit", "fitted on"], bold)
        for row, variable in enumerate(next(iter(equations.values()))["variables"], 1):
            value = point[variable["name"]]
            shade = {"bg_color": "#FFF6D6"} | (
                {"num_format": "@"} if isinstance(value, str) else {}
            )
            value = int(str(value), 2) if "bits" in variable else value
            write = page.write_string if isinstance(value, str) else page.write_number
            page.write_string(row, 0, variable["name"])
            write(row, 1, value, book.add_format(shade))
            page.write_string(row, 2, variable["unit"])
            page.write_string(row, 3, _validity(variable))
        first = len(space.variables) + 2
        page.write_row(first, 0, ["measure", "prediction", "unit", "surface"], bold)
        for row, (name, surface) in enumerate(surfaces.items(), first + 1):
            page.write_string(row, 0, name)
            page.write_formula(row, 1, sheet.formulas[name], None, _value(surface, space, point))
            page.write_string(row, 2, equations[name]["unit"])
            page.write_string(row, 3, surface.form)
        if sheet.aside:
            page.write_string(f"{_ASIDE_COLUMN}1", "working", bold)
        for cell, text in sheet.aside.items():
            page.write_formula(cell, text, None, "")  # with no value, a program must work it out
    return content.getvalue()


def _validity(variable: Described) -> str:
    if "choices" in variable:
        return "one of " + ", ".join(map(str, variable["choices"]))
    return f"{variable['low']:.15g} to {variable['high']:.15g}"


def _value(surface: Surface, space: Space, point: Point) -> float | str:
    """What a viewer shows that does not calculate."""
    row = space.encode([point])
    value = float(surface.predict(row)[0]) if surface.covers(row)[0] else math.nan
    return value if math.isfinite(value) else "#N/A"
