"""The columns of a failure log, and the titles that people give them."""

import difflib
from collections.abc import Sequence

from overhaul.lives.outcomes import looks_like_outcomes, names_both_outcomes, names_outcomes
from overhaul.tables.dates import looks_like_date
from overhaul.tables.headings import Vocabulary, heading_of, roles_by_title
from overhaul.tables.table import Table

COUNTERS = ("cycles", "km", "miles", "mileage", "kilometres", "kilometers", "starts", "landings")
"""Ages that are no times."""
_TITLES = {
    "age": """age, ages, time, times, duration, durations, life, lives, lifetime, lifetimes, ttf,
        tbf, time to failure, time to event, time between failures, failure time, failure times,
        failure age, age at failure, age at removal, age at end, age at exit, exit age, end age,
        final age, survival time, service life, time in service, operating time, running time,
        run time, operating age, operating, running, run, service, flight, time to failure or
        suspension, time to f or s, state end time, exit, exit time, observed time, futime,
        age at end of observation, age at end of study, age at replacement, age at event,
        time since new, tsn, time since installation, time in use, time in operation,
        time on wing, run life, time to removal""",
    "event": """event, events, failed, failure, fail, is failed, is failure, has failed, status,
        state, outcome, observed, event observed, event type, event indicator, failure flag,
        failure indicator, f/s, f or s, state f or s, failed or suspended, dead, died, broken,
        delta, censor, cens, censoring, censoring type, censor type, censoring indicator,
        failure flg, failed flag, failure status, event status""",
    "censored": """censored, is censored, right censored, suspended, is suspended, suspension,
        survived, still running, still in service, still working, is running, alive, working""",
    "entry": """entry, entry age, entry time, entry date, age at entry, entered, delayed entry,
        truncation, truncated, truncated at, truncation age, truncation time, left truncation,
        left truncated, left truncation age, left truncation time, trunc, start age, starting age,
        age at start, initial age, observed from, observed since, observation start,
        start of observation, age at start of observation, age at start of study""",
    "last_good": """last good, last ok, last seen ok, last seen working, last working,
        last known good, last inspection, last inspected, previous inspection, lower, lower bound,
        lower limit, low, left, time lower, lower time, age lower, time left, interval start,
        failed after""",
    "found_failed": """found failed, first seen failed, first failed, first bad, upper, upper bound,
        upper limit, high, right, time upper, upper time, age upper, time right, interval end,
        failed before, failed by""",
    "installed": """installed, install, installation, fitted, commissioned, commissioning,
        in service, in service since, put in service, service start, start up, date on""",
    "removed": """removed, remove, removal, replaced, replacement, retired, decommissioned, ended,
        out of service, last seen, last observed, observed until, observation end,
        end of observation, suspension date, censoring date, censor date, event date,
        date off""",
    "failure_date": """failure date, date failed, date of failure, failed on, fail date,
        failed date, failure dt, fail dt, breakdown date, malfunction start, malfunct start""",
    "component": """component, component name, component type, part, part name, part type,
        equipment type, asset type, item type""",
    "count": """count, quantity, qty, number of units, no of units, number in state, frequency,
        freq, number of items""",
}
_VAGUE = {
    "age": "t, odometer, " + ", ".join(COUNTERS),
    "event": "e, result, condition, reason, removal reason, reason for removal",
    "component": "type, item, equipment, model, group, name, asset, machine",
    "count": "n, units, number",
    "removed": "date",
}
# With dates these are plain. With numbers they may be ages, or readings of a meter.
_ENDS = {
    **dict.fromkeys(("start", "starttime", "from", "tstart"), ("installed", "entry", "last_good")),
    **dict.fromkeys(
        ("end", "endtime", "stop", "stoptime", "to", "tstop"), ("removed", "age", "found_failed")
    ),
}
_ABOUT_A_DATE = ("date", "dt", "datetime", "timestamp", "on", "at", "of", "year")
# These have their role only where no other column has it, and the cells bear it out.
_KINDS_OF_WORK = ("worktype", "maintenancetype", "ordertype", "wotype", "jobtype", "removaltype")
_FLAGS = ("breakdown", "unplanned", "unscheduled", "corrective")
_CLASSES = ("equipmentclass", "assetclass", "componentclass", "objecttype", "subsetid")
_UNITS = ("asset", "machine", "equipment", "unit", "tag", "serial", "sn", "functionallocation")
_OF_A_TAG = ("id", "no", "number", "num", "name", "code")
_ABOUT_WORK = {"repair", "downtime", "down", "outage", "mttr", "ttr", "labour", "labor", "cost"}
_ABOUT_WORK |= {"price", "priority", "shift", "id", "no", "number", "code"}
_TELLING = {
    "entry": ("entry", "trunc"),
    "event": ("cens", "susp", "fail", "event", "status"),
    "count": ("quantity", "qty", "weight", "anzahl", "nombre", "cantidad", "aantal"),
}
# As R and Stata name them.
_TERSE = {"entry": ("t0", "time0"), "found_failed": ("t2", "time2")}
_MAY_SAY = {
    "entry": "when watching began",
    "event": "which units failed",
    "count": "how many units a row stands for",
    "found_failed": "where an interval ends",
}


_PLAIN_ROLES, _VAGUE_ROLES = roles_by_title(_TITLES), roles_by_title(_VAGUE)
_ROLES = _PLAIN_ROLES | _VAGUE_ROLES


class LogTitles(Vocabulary):
    has_asides = True

    def __init__(self) -> None:
        super().__init__(list(_TITLES))

    def roles_of(self, title: str, cells: Sequence[str] = ()) -> list[str]:
        heading = heading_of(title)
        sample = [cell for cell in cells if cell][:200]
        has_dates = any(map(looks_like_date, sample))
        undated = "".join(word for word in heading.words if word not in _ABOUT_A_DATE)
        if ends := _ENDS.get(undated) or _ENDS.get(heading.name):
            return list(ends[:1] if has_dates or undated != heading.name or not cells else ends)
        if heading.whole in _KINDS_OF_WORK:
            return ["event"] * names_outcomes(sample)
        if heading.whole in _FLAGS:
            return ["event"] * looks_like_outcomes(sample)
        if heading.whole in _CLASSES:
            return ["component"] * (not cells or (all(cells) and not _are_labels(cells)))
        role = _role_of(title)
        if role == "component" and cells and not sample:
            return []
        has_serials = sample and all(len(x) == 5 and x.isdecimal() for x in sample)
        if undated in ("failed", "failure") and ("year" in heading.words or has_serials):
            return ["failure_date"]
        if role in ("age", "event") and has_dates and "fail" in heading.whole:
            return ["failure_date"]
        if role in ("age", "censored") and has_dates:
            return ["removed"]
        if heading.whole in ("type", "running", "inservice") and looks_like_outcomes(sample):
            return ["event" if heading.whole == "type" else "censored"]
        if heading.whole in ("name", "item", "equipment", "n", "number") and _are_labels(cells):
            return []
        if heading.whole in ("asset", "machine") and (_are_labels(cells) or _has_digits(sample)):
            return []  # tags of like units
        if heading.whole == "number" and len(set(cells)) == len(cells) > 2:
            return []  # serial numbers
        return [role] if role else []

    def is_vague(self, title: str) -> bool:
        return heading_of(title).whole in (*_VAGUE_ROLES, *_KINDS_OF_WORK, *_FLAGS, *_CLASSES)

    def suffices(self, roles: Sequence[str]) -> bool:
        return not {"age", "installed", "found_failed"}.isdisjoint(roles)

    @property
    def expected(self) -> str:
        return "a column such as age, time or installed"


def _are_labels(cells: Sequence[str]) -> bool:
    """Whether they only tell the rows apart."""
    if all(map(str.isdecimal, cells)):
        return len(cells) > 1 and list(cells) == [str(n) for n in range(1, len(cells) + 1)]
    return len(set(cells)) == len(cells)


def _has_digits(cells: Sequence[str]) -> bool:
    return any(map(str.isdigit, "".join(cells)))


def _role_of(title: str) -> str | None:
    heading = heading_of(title)
    if role := _ROLES.get(heading.whole) or _ROLES.get(heading.name):
        return (
            "age" if role == "installed" and heading.unit and "service" in title.lower() else role
        )
    undated = "".join(word for word in heading.words if word not in _ABOUT_A_DATE)
    undated = undated.removesuffix("date")  # as in INSTALLDATE
    if _ROLES.get(undated) in ("installed", "removed", "entry", "last_good", "found_failed"):
        return _ROLES[undated]
    if len(heading.words) == 3 and _is_measure(heading.words[0]) and heading.words[1] == "at":
        role = _ROLES.get(heading.words[2])  # `Hours at install` is the reading of a meter
        if role in ("installed", "removed"):
            return role
    # `Hours to failure` is the time to failure, in hours.
    timed = "".join("time" if _is_measure(word) else word for word in heading.words)
    return _PLAIN_ROLES.get(timed) or ("age" if timed in ("timerun", "timeatfailure") else None)


def _is_measure(word: str) -> bool:
    return word in COUNTERS or heading_of(word).unit is not None


def names_a_unit(title: str) -> bool:
    """Whether its cells may tell one machine from another."""
    words = [word for word in heading_of(title).words if word not in _OF_A_TAG]
    return "".join(words) in _UNITS


def is_about_work(title: str) -> bool:
    """Whether its numbers are plainly no ages, as those of a work order's cost are not."""
    return not _ABOUT_WORK.isdisjoint(heading_of(title).words)


def check_unused(table: Table) -> None:
    """Refuse to leave out a column that would change the fit if it were what it seems."""
    has_events = not {"event", "censored", "failure_date", "found_failed"}.isdisjoint(table.columns)
    open_roles = [x for x in _MAY_SAY if not (has_events if x == "event" else x in table.columns)]
    for title, cells in table.unused.items():
        for role in open_roles if any(cells) else ():
            if _may_be(role, title, cells):
                options, what = table.options, _MAY_SAY[role]
                ways = f"{options.column('event', title)} if yes is a failure, "
                ways += f"{options.column('censored', title)} if yes is a suspension,"
                ways = ways if role == "event" else options.column(role, title)
                cause = f"{title!r} may say {what}; read it with {ways} or leave it out with "
                raise table.error(cause + options.setting("ignore", title), table.header_line)


def _may_be(role: str, title: str, cells: list[str]) -> bool:
    name, filled = heading_of(title).name, [cell for cell in cells if cell]
    if role == "event" and (looks_like_outcomes(filled) or names_both_outcomes(filled)):
        return True
    if name in _TERSE.get(role, ()):
        return True
    if role == "count":
        return name in _TELLING[role] and all(map(str.isdecimal, filled))
    if role == "found_failed":
        return False
    if role == "entry" and not all(
        cell[0].isdigit() or looks_like_date(cell) for cell in filled[:200]
    ):
        return False
    kin = ("event", "censored") if role == "event" else ("entry",)
    spellings = [spelling for spelling, its_role in _PLAIN_ROLES.items() if its_role in kin]
    is_near = difflib.get_close_matches(name, spellings, cutoff=0.8)
    return bool(is_near) or any(stem in name for stem in _TELLING[role])
