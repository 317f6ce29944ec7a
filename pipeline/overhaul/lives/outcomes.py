"""Whether a record is a failure or a suspension, from a column of words, or of yes and no."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Literal

from overhaul.errors import StudyError
from overhaul.lives.options import LogOptions
from overhaul.tables.headings import fold
from overhaul.tables.table import TICKS, TRUTHS, Row, Table

Outcome = Literal["failed", "suspended", "left", "interval"]
"""The last two failed before the age given, and within an interval."""
_WORDS: dict[Outcome, str] = {
    "failed": """failed, failure, fail, fault, broken, breakdown, dead, died, corrective, cm,
        unplanned, unscheduled, event, observed, exact, uncensored, not censored,
        failed in service, emergency, reactive""",
    "suspended": """s, suspended, suspension, susp, censored, right censored, right, running,
        still running, working, operating, operational, in service, still in service, ok, good,
        alive, active, survived, survivor, not failed, no failure, preventive, preventative, pm,
        planned, scheduled, in use, in operation, still working, still operating""",
    "left": "left, left censored",
    "interval": "interval, interval censored",
}
_MEANINGS = {fold(word): outcome for outcome, text in _WORDS.items() for word in text.split(",")}
# Programs differ on whether 1 under these titles is a failure.
_EITHER_WAY = ("censor", "cens", "censoring", "censoringtype", "censortype", "censoringindicator")
_VAGUE = ("result", "condition", "type", "reason")
_WORK = re.compile(r"(?<=\w) (maintenance|replacement|removal|repair|overhaul|work|change)$")
_LEGEND = re.compile(r"(\w+)\s*[=:]\s*((?:not |no |still |in |right[- ])?\w+)")


def looks_like_outcomes(cells: Sequence[str]) -> bool:
    words = set(map(_plain, set(cells)))
    return bool(words) and all(word in TRUTHS or _usual_meaning(word) for word in words)


def names_outcomes(cells: Sequence[str]) -> bool:
    """Whether all of them do, in words."""
    return bool(cells) and all(_usual_meaning(_plain(cell)) for cell in set(cells))


def names_both_outcomes(cells: Sequence[str]) -> bool:
    """Whether some of them are words for a failure, and some for a suspension."""
    return {"failed", "suspended"} <= {_usual_meaning(_plain(cell)) for cell in set(cells)}


def _usual_meaning(word: str) -> Outcome | None:
    """A planned replacement is a suspension, as `planned` is."""
    return _MEANINGS.get(word) or _MEANINGS.get(_WORK.sub("", word))


def outcomes_of(table: Table, options: LogOptions) -> tuple[list[Outcome | None], list[str]]:
    """For each row, where a column tells; and how the columns were read."""
    columns = [column for column in ("event", "censored") if column in table.columns]
    for option in ("failed", "suspended") if not columns else ():
        if getattr(options, option):
            cause = f"needs a column of events; name it with {options.column('event')}"
            raise StudyError(cause, options.name(option), str(table.grid.path))
    meanings = {column: _meanings(table, column, options) for column in columns}

    def outcome(row: Row) -> Outcome | None:
        said = {meanings[column][row.cells[column]] for column in columns} - {None}
        if len(said) > 1:
            titles = " and ".join(repr(table.columns[column]) for column in columns)
            raise table.error(f"{titles} disagree on whether it failed", row.line)
        return said.pop() if said else None

    notes = [_note(table.columns[column], meanings[column]) for column in columns]
    return [outcome(row) for row in table.rows], notes


def _meanings(table: Table, column: str, options: LogOptions) -> dict[str, Outcome | None]:
    first_rows = {row.cells[column]: row for row in reversed(table.rows)}
    stated: dict[str, Outcome] = dict.fromkeys(map(_plain, options.failed), "failed")
    for word in map(_plain, options.suspended):
        if stated.setdefault(word, "suspended") == "failed":
            raise StudyError(f"{word!r} cannot mean both", options.name("suspended"))
    words, title = set(map(_plain, first_rows)), table.columns[column]
    # F is false beside T, and otherwise a failure. The two agree, unless yes is a suspension.
    letters: dict[str, Outcome] = {} if "t" in words else {"f": "failed"}
    known = _MEANINGS | letters | stated
    legend = {fold(code): _MEANINGS.get(_plain(word)) for code, word in _legend(table, column)}
    known = {code: meaning for code, meaning in legend.items() if meaning} | known

    def meaning(text: str, row: Row) -> Outcome | None:
        word = _plain(text)
        if word in known:
            return known[word]
        if usual := _usual_meaning(word):
            return usual
        if word in TRUTHS:
            return "failed" if TRUTHS[word] == _yes_fails(table, column, known) else "suspended"
        if not word:
            return meaning("no", row) if len(words) == 2 and words & {*TICKS} else None
        cause = f"is {text[:60]!r} a failure or a suspension? Say so with "
        cause += (
            f"{options.setting('failed', text[:60])} or {options.setting('suspended', text[:60])}"
        )
        if not any(x in known or x in TRUTHS or _usual_meaning(x) for x in words):
            cause += f", or leave the column out with {options.setting('ignore', title)}"
        raise table.error(cause, row.line, column)

    ordered = sorted(first_rows.items(), key=lambda pair: pair[1].line)
    return {text: meaning(text, row) for text, row in ordered}


def _legend(table: Table, column: str) -> list[tuple[str, str]]:
    """As in `Status (0 = failed)`, whichever side the code is on."""
    pairs = _LEGEND.findall(table.columns[column])
    return [(b, a) if _plain(a) in _MEANINGS and _plain(b) in TRUTHS else (a, b) for a, b in pairs]


def _yes_fails(table: Table, column: str, known: dict[str, Outcome]) -> bool:
    for word, outcome in known.items():
        if word in TRUTHS and word != "f":
            return TRUTHS[word] == (outcome != "suspended")
    heading, options, title = table.heading(column), table.options, table.columns[column]
    explained = [word for _, word in _legend(table, column) if _plain(word) not in TRUTHS]
    if column not in options.columns and (explained or heading.whole in (*_EITHER_WAY, *_VAGUE)):
        cause = (
            f"1 or yes under {title!r} could be a failure or a suspension; say which with "
            f"{options.column('event', title)} or {options.column('censored', title)}"
        )
        raise table.error(cause, table.header_line)
    return column == "event"


def _note(title: str, meanings: dict[str, Outcome | None]) -> str:
    failures = [text for text, outcome in meanings.items() if outcome not in ("suspended", None)]
    suspensions = [text for text, outcome in meanings.items() if outcome == "suspended"]
    parts = {"a failure": failures, "a suspension": suspensions}
    said = (f"{' or '.join(map(repr, sorted(x)))} is {what}" for what, x in parts.items() if x)
    return f"under {title!r}, {', and '.join(said) or 'nothing is said'}"


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text)
    return fold(text.replace("_", " ") if text[:1] == "-" else re.sub(r"[-_]|\.$", " ", text))
