"""One history as a picture: a row for the system and one for each component."""

import os
from collections import defaultdict
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from overhaul.errors import StudyError
from overhaul.report.drawing import ALERT, FAINT, INK, house_style
from overhaul.report.figures import printable, settings
from overhaul.results import Trace

_FORMATS = (".svg", ".png", ".pdf")
_MOST_ROWS = 60
_TASK_COLOURS = ("#1f6feb", "#1a7f37", "#bf8700", "#8250df", "#1b7c83", "#bc4c00", "#bf3989")
_FAILED, _SYSTEM_DOWN = "failed, waiting", "system down"
Spells = dict[tuple[str | None, str], list[tuple[float, float]]]
"""Start and length, by component (None for the system) and state."""


def check_format(path: str | os.PathLike[str]) -> None:
    if Path(path).suffix.lower() not in _FORMATS:
        raise StudyError(f"the file must end in {', '.join(_FORMATS)}", "--timeline")


def draw_timeline(trace: Trace, path: str | os.PathLike[str]) -> None:
    spells = spells_of(trace)
    eventful = {component for component, _ in spells}
    shown = sorted(trace.components, key=lambda name: name not in eventful)[:_MOST_ROWS]
    rows = {
        name: row for row, name in enumerate([None, *sorted(shown, key=trace.components.index)])
    }
    tasks = sorted({event.task for event in trace.events if event.task})
    colours = {f"task {t}": _TASK_COLOURS[i % len(_TASK_COLOURS)] for i, t in enumerate(tasks)}
    colours |= {_FAILED: "#ffaba8", _SYSTEM_DOWN: INK}
    with house_style():
        figure = Figure(figsize=(11, 1.5 + 0.32 * len(rows)), layout="constrained")
        axes = figure.add_subplot()
        axes.hlines(list(rows.values()), 0, trace.end, color=FAINT, zorder=0)
        for (name, state), spans in spells.items():
            if name in rows:
                # The edge keeps a task that takes no time visible.
                axes.broken_barh(spans, (rows[name] - 0.25, 0.5), color=colours[state], linewidth=1)
        failures = [e for e in trace.events if e.kind.startswith("failed") and e.component in rows]
        heights = [rows[event.component] - 0.36 for event in failures]
        axes.plot([event.time for event in failures], heights, "v", color=ALERT, markersize=4)
        if 0 < trace.warm_up < trace.end:
            axes.axvline(trace.warm_up, color=INK, linestyle=":")
        axes.set_yticks(list(rows.values()), [printable(name or "system") for name in rows])
        cut = f" ({len(shown)} of {len(trace.components):,} components)"
        title = ", ".join([trace.name, *settings(trace.point, {})])
        axes.set(
            title=printable(title + cut * (len(shown) < len(trace.components))),
            xlabel=printable(f"time ({trace.time_unit})" if trace.time_unit else "time"),
            ylim=(len(rows) - 0.4, -0.7),
        )
        states = [state for state in colours if any(state == seen for _, seen in spells)]
        marks = [Line2D([], [], color=colours[state], linewidth=6) for state in states]
        marks.append(Line2D([], [], color=ALERT, marker="v", linestyle=""))
        labels = [*map(printable, states), "failure"]
        figure.legend(marks, labels, loc="outside lower center", ncols=6, frameon=False)
        try:
            Path(path).parent.mkdir(parents=True, exist_ok=True)
            figure.savefig(path, dpi=130)
        except OSError as error:
            raise StudyError(f"cannot write {path}: {error.strerror}", "--timeline") from None


def spells_of(trace: Trace) -> Spells:
    spells: Spells = defaultdict(list)
    since: dict[str | None, tuple[str, float]] = {}

    def enter(name: str | None, state: str | None, time: float) -> None:
        if name in since:
            was, start = since.pop(name)
            if time > start or was != _FAILED:
                spells[name, was].append((start, time - start))
        if state:
            since[name] = state, time

    for event in trace.events:
        if event.kind in ("failed", "failed_to_start"):
            enter(event.component, _FAILED, event.time)
        elif event.kind == "started":
            enter(event.component, f"task {event.task}", event.time)
        elif event.kind == "finished":
            enter(event.component, None if event.working else _FAILED, event.time)
        if event.system_up == (None in since):
            enter(None, None if event.system_up else _SYSTEM_DOWN, event.time)
    for name in list(since):
        enter(name, None, trace.end)
    return dict(spells)
