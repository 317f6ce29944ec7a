"""Telling the user how far the simulation is, on stderr."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

_SECONDS_BETWEEN_LINES = 10.0  # at first; a long run waits a tenth of its age
_SECONDS_TO_FORECAST_FROM = 0.5
_SECONDS_WORTH_TELLING = 2.0  # of a wait for workers

Advance = Callable[[int], None]


class Progress:
    """A bar on a terminal; in a log, a line now and then; and one line at the end."""

    def __init__(self, shown: bool, clock: Callable[[], float] = time.monotonic) -> None:
        self.shown, self._clock = shown, clock
        self._began = self._said = clock()
        self._replications, self._seconds = 0, 0.0
        self._wait_told = 0.0
        self.now: dict[str, Any] = {}
        """How things stand, for another thread to read. It is replaced, never changed."""

    def say(self, text: str) -> None:
        if self.shown:
            print(text, file=sys.stderr, flush=True)
            self._said = self._clock()

    def count_workers(self, count: int) -> None:
        self.now = self.now | {"workers": count} | ({"note": ""} if count else {})
        if count and self._wait_told:
            self._wait_told = 0.0
            self.say("Workers have started.")

    def wait(self, reason: str, seconds: float) -> None:
        """There has been no worker for so long. It is told again whenever that has doubled."""
        self.now = self.now | {"note": f"waiting for workers: {reason}"}
        told = self._wait_told
        if seconds >= (
            told + min(max(told, _SECONDS_BETWEEN_LINES), 1800) if told else _SECONDS_WORTH_TELLING
        ):
            self._wait_told = seconds
            self.say(f"Waiting for workers for {duration(seconds)}: {reason}.")

    def sum_up(self) -> None:
        if count := self._replications:
            noun = "replication" if count == 1 else "replications"
            self.say(f"Simulated {count:,} {noun} in {duration(self._seconds)}.")

    @contextmanager
    def stage(self, label: str, total: int) -> Iterator[Advance]:
        began, done = self._clock(), 0
        forecast = _Forecast()
        self.now = self.now | {"stage": label, "done": 0, "total": total, "seconds_left": None}

        def advance(replications: int) -> None:
            nonlocal done
            if not replications:
                return
            if not done and not self._replications:
                self._said = self._clock()  # loading and starting workers is no news
            done += replications
            left = forecast.seconds_left(self._clock(), done, total)
            self.now = self.now | {"done": done, "seconds_left": left}
            show(done, "" if left is None else f"{duration(left)} left")

        is_terminal = self.shown and sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
        with (_bar if is_terminal else self._lines)(label, total) as show:
            yield advance
        self._replications += done
        self._seconds += self._clock() - began

    @contextmanager
    def _lines(self, label: str, total: int) -> Iterator[Callable[[int, str], None]]:
        def show(done: int, left: str) -> None:
            now = self._clock()
            if left and now - self._said >= max(_SECONDS_BETWEEN_LINES, (now - self._began) / 10):
                self.say(f"{label}: {done:,} of {total:,} replications, {left}")

        yield show


class _Forecast:
    """From the later part of a stage: it opens with starting workers, and with tiny batches."""

    def __init__(self) -> None:
        self._marks: list[tuple[float, int]] = []
        """The time and the replications done, whenever the stage's age has doubled."""

    def seconds_left(self, now: float, done: int, total: int) -> float | None:
        marks = self._marks
        if not marks or now - marks[0][0] >= max(
            2 * (marks[-1][0] - marks[0][0]), _SECONDS_TO_FORECAST_FROM
        ):
            marks.append((now, done))
        if len(marks) < 2 or done == total:
            return None
        then, done_then = marks[-2]
        return (now - then) * (total - done) / (done - done_then)


@contextmanager
def _bar(label: str, total: int) -> Iterator[Callable[[int, str], None]]:
    from rich import console, progress

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(bar_width=20),
        progress.TextColumn("{task.completed:,} of {task.total:,} replications"),
        progress.TextColumn("{task.fields[left]}"),
    )
    with progress.Progress(*columns, console=console.Console(stderr=True), transient=True) as bar:
        task = bar.add_task(label, total=total, left="")
        yield lambda done, left: bar.update(task, completed=done, left=left)


def duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.1f} s" if seconds < 10 else f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"
