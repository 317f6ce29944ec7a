"""What the commands on stored results print."""

from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from overhaul.report.figures import settings
from overhaul.report.tables import aligned
from overhaul.results.stored import Activity, DatasetStatus, Exported, Merged, Status, Unlocked

_MOST_LISTED = 5
_NEXT = {
    "stopped": "The command that started it resumes it.",
    "damaged": "'overhaul run' on its study recomputes what was lost.",
}


def _status(status: Status) -> Iterator[str]:
    for index, each in enumerate(status.datasets):
        yield from [""] * bool(index)
        called = " ".join(filter(None, [each.name, each.label and f"({each.label})"]))
        yield f"{called or each.path.name}: {each.state}"
        yield from aligned(list(_facts(each)))
        yield from [f"  {_NEXT[each.state]}"] if each.state in _NEXT else []
    yield from _warnings(status.warnings)


def _facts(status: DatasetStatus) -> Iterator[list[str]]:
    if status.state == "not started":
        return
    if status.activity and status.state != "finished":
        yield from _activity(status.activity, status.state == "running")
    seeds = ", ".join(map(str, status.seeds[:_MOST_LISTED])) + ", ..." * (
        len(status.seeds) > _MOST_LISTED
    )
    stored = f"{_count(status.replications, 'replication')} at {_count(status.points, 'point')}"
    yield ["stored", stored + f", seed{'s' * (len(status.seeds) > 1)} {seeds}" * bool(seeds)]
    if status.optimum:
        yield ["optimum", ", ".join(settings(status.optimum, {}))]
    failures = [
        f"{', '.join(settings(failure.point, {}))}: {' '.join(failure.error.split())}".lstrip(": ")
        for failure in status.failures
    ]
    for heading, texts in ("failed", failures), ("damage", status.damage):
        yield from ([heading, text] for text in texts[:_MOST_LISTED])
        if len(texts) > _MOST_LISTED:
            yield ["", f"and {len(texts) - _MOST_LISTED:,} more, which --json shows"]
    yield ["dataset", _short(status.path)]


def _activity(run: Activity, is_live: bool) -> Iterator[list[str]]:
    parts = []
    if run.total:
        done = run.done or 0
        parts.append(f"{done:,} of {run.total:,} replications ({100 * done // run.total}%)")
    if is_live:
        parts += [f"about {_duration(run.seconds_left)} left"] if run.seconds_left else []
        parts += [_count(run.workers, "worker")] if run.workers else []
        parts += [run.note] if run.note else []
    if parts or run.stage:
        told = ": ".join(filter(None, [run.stage, ", ".join(parts)]))
        yield ["now" if is_live else "reached", told]
    started, heard = (
        _duration((datetime.now(UTC) - datetime.fromisoformat(time)).total_seconds())
        for time in (run.started, run.heard)
    )
    yield ["process", f"{run.pid} on {run.host}, started {started} ago, last heard {heard} ago"]


def _unlocked(result: Unlocked) -> list[str]:
    return [f"Cleared the lock of {path}" for path in result.cleared] or ["No lock was left."]


def _exported(result: Exported) -> list[str]:
    size = f"{_count(result.points, 'point')} and {_count(len(result.measures), 'measure')}"
    sources = f" of {len(result.datasets)} datasets" * (len(result.datasets) > 1)
    return [f"Wrote {size}{sources} to {_short(result.path)}", *_warnings(result.warnings)]


def _merged(result: Merged) -> Iterator[str]:
    points, replications = result.points, result.replications
    yield (
        f"Added {_count(replications.added, 'replication')} and {_count(points.added, 'point')}"
        + f"; {result.duplicates:,} replications were there already" * bool(result.duplicates)
        + "."
    )
    yield f"Now {_count(replications.total, 'replication')} at {_count(points.total, 'point')} in:"
    yield from (f"  {_short(path)}" for path in result.datasets)
    yield from _warnings(result.warnings)


WRITERS: dict[type, Any] = {
    Status: _status,
    Unlocked: _unlocked,
    Exported: _exported,
    Merged: _merged,
}


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _duration(seconds: float) -> str:
    if seconds < 100:
        return f"{max(seconds, 0):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


def _warnings(warnings: list[str]) -> list[str]:
    return ["", *(f"Warning: {text}" for text in warnings)] if warnings else []


def _short(path: Path) -> str:
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)
