"""A trace in words, one line for each event."""

from collections.abc import Iterator

from overhaul.report.figures import settings
from overhaul.report.tables import Rows, aligned
from overhaul.results import Event, Trace

_ENDINGS = {"finished": "ends", "dropped": "is dropped", "in_vain": "has no effect"}
_BLOWS = {"failed": "fails", "failed_hidden": "fails unnoticed", "shock": "shock strikes"}
_LOGISTICS = {
    "ordered": ("order placed", "{resource}: {level} in stock"),
    "delivered": ("order delivered", "{resource}: {level} in stock"),
    "spare_taken": ("gets a spare", "{resource}: {level} in stock"),
    "spare_returned": ("gives its spare back", "{resource}: {level} in stock"),
    "in_place": ("needs no spare", "repaired in place"),
    "waits_for_spare": ("waits for a spare", ""),
    "waits_for_crew": ("waits for a crew", "{resource}: {level} at work"),
    "work_began": ("work begins", "{resource}: {level} at work"),
}
_FINDINGS = {
    "found": "finds the failure",
    "found_working": "finds it working",
    "missed": "misses the failure",
}


def trace_lines(result: Trace) -> Iterator[str]:
    where = "".join(f", {text}" for text in settings(result.point, {}))
    yield from (f"{result.name}{where}, replication {result.replication}", "")
    yield from aligned(trace_rows(result), "")


def trace_rows(result: Trace) -> Rows:
    """With a header."""
    unit = f" ({result.time_unit})" if result.time_unit else ""
    rows, was_up = [[f"time{unit}", "component", "event", "cause", "age", "system"]], True
    for event in result.events:
        change = "" if event.system_up == was_up else ("up" if event.system_up else "DOWN")
        age = "" if event.age is None else f"{event.age:.6g}"
        rows.append([f"{event.time:.7g}", event.component or "", *_told(event), age, change])
        was_up = event.system_up
    if result.complete:
        rows.append([f"{result.end:.7g}", "", "end", "", "", ""])
    return rows


def _told(event: Event) -> tuple[str, str]:
    """What happened, and why."""
    if event.kind in _LOGISTICS:
        what, why = _LOGISTICS[event.kind]
        has_blank = "{" in why and event.resource is None
        return what, "" if has_blank else why.format(resource=event.resource, level=event.level)
    if event.kind in _BLOWS:
        return _BLOWS[event.kind], f"shock {event.rule}" if event.rule else "end of life"
    if event.kind == "found" and not event.task:
        return "failure found", "called into service"
    if event.kind in _FINDINGS:
        return f"{event.task} {_FINDINGS[event.kind]}", f"rule {event.rule}"
    if event.kind == "started":
        return f"{event.task} starts", f"rule {event.rule}" if event.rule else "failure, by default"
    if event.kind in ("phase", "recovery"):
        return f"{event.kind} {event.phase} begins" if event.phase else "recovery begins", ""
    if event.kind in _ENDINGS:
        return f"{event.task} {_ENDINGS[event.kind]}", f"rule {event.rule}" if event.rule else ""
    if event.kind == "failed_to_start":
        return "fails to start", "switch"
    return event.kind.replace("_", " "), f"rule {event.rule}" if event.rule else ""
