"""Which column has which role."""

import re

from overhaul.errors import StudyError, unknown
from overhaul.tables.header import Found
from overhaul.tables.headings import Vocabulary, fold
from overhaul.tables.options import TableOptions

_ROW_NUMBER_NAME = re.compile(
    r"#|(run|point|row|std) ?_?(no\.?|number|order|id)?|n[or]\.?|id|index|unnamed: 0", re.IGNORECASE
)


def titles_of(found: Found) -> list[str]:
    """Each on one line and unlike the others, so that an option can name it."""
    titles: dict[str, None] = {}
    for number, written in enumerate(found.header[1], 1):
        title = " ".join(written.split()) or f"column {number}"
        while title in titles:
            title += f" (column {number})"
        titles[title] = None
    return list(titles)


def assign_roles(
    found: Found, vocabulary: Vocabulary, options: TableOptions
) -> tuple[dict[str, int], list[int]]:
    """The position of each role, and those of the columns that nothing accounts for."""
    titles, line = titles_of(found), found.header[0]

    def position_of(title: str, option: str) -> int:
        alike = [i for i, x in enumerate(titles) if fold(x) == fold(title)]
        if not alike:
            cause = unknown(title, titles, "not a column")
            raise StudyError(cause, options.name(option), str(found.grid.path))
        return titles.index(title) if title in titles else alike[0]

    for role in options.columns:
        if not vocabulary.has(role):
            cause = unknown(role, vocabulary.roles, "not a role that a column can have")
            raise StudyError(cause, options.name("columns"))
    stated = {role: position_of(title, "columns") for role, title in options.columns.items()}
    taken = [*stated.values(), *{position_of(title, "ignore") for title in options.ignore}]
    for position in (position for position in taken if taken.count(position) > 1):
        raise StudyError(f"{titles[position]!r} is given two roles", options.name("columns"))

    positions, unused = dict(stated), []
    others = (position for position in range(len(titles)) if position not in taken)
    for position in sorted(others, key=lambda position: vocabulary.is_vague(titles[position])):
        title, cells = titles[position], [cells[position] for _, cells in found.body]
        roles = [role for role in vocabulary.roles_of(title, cells) if role not in stated]
        if len(roles) > 1:
            cause = f"{title!r} could be {' or '.join(map(repr, roles))}; say which, as with "
            raise found.grid.error(cause + options.column(roles[0], title), line)
        if roles and roles[0] not in positions:
            positions[roles[0]] = position
        elif roles and _are_peers(title, rival := titles[positions[roles[0]]], vocabulary):
            cause = f"{rival!r} and {title!r} could each be the column {roles[0]!r}; say which, "
            raise found.grid.error(cause + f"as with {options.column(roles[0], rival)}", line)
        elif not _is_filler(found.header[1][position], position, cells):
            unused.append(position)
    return dict(sorted(positions.items(), key=lambda pair: pair[1])), sorted(unused)


def _are_peers(title: str, other: str, vocabulary: Vocabulary) -> bool:
    return vocabulary.is_vague(title) == vocabulary.is_vague(other)


def _is_filler(title: str, position: int, cells: list[str]) -> bool:
    """Whether a column is blank, or only numbers the rows."""
    if not title and not any(cells):
        return True
    named_so = _ROW_NUMBER_NAME.fullmatch(title) if title else position == 0
    return bool(named_so) and all(map(str.isdecimal, cells)) and len(set(cells)) == len(cells)
