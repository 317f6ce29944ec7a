"""One history as a picture: rows for the phases, the system, its components and its spares."""

import itertools
import os
from collections import defaultdict
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from overhaul.errors import StudyError
from overhaul.report.drawing import ALERT, FAINT, INK, house_style
from overhaul.report.figures import printable, settings
from overhaul.results import Trace

_FORMATS = (".svg", ".png", ".pdf")
_MOST_ROWS = 60
_TASK_COLOURS = ("#1f6feb", "#1a7f37", "#bf8700", "#8250df", "#1b7c83", "#bc4c00", "#bf3989")
_FAILED, _HIDDEN, _SYSTEM_DOWN = "failed, waiting", "failed, unnoticed", "system down"
_WAITS = {"waits_for_spare": "waits for a spare", "waits_for_crew": "waits for a crew"}
_MOST_POOLS = 10
_PHASE_COLOURS = ("#b6d7f2", "#b9e3c6", "#f7dfa5", "#d9c8f5", "#a9e0e3", "#f8c9a8", "#f3c1dc")
_RECOVERY, _PHASE_ROW = "recovery", -1
_POOL_HEIGHT = 2  # in rows
# For each mark in the legend: its kinds of event, shape, colour and height above the row.
_MARKS = {
    "failure": (("failed", "failed_hidden", "failed_to_start"), "v", ALERT, 0.36),
    "found failed": (("found",), "o", ALERT, 0),
    "found working": (("found_working",), "o", "#1a7f37", 0),
    "warning": (("warning",), "v", "#bf8700", 0.36),
    "failure missed": (("missed",), "x", INK, 0),
}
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
    tasks = sorted({event.task for event in trace.events if event.task and event.kind == "started"})
    colours = {f"task {t}": _TASK_COLOURS[i % len(_TASK_COLOURS)] for i, t in enumerate(tasks)}
    colours |= {_HIDDEN: "#d8b9ff", _FAILED: "#ffaba8", _SYSTEM_DOWN: INK}
    colours |= dict(zip(_WAITS.values(), ("#f5c77e", "#a5d6ff"), strict=True))
    pools = sorted(
        {e.resource for e in trace.events if e.resource and e.kind in ("spare_taken", "ordered")}
    )
    floors = {
        pool: len(rows) - 0.8 + _POOL_HEIGHT * number
        for number, pool in enumerate(pools[:_MOST_POOLS], 1)
    }
    phases = phases_of(trace)
    height = len(rows) + _POOL_HEIGHT * len(floors)
    with house_style():
        figure = Figure(figsize=(11, 1.5 + 0.32 * (height + bool(phases))), layout="constrained")
        axes = figure.add_subplot()
        axes.hlines(list(rows.values()), 0, trace.end, color=FAINT, zorder=0)
        for (name, state), spans in spells.items():
            if name in rows:
                # The edge keeps a task that takes no time visible.
                axes.broken_barh(spans, (rows[name] - 0.25, 0.5), color=colours[state], linewidth=1)
        legend = {
            printable(state): Line2D([], [], color=colour, linewidth=6)
            for state, colour in colours.items()
            if any(state == seen for _, seen in spells)
        }
        for label, (kinds, shape, colour, lift) in _MARKS.items():
            if marked := [e for e in trace.events if e.kind in kinds and e.component in rows]:
                places = [e.time for e in marked], [rows[e.component] - lift for e in marked]
                [legend[label]] = axes.plot(*places, shape, color=colour, markersize=4)
        ticks: dict[float, str] = {row: name or "system" for name, row in rows.items()}
        if phases:
            ticks[_PHASE_ROW] = "phase"
            legend |= _draw_phases(axes, phases)
        for pool, floor in floors.items():
            most, drawn = _draw_pool(axes, trace, pool, floor)
            ticks[floor - 0.7] = f"{pool} (0 to {most:,})"
            legend |= drawn
        if 0 < trace.warm_up < trace.end:
            axes.axvline(trace.warm_up, color=INK, linestyle=":")
        axes.set_yticks(list(ticks), [printable(name) for name in ticks.values()])
        cut = f" ({len(shown)} of {len(trace.components):,} components)"
        title = ", ".join([trace.name, *settings(trace.point, {})])
        axes.set(
            title=printable(title + cut * (len(shown) < len(trace.components))),
            xlabel=printable(f"time ({trace.time_unit})" if trace.time_unit else "time"),
            ylim=(height - 0.4, -0.7 - bool(phases)),
        )
        if legend:
            marks, labels = list(legend.values()), list(legend)
            figure.legend(marks, labels, loc="outside lower center", ncols=6, frameon=False)
        try:
            Path(path).parent.mkdir(parents=True, exist_ok=True)
            figure.savefig(path, dpi=130)
        except OSError as error:
            raise StudyError(f"cannot write {path}: {error.strerror}", "--timeline") from None


def phases_of(trace: Trace) -> dict[str, list[tuple[float, float]]]:
    """Start and length of each spell, by its label in the legend."""
    starts = [event for event in trace.events if event.kind in ("phase", _RECOVERY)]
    spells = defaultdict(list)
    for event, end in zip(starts, [*(e.time for e in starts[1:]), trace.end], strict=False):
        label = f"phase {event.phase}" if event.kind == "phase" else _RECOVERY
        spells[label].append((event.time, end - event.time))
    return dict(spells)


def _draw_phases(axes: Axes, phases: dict[str, list[tuple[float, float]]]) -> dict[str, Line2D]:
    """Colours come round again where there are many phases, and the legend has the first round."""
    flown = [label for label in phases if label != _RECOVERY]
    colours = dict(zip(flown, itertools.cycle(_PHASE_COLOURS)))
    colours |= {_RECOVERY: "#57606a"} if _RECOVERY in phases else {}
    for label, colour in colours.items():
        edge = 1.5 * (label == _RECOVERY)  # which may take no time
        axes.broken_barh(phases[label], (_PHASE_ROW - 0.3, 0.6), color=colour, linewidth=edge)
    return {
        printable(label): Line2D([], [], color=colour, linewidth=6)
        for label, colour in colours.items()
        if label not in flown[len(_PHASE_COLOURS) :]
    }


def _draw_pool(axes: Axes, trace: Trace, pool: str, floor: float) -> tuple[int, dict[str, Line2D]]:
    """The stock as steps above the floor, scaled to its highest, and the orders below it."""
    events = [event for event in trace.events if event.resource == pool]
    levels = [event.level or 0 for event in events]
    levels.insert(0, levels[0] + (events[0].kind == "spare_taken"))  # all begins with a claim
    most = max(levels)
    heights = [floor - 1.4 * level / max(most, 1) for level in [*levels, levels[-1]]]
    times = [0, *(event.time for event in events), trace.end]
    axes.fill_between(times, heights, floor, step="post", color=FAINT, linewidth=0)
    [line] = axes.step(times, heights, where="post", color=INK, linewidth=0.7)
    legend = {"stock": line}
    for kind, shape, colour in (("ordered", ">", "#bc4c00"), ("delivered", "^", "#1a7f37")):
        if marked := [event.time for event in events if event.kind == kind]:
            places = marked, [floor + 0.2] * len(marked)
            [legend[kind]] = axes.plot(*places, shape, color=colour, markersize=4)
    return most, legend


def spells_of(trace: Trace) -> Spells:
    spells: Spells = defaultdict(list)
    since: dict[str | None, tuple[str, float]] = {}

    def enter(name: str | None, state: str | None, time: float) -> None:
        if name in since:
            was, start = since.pop(name)
            if time > start or was not in (_FAILED, _HIDDEN):
                spells[name, was].append((start, time - start))
        if state:
            since[name] = state, time

    failed_as: dict[str | None, str] = {}
    for event in trace.events:
        if event.kind in ("failed", "failed_to_start", "failed_hidden", "found"):
            failed_as[event.component] = _HIDDEN if event.kind == "failed_hidden" else _FAILED
            enter(event.component, failed_as[event.component], event.time)
        elif event.kind in ("started", *_WAITS, "work_began"):
            if event.kind != "started" and since[event.component][1] == event.time:
                del since[event.component]  # a stage that took no time
            enter(event.component, _WAITS.get(event.kind, f"task {event.task}"), event.time)
        elif event.kind == "finished":
            enter(
                event.component, None if event.working else failed_as[event.component], event.time
            )
        if event.system_up == (None in since):
            enter(None, None if event.system_up else _SYSTEM_DOWN, event.time)
    for name in list(since):
        enter(name, None, trace.end)
    return dict(spells)
