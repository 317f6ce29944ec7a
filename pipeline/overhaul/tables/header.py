"""Finding the table in a file: its sheet or delimiter, its header and the rows under it."""

from dataclasses import dataclass
from pathlib import Path

from overhaul import limits
from overhaul.errors import StudyError, unknown
from overhaul.tables.asides import part_asides
from overhaul.tables.delimited import DELIMITERS, delimited_grids
from overhaul.tables.grid import Grid, Record
from overhaul.tables.headings import Vocabulary, fold, heading_of
from overhaul.tables.numbers import is_currency, is_number
from overhaul.tables.options import TableOptions
from overhaul.tables.workbook import is_workbook, workbook_grids

_RULE = "-–—=:"  # a row of these alone is a drawn line, or says that no column has a unit


@dataclass(frozen=True)
class Found:
    grid: Grid
    header: Record
    body: list[Record]
    """As wide as the header."""
    asides: list[Record]
    """The lines among or below those that are no rows of the table."""
    other_sheets: tuple[str, ...] = ()
    """Those that hold something, where the user has named none."""


def find_table(path: Path, vocabulary: Vocabulary, options: TableOptions) -> Found:
    if not is_workbook(path):
        grids = delimited_grids(path)
        if options.sheet is not None:
            raise StudyError("is text, which has no sheets", options.name("sheet"), str(path))
        grid, header = _best_header(grids, vocabulary, options)
        return _found(grid, header, vocabulary)
    with workbook_grids(path) as sheets:
        if options.sheet is not None:
            sheets = [_named(sheets, path, options)]
        sheets = [sheet for sheet in sheets if list(sheet.top())]
        if not sheets:
            raise StudyError("is empty", file=str(path))
        grid, header = _best_header(_only_table(sheets, vocabulary, options), vocabulary, options)
        others = tuple(str(sheet.sheet) for sheet in sheets if sheet is not grid)
        return _found(grid, header, vocabulary, others)


def _named(sheets: list[Grid], path: Path, options: TableOptions) -> Grid:
    for sheet in sheets:
        if fold(str(sheet.sheet)) == fold(str(options.sheet)):
            return sheet
    cause = unknown(options.sheet, [str(sheet.sheet) for sheet in sheets], "not a sheet")
    raise StudyError(cause, options.name("sheet"), str(path))


def _only_table(sheets: list[Grid], vocabulary: Vocabulary, options: TableOptions) -> list[Grid]:
    """The sheet that holds the table, or all of them if none does."""

    def holds_table(sheet: Grid) -> bool:
        headers = (_roles_in(cells, vocabulary, options) for _, cells in list(sheet.top())[:-1])
        return any(map(vocabulary.suffices, headers))

    tables = [sheet for sheet in sheets if holds_table(sheet)]
    tables = [sheet for sheet in tables if not sheet.is_hidden] or tables
    if len(tables) > 1:
        names = ", ".join(repr(sheet.sheet) for sheet in tables[:10])
        setting = options.setting("sheet", str(tables[0].sheet))
        cause = f"each of the sheets {names} could be the table; name one, as with {setting}"
        raise StudyError(cause, file=str(tables[0].path))
    return tables or sheets


def _roles_in(cells: list[str], vocabulary: Vocabulary, options: TableOptions) -> list[str]:
    """One for each cell that is a known title. Values that happen to be one do not count."""
    named = {fold(title): role for role, title in options.columns.items()}
    cells = cells[: limits.TABLE_COLUMNS]
    numbers = sum(cell[:1].isdigit() or is_number(cell) for cell in cells)
    found = (
        [named[fold(cell)]] if fold(cell) in named else vocabulary.roles_of(cell)
        for cell in cells
        if cell and not is_number(cell)
    )
    roles = [roles[0] for roles in found if roles]
    return roles if len(roles) > 1 or not numbers else []


def _best_header(
    grids: list[Grid], vocabulary: Vocabulary, options: TableOptions
) -> tuple[Grid, Record]:
    """The first of the widest rows in which the most known titles appear."""
    candidates = [(grid, record) for grid in grids for record in grid.top()]
    if not candidates:
        raise StudyError("is empty", file=str(grids[0].path))

    def merit(candidate: tuple[Grid, Record]) -> tuple[int, int]:
        grid, (_, cells) = candidate
        is_unsplit = len(cells) == 1 and any(x in cells[0] for x in DELIMITERS)
        if is_unsplit and len(grids) > 1 and grid.sheet is None:
            return 0, 0
        return len(_roles_in(cells, vocabulary, options)), len(cells)

    best = max(candidates, key=merit)
    if not merit(best)[0]:
        grid, (line, cells) = max(candidates, key=lambda candidate: len(candidate[1][1]))
        found = ", ".join(cells[:20])[:120]
        hint = f"name yours as with {options.column(vocabulary.roles[0])}"
        hint = "add a line of titles" if all(map(is_number, cells)) else hint
        raise grid.error(
            f"expected a header with {vocabulary.expected}; found {found!r}; {hint}", line
        )
    return best


def _found(
    grid: Grid, header: Record, vocabulary: Vocabulary, other_sheets: tuple[str, ...] = ()
) -> Found:
    header_line, titles = header
    if len(titles) > limits.TABLE_COLUMNS:
        raise grid.error(
            f"has more than the limit of {limits.TABLE_COLUMNS:,} columns", header_line
        )
    records = list(grid.records())
    above = [record for record in records if record[0] < header_line]
    body = [x for x in records if x[0] > header_line and "".join(x[1]).strip(_RULE)]
    body, asides = part_asides(grid, titles, body) if vocabulary.has_asides else (body, [])
    if not body:
        raise grid.error("has no rows under its header", header_line)
    for line, cells in above:
        if _is_like(cells, body[0][1]):
            raise grid.error(f"has values above the header on {grid.row(header_line)}", line)
    for line in (line for line, cells in body if cells == titles):
        raise grid.error("repeats the header; a file holds one table", line)
    titles = titles + [""] * _untitled_columns(grid, len(titles), body)
    if len(titles) * len(body) > limits.TABLE_CELLS:
        raise grid.error(f"has more than the limit of {limits.TABLE_CELLS:,} cells")
    body = [(line, cells + [""] * (len(titles) - len(cells))) for line, cells in body]
    return Found(grid, *_with_units((header_line, titles), body), asides, other_sheets)


def _untitled_columns(grid: Grid, width: int, body: list[Record]) -> int:
    """Of notes in the margin. In text, a stray delimiter may have shifted the cells instead."""
    wide = [(line, cells) for line, cells in body if len(cells) > width]
    for line, cells in wide:
        is_note = grid.sheet is not None or not cells[width]
        if not is_note or len(cells) > limits.TABLE_COLUMNS:
            cause = f"has {len(cells)} values, but the header names {width}"
            hint = "; give each column a title"
            hint += ", and write decimals with a point" * (grid.delimiter == ",")
            raise grid.error(cause + hint, line)
    return max((len(cells) - width for _, cells in wide), default=0)


def _with_units(header: Record, body: list[Record]) -> tuple[Record, list[Record]]:
    """A row of units under the header becomes a part of its titles."""
    notes = [cell.strip("()[]-– ") for cell in body[0][1]]
    below = body[1][1] if len(body) > 1 else [""] * len(notes)
    are_units = (
        (is_currency(note) or heading_of(f"({note})").unit) and any(map(str.isdigit, value))
        for note, value in zip(notes, below, strict=True)
        if note
    )
    if not any(notes) or not all(are_units):
        return header, body
    return (header[0], list(map(_with_unit, header[1], notes))), body[1:]


def _with_unit(title: str, note: str) -> str:
    own = heading_of(title)
    is_said = own.note == note or (own.unit and own.unit == heading_of(f"({note})").unit)
    return title if is_said or not note else f"{title} ({note})"


def _is_like(cells: list[str], values: list[str]) -> bool:
    """Whether a line is a row of the table, and no title or remark."""
    pattern = [cell[:1].isdigit() for cell in cells]
    is_same = len(cells) > 2 and any(pattern) and pattern == [x[:1].isdigit() for x in values]
    return is_same or all(map(is_number, cells))
