"""Telling the user how far the simulation is, on stderr."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_SECONDS_BETWEEN_LINES = 10.0  # at first; a long run waits a tenth of its age

Advance = Callable[[int], None]


class Progress:
    """A bar on a terminal; in a log, a line now and then; and one line at the end."""

    def __init__(self, shown: bool, clock: Callable[[], float] = time.monotonic) -> None:
        self.shown, self._clock = shown, clock
        self._began = self._said = clock()
        self._replications, self._seconds = 0, 0.0

    def say(self, text: str) -> None:
        if self.shown:
            print(text, file=sys.stderr, flush=True)
            self._said = self._clock()

    def sum_up(self) -> None:
        if count := self._replications:
            noun = "replication" if count == 1 else "replications"
            self.say(f"Simulated {count:,} {noun} in {_duration(self._seconds)}.")

    @contextmanager
    def stage(self, label: str, total: int) -> Iterator[Advance]:
        began, done = self._clock(), 0

        def advance(replications: int) -> None:
            nonlocal done
            done += replications
            show(done, f"{_duration((self._clock() - began) * (total - done) / done)} left")

        is_terminal = self.shown and sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
        with (_bar if is_terminal else self._lines)(label, total) as show:
            yield advance
        self._replications += total
        self._seconds += self._clock() - began

    @contextmanager
    def _lines(self, label: str, total: int) -> Iterator[Callable[[int, str], None]]:
        def show(done: int, left: str) -> None:
            now = self._clock()
            if done < total and now - self._said >= max(
                _SECONDS_BETWEEN_LINES, (now - self._began) / 10
            ):
                self.say(f"{label}: {done:,} of {total:,} replications, {left}")

        yield show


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


def _duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.1f} s" if seconds < 10 else f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"
