"""Telling the user how far the simulation is, on stderr."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_SECONDS_BETWEEN_LINES = 5.0

Advance = Callable[[int], None]


class Progress:
    """A bar on a terminal; in a log, a line now and then."""

    def __init__(self, shown: bool) -> None:
        self.shown = shown

    def say(self, text: str) -> None:
        if self.shown:
            print(text, file=sys.stderr, flush=True)

    @contextmanager
    def stage(self, label: str, replications: int) -> Iterator[Advance]:
        if self.shown and sys.stderr.isatty():
            yield from _bar(label, replications)
        else:
            yield from self._lines(label, replications)

    def _lines(self, label: str, total: int) -> Iterator[Advance]:
        began = said = time.monotonic()
        done = 0

        def advance(replications: int) -> None:
            nonlocal done, said
            done += replications
            now = time.monotonic()
            if now - said >= _SECONDS_BETWEEN_LINES and 0 < done < total:
                said, left = now, (now - began) * (total - done) / done
                self.say(f"{label}: {done / total:.0%}, {_duration(left)} left")

        yield advance
        self.say(f"{label}: {total:,} replications in {_duration(time.monotonic() - began)}")


def _bar(label: str, total: int) -> Iterator[Advance]:
    from rich import console, progress

    columns = (
        progress.TextColumn("{task.description:<16}", markup=False),
        progress.BarColumn(),
        progress.TextColumn("{task.completed:,} of {task.total:,} replications"),
        progress.TimeRemainingColumn(elapsed_when_finished=True),
    )
    with progress.Progress(*columns, console=console.Console(stderr=True)) as bar:
        task = bar.add_task(label, total=total)
        yield lambda replications: bar.advance(task, replications)


def _duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.1f} s" if seconds < 10 else f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"
