"""The lines under a header that are no rows of its table: remarks, totals, the header again."""

import re
from itertools import pairwise

from overhaul.tables.dates import looks_like_date
from overhaul.tables.grid import Grid, Record
from overhaul.tables.numbers import split_amount

_TOTAL = re.compile(
    r"((grand |sub-?)?totals?|sum|average|avg|mean|median|mtbf|mttf)"
    r"( (of )?(time|hours|days|life|age|costs?|failures))?( \(.*\))?[.:]?",
    re.IGNORECASE,
)
_REMARK = re.compile(
    r"""\#+(\ |[a-z]{2}) | \*+\ ?\w | ``` | (notes?|source): | page\ \d
      | \(?\d+\ (rows?|records?)\b | (report\ )?(generated|printed|exported)\ (on|by|at|from)\b""",
    re.VERBOSE | re.IGNORECASE,
)


def part_asides(
    grid: Grid, titles: list[str], body: list[Record]
) -> tuple[list[Record], list[Record]]:
    """The table's own rows, and the others."""
    footer = _footer(body) if len(titles) > 1 else []
    rows: list[Record] = []
    asides = list(footer)
    for line, cells in body[: len(body) - len(footer)]:
        is_aside = cells == titles or (_is_text(cells) and _REMARK.match(cells[-1]))
        (asides if is_aside else rows).append((line, cells))
    while len(rows) > 1 and _is_total(rows[-1][1]):
        asides.append(rows.pop())
    for line, cells in rows:
        if _is_total(cells):
            raise grid.error(f"{first_of(cells)!r} marks a row of totals; delete it", line)
    return rows, sorted(asides)


def first_of(cells: list[str]) -> str:
    return next(filter(None, cells))


def _footer(body: list[Record]) -> list[Record]:
    """Sentences below the table, which an empty row sets apart as it does none of the rows."""
    gaps = [i for i, (a, b) in enumerate(pairwise(body), 1) if b[0] > a[0] + 1]
    end = len(body)
    while end and _is_text(cells := body[end - 1][1]) and " " in cells[-1]:
        end -= 1
    is_apart = end in gaps and (end == 1 or gaps.index(end) < end - 1)
    return body[end:] if is_apart else []


def _is_text(cells: list[str]) -> bool:
    """Whether one cell is filled, with words."""
    text = cells[-1]
    if any(cells[:-1]):
        return False
    return bool(_REMARK.match(text)) or not (split_amount(text) or looks_like_date(text))


def _is_total(cells: list[str]) -> bool:
    """A label, and numbers alone beside it."""
    if not _TOTAL.fullmatch(first_of(cells)):
        return False
    others = [cell for cell in cells if cell.strip("-–")][1:]
    return bool(others) and all(split_amount(x) or x[0] in "0123456789=" for x in others)
