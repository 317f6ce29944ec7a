"""A failure log, read into the records of each component."""

import math
import statistics
import unicodedata
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

from overhaul import limits
from overhaul.errors import StudyError, unknown
from overhaul.lives.clock import MOMENTS, Clock
from overhaul.lives.options import LogOptions
from overhaul.lives.outcomes import Outcome, outcomes_of
from overhaul.lives.records import Record, Records
from overhaul.lives.titles import LogTitles, check_unused, is_about_work, names_a_unit
from overhaul.tables.dates import looks_like_date
from overhaul.tables.headings import fold, heading_of
from overhaul.tables.table import Row, Table, read_table, some_of


@dataclass(frozen=True)
class Log:
    path: Path
    components: dict[str | None, Records]
    """Under None, where no column names them."""
    time_unit: str
    columns: dict[str, str]
    notes: list[str]
    """How it was read."""
    warnings: list[str]

    def named(self, component: str, options: LogOptions) -> str:
        """The log's spelling of a name, whatever its letter case, spaces and underscores."""
        names = [name for name in self.components if name is not None]
        if not names:
            cause = f"no column names components; name one with {options.column('component')}"
            raise StudyError(cause, options.name("component"), str(self.path))
        for spelling in (_likeness, lambda name: heading_of(name).whole):
            alike = [name for name in names if spelling(name) == spelling(component)]
            if len(alike) == 1:
                return alike[0]
        cause = unknown(component, names, f"not under {self.columns['component']!r}")
        raise StudyError(cause, options.name("component"), str(self.path))


def read_log(path: Path, options: LogOptions) -> Log:
    table = read_table(path, LogTitles(), options)
    if (fuller := _fuller_of_ages_and_dates(table, options)) == "dates":
        title = table.columns["age"]
        log = read_log(path, replace(options, ignore=[*options.ignore, title]))
        return replace(log, notes=[*log.notes, f"{title!r} agrees with the dates"])
    if fuller == "ages":
        options = replace(options, columns={**options.columns, "age": table.columns["age"]})
    idle = _idle_dates(table, options)
    check_unused(table)
    outcomes, notes = outcomes_of(table, options)
    clock = Clock(table, options, idle)
    reader = _Reader(table, options, clock, idle)
    groups: dict[str | None, list[Record]] = defaultdict(list)
    for row, outcome in zip(table.rows, outcomes, strict=True):
        groups[reader.component(row)].append(reader.record(row, outcome))
    if len(groups) > limits.LOG_COMPONENTS:
        cause = f"names more than the limit of {limits.LOG_COMPONENTS:,} components; to pool them, "
        cause += f"use {options.setting('ignore', table.columns['component'])}"
        raise table.error(cause, table.header_line, "component")
    components = {name: reader.informative(groups[name]) for name in sorted(groups, key=str)}
    return Log(
        path,
        components,
        clock.unit,
        {
            role: title
            for role, title in table.columns.items()
            if role not in idle or reader.tells(role)
        },
        [*notes, *clock.notes],
        [*table.warnings(), *(f"{path.name}: {text}" for text in reader.warnings())],
    )


def _fuller_of_ages_and_dates(table: Table, options: LogOptions) -> str | None:
    """Where a log has both and they agree but for rounding, those that serve for every row."""
    if not {"age", "installed"} <= table.columns.keys() or "age" in options.columns:
        return None
    try:
        clock = Clock(table, options)
        pairs = [(clock.age(row, "age"), _age_by_dates(clock, row)) for row in table.rows]
    except StudyError:
        return None
    gaps = [abs(age - dated) for age, dated in pairs if age is not None and dated is not None]
    if not gaps:
        return None
    usual = statistics.median(dated for _, dated in pairs if dated is not None)
    if max(gaps) > 1.001 * min(clock.day or 0, usual / 20):
        return None
    # Other columns of ages may take their unit from the title of this one.
    is_alone = table.columns.keys().isdisjoint(("entry", "last_good", "found_failed"))
    if is_alone and all(age is None or dated is not None for age, dated in pairs):
        return "dates"
    return "ages" if all(age is not None for age, _ in pairs) else None


def _age_by_dates(clock: Clock, row: Row) -> float | None:
    return clock.age(row, "failure_date") or clock.age(row, "removed")


def _idle_dates(table: Table, options: LogOptions) -> tuple[str, ...]:
    """The dates that a column of ages makes needless."""
    columns = table.columns
    ends = [role for role in ("failure_date", "removed") if role in columns]
    if "age" not in columns:
        has_ends = ends or "last_good" in columns or "found_failed" in columns
        if "found_failed" not in columns and not ("installed" in columns and has_ends):
            titles = ", ".join(map(repr, [*columns.values(), *table.unused][:30]))
            cause = (
                f"has no column of ages, nor dates of installation and failure, among {titles}; "
                f"name one with {options.column('age')}, or {options.column('installed')} and "
                f"{options.column('failure_date')}"
            )
            raise table.error(cause, table.header_line)
        return ()
    if ends and "installed" in columns and "age" not in options.columns:
        title = columns["age"]
        cause = (
            f"the age could be {title!r}, or the time from {columns['installed']!r} to "
            f"{columns[ends[0]]!r}; say which with {options.column('age', title)} or "
            f"{options.setting('ignore', title)}"
        )
        raise table.error(cause, table.header_line)
    if ends and "age" not in options.columns and (what := _other_than_an_age(table)):
        cause = f"beside {columns[ends[0]]!r}, {columns['age']!r} may be {what}; if it is the "
        cause += f"unit's age, say so with {options.column('age', columns['age'])}"
        raise table.error(cause, table.header_line)
    others = (row.cells.get(x, "") for row in table.rows for x in ("entry", "last_good"))
    needs_origin = options.since or options.until or any(map(looks_like_date, others))
    return tuple(x for x in MOMENTS if x in columns and not (x == "installed" and needs_origin))


def _other_than_an_age(table: Table) -> str:
    """What a list of work orders has under such a title."""
    hours = [table.hours(row, "age") for row in table.rows if row.cells["age"]]
    if hours and all(x is not None and x < 24 for x in hours):
        return "a time of day"
    is_vague = table.heading("age").name.startswith("duration")
    return "the length of the outage" * (is_vague and not {"event", "censored"} & {*table.columns})


class _Reader:
    def __init__(
        self, table: Table, options: LogOptions, clock: Clock, idle: tuple[str, ...]
    ) -> None:
        self._table, self._options, self._clock, self._idle = table, options, clock, idle
        written = Counter(" ".join(row.cells.get("component", "").split()) for row in table.rows)
        self._names = {_likeness(name): name for name, _ in reversed(written.most_common())}
        """The commonest spelling of each."""
        self._lines: dict[str, list[int]] = defaultdict(list)
        """Of the rows that a warning is about."""
        self._has_events = not {"event", "censored"}.isdisjoint(table.columns)

    def tells(self, role: str) -> bool:
        """Whether a date that gives no age says which units failed."""
        return role == "failure_date" and not self._has_events

    def component(self, row: Row) -> str | None:
        name = row.cells.get("component")
        if name == "":
            cause = "is empty; each row needs its component's name, so unmerge or fill down"
            raise self._table.error(cause, row.line, "component")
        return name and self._names[_likeness(name)]

    def record(self, row: Row, outcome: Outcome | None) -> Record:
        clock, error = self._clock, self._table.error
        entry = max(clock.age(row, "entry") or 0, clock.age_at(row, "since") or 0)
        low, high = self._span(row, outcome)
        end = low if high == math.inf else high
        if end < entry:
            cause = f"ends at the age {end:g}, before watching began at {entry:g}"
            raise error(cause, row.line, "entry" if "entry" in row.cells else "")
        until = clock.age_at(row, "until")
        if until is not None and end > until and end >= until + (clock.day or 0):
            raise error(f"is later than {self._options.name('until')}", row.line)
        if clock.has_doubtful_start(row):
            self._lines["placeholder"].append(row.line)
        if high == 0:
            self._lines["at_once"].append(row.line)
        elif end == entry and high == math.inf:
            self._lines["unwatched"].append(row.line)
        return max(low, entry), high, entry, self._count(row)

    def informative(self, records: list[Record]) -> Records:
        """No law gives a failure at age 0 a finite density, so it becomes an early interval."""
        ages = (age for record in records for age in record[:2] if 0 < age < math.inf)
        soon = min(min(ages, default=math.inf), self._clock.day or math.inf)
        if soon == math.inf and any(high == 0 for _, high, _, _ in records):
            raise self._table.error(
                "has failures at the age 0, and no other age", self._lines["at_once"][0]
            )
        return Records.of([(a, b or soon, entry, n) for a, b, entry, n in records if n])

    def warnings(self) -> list[str]:
        table, options = self._table, self._options
        texts = {
            "at_once": "failures at the age 0 are taken to be before the least age above 0"
            + (", or within a day" if self._clock.day else ""),
            "placeholder": "dates of installation that may mean 'unknown' are taken as true",
            "unwatched": "suspensions that were watched for no time add nothing",
        }
        warnings = [f"{texts[x]} ({self._rows(self._lines[x])})" for x in texts if self._lines[x]]
        if self._lines["assumed"]:
            what = "age" if "age" in table.columns else "removal"
            warnings.append(
                f"no column tells of suspensions, so every {what} is taken as a failure"
            )
        if first := self._clock.late_start():
            warnings.append(
                f"no life ends before {first}, long after the first began; if the log lacks "
                f"earlier ones, say when it begins with {options.setting('since', 'YYYY-MM-DD')}"
            )
        if "installed" in table.columns and (twice := _ending_twice(table, self._clock)):
            warnings.append(
                f"{twice} has several ends after one installation, each taken as another part's; "
                "if one part was renewed at each, a row's installation must be the end before it"
            )
        if idle := [table.columns[role] for role in self._idle if not self.tells(role)]:
            warnings.append(f"the ages make these needless: {', '.join(map(repr, idle))}")
        for title, cells in table.unused.items() if "entry" not in table.columns else ():
            if not is_about_work(title) and _may_be_entries(table, cells):
                setting = options.column("entry", title)
                warnings.append(f"if {title!r} is the age at which watching began, use {setting}")
        return warnings

    def _span(self, row: Row, outcome: Outcome | None) -> tuple[float, float]:
        """The ages between which the unit failed."""
        clock, error = self._clock, self._table.error
        ends = (clock.age(row, role) for role in ("age", "failure_date", "removed"))
        end = next(iter([age for age in ends if age is not None]), None)
        good, found = clock.age(row, "last_good"), clock.age(row, "found_failed")
        if found is not None:
            if good is not None and clock.has(row, "age") and end not in (good, found):
                raise error("gives both an age and an interval; keep one", row.line)
            good = end if good is None and clock.has(row, "age") else good
            if outcome == "suspended" and good not in (None, found):
                raise error("is a suspension, and yet was found failed", row.line, "found_failed")
            end = found
            outcome = outcome if outcome == "suspended" else "left" if good is None else "interval"
        outcome = outcome or self._implied(row, end)
        if good is not None and end is not None and good > end:
            raise error(
                f"is after the end of the record, at the age {end:g}", row.line, "last_good"
            )
        if outcome == "suspended":
            return (self._still_running(row, good) if end is None else end), math.inf
        if end is None or (outcome == "interval" and good is None):
            lacks = "the age or date of its failure" if end is None else "the interval's other end"
            raise error(f"is a failure, but lacks {lacks}", row.line, self._end_column)
        return (0 if outcome == "left" else end) if good is None else good, end

    def _implied(self, row: Row, end: float | None) -> Outcome:
        columns = self._table.columns
        if end is None:
            return "suspended"
        if self._has_events and not self._clock.has(row, "failure_date"):
            ways = (
                f"{self._options.setting('suspended', '')} or {self._options.setting('failed', '')}"
            )
            cause = f"is empty; fill it in, or say what that means with {ways}"
            raise self._table.error(cause, row.line, "event" if "event" in columns else "censored")
        if "failure_date" in columns:
            return "failed" if self._clock.has(row, "failure_date") else "suspended"
        if "found_failed" in columns:
            is_exact = self._clock.has(row, "age") and "last_good" in columns
            return "failed" if is_exact and not self._clock.has(row, "last_good") else "suspended"
        self._lines["assumed"].append(row.line)
        return "failed"

    def _still_running(self, row: Row, last_good: float | None) -> float:
        """Where failures are found by inspection, the last one is all that is known."""
        if last_good is not None:
            return last_good
        age = self._clock.age_at(row, "until")
        if age is None and "age" not in row.cells and "installed" in row.cells:
            cause = "has no end, so it is still running; say when the log ends, as with "
            end = "YYYY-MM-DD" if self._clock.day else "NUMBER"
            raise self._table.error(cause + self._options.setting("until", end), row.line)
        if age is None or "age" in row.cells:
            raise self._table.error("is empty", row.line, self._end_column)
        if age < 0:
            raise self._table.error(f"is later than {self._options.name('until')}", row.line)
        return age

    @property
    def _end_column(self) -> str:
        roles = ("age", "found_failed", "failure_date", "removed", "last_good")
        return next(role for role in roles if role in self._table.columns)

    def _count(self, row: Row) -> float:
        count = self._table.number(row, "count") if "count" in row.cells else 1.0
        if not (count.is_integer() and 0 <= count <= 1e9):
            raise self._table.error("must be a whole number from 0 to 1e9", row.line, "count")
        return count

    def _rows(self, lines: list[int]) -> str:
        return some_of([self._table.grid.row(line) for line in lines])


def _likeness(name: str) -> str:
    """The same for the spellings that a name gets from being typed on many days."""
    return fold(unicodedata.normalize("NFKC", name)).rstrip(".,;")


def _ending_twice(table: Table, clock: Clock) -> str | None:
    """A machine whose every work order carries the date on which the machine itself was new."""
    tags = {title: cells for title, cells in table.unused.items() if names_a_unit(title)}
    if names_a_unit(title := table.columns.get("component", "")):
        names = [row.cells["component"] for row in table.rows]
        tags[title] = [name if any(map(str.isdigit, name)) else "" for name in names]
    ends: dict[tuple[str, ...], float] = {}
    for row, *labels in zip(table.rows, *tags.values(), strict=True):
        age = _age_by_dates(clock, row)
        unit = (*labels, row.cells.get("component", ""), row.cells["installed"])
        if age and any(labels) and ends.setdefault(unit, age) != age:
            return f"{next(filter(None, labels))!r} ({table.grid.row(row.line)})"
    return None


def _may_be_entries(table: Table, cells: list[str]) -> bool:
    """Whether an unused column holds numbers that are never above the age."""
    pairs = [(cell, row.cells.get("age", "")) for cell, row in zip(cells, table.rows, strict=True)]
    try:
        numbers = [[float((x or "0").replace(",", ".")) for x in pair] for pair in pairs]
    except ValueError:
        return False
    is_numbering = [x for x, _ in numbers] == list(range(1, len(numbers) + 1))
    return (
        not is_numbering and any(x for x, _ in numbers) and all(0 <= x <= age for x, age in numbers)
    )
