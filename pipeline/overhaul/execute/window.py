"""Feeding workers through a window of bounded size, and handing on their outcomes in order.

A task whose worker dies is sent again. The worker may have been killed from outside, or by another
task, so a piece is blamed only once it has died with nothing else running.
"""

import time
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING

from overhaul.errors import OverhaulError
from overhaul.execute.backlog import Backlog
from overhaul.execute.simulator import Piece, Simulator, at_point
from overhaul.execute.tasks import Outcome, Task, Tolerance, batch_by_batch

if TYPE_CHECKING:
    from overhaul.execute.workers import Arrival, Workers

LONG_WAIT = 1.0
SENT_PER_WORKER = 3
HELD_PER_WORKER = 10  # also those that are finished, but behind one that is not
_TICK = 0.1


@dataclass(eq=False)
class _Slot:
    task: Task
    deaths: int = 0
    outcome: Outcome | None = None
    is_sent: bool = False


class Window:
    def __init__(
        self, workers: "Workers", simulator: Simulator, backlog: Backlog, tolerance: Tolerance
    ) -> None:
        self._workers, self._simulator = workers, simulator
        self._backlog, self._tolerance = backlog, tolerance
        self._deaths_until_alone = max(workers.settings.retries, 1)
        self._slots: deque[_Slot] = deque()
        self._sent: dict[str, _Slot] = {}
        self._arrivals: SimpleQueue[Arrival] = SimpleQueue()
        self._has_stragglers = False
        """Whether some slot is to be sent again, or is running alone."""

    def outcomes(self, before_long_wait: Callable[[], None]) -> Iterator[Outcome]:
        patient_until: float | None = time.monotonic() + LONG_WAIT
        try:
            while self._slots or self._backlog:
                self._send(max(self._workers.tend(), 1))
                self._receive(wait=self._slots[0].outcome is None)
                if (outcome := self._slots[0].outcome) is not None:
                    self._slots.popleft()
                    yield outcome
                    patient_until = time.monotonic() + LONG_WAIT
                elif patient_until and time.monotonic() > patient_until:
                    before_long_wait()
                    patient_until = None
        finally:
            self._workers.withdraw(self._sent)

    def _send(self, workers: int) -> None:
        room = SENT_PER_WORKER * workers - len(self._sent)
        slots = self._stragglers(room) if self._has_stragglers else []
        while self._backlog and len(slots) < room and not self._has_stragglers:
            if len(self._slots) >= HELD_PER_WORKER * workers:
                break
            slots.append(_Slot(self._backlog.take(workers)))
            self._slots.append(slots[-1])
        for slot in slots:
            slot.is_sent = True
            if not any(map(self._backlog.wants, slot.task.pieces)):
                slot.outcome = Outcome([])
        if slots := [slot for slot in slots if slot.outcome is None]:
            tasks = [slot.task for slot in slots]
            keys = self._workers.submit(self._simulator, tasks, self._tolerance, self._arrivals.put)
            self._sent.update(zip(keys, slots, strict=True))

    def _stragglers(self, room: int) -> list[_Slot]:
        due: list[_Slot] = []
        for slot in self._slots:
            if slot.outcome is None and slot.deaths >= self._deaths_until_alone:
                return [slot] if slot is self._slots[0] and not self._sent else due
            if not slot.is_sent:
                if len(due) >= room:
                    return due
                due.append(slot)
        self._has_stragglers = False
        return due

    def _receive(self, wait: bool) -> None:
        while True:
            try:
                key, outcome = self._arrivals.get(wait, _TICK)
            except Empty:
                return
            wait, slot = False, self._sent.pop(key)
            if isinstance(outcome, BaseException):
                raise outcome
            if outcome is None:
                self._after_death(slot)
                continue
            self._backlog.pace.record(outcome)
            slot.outcome = outcome
            if outcome.rest:
                self._insert_after(slot, outcome.rest, 0)

    def _after_death(self, slot: _Slot) -> None:
        pieces, deaths = slot.task.pieces, slot.deaths + 1
        if slot.deaths >= self._deaths_until_alone:
            [piece] = pieces
            if len(piece.batches) == 1 or not self._tolerance.goes_on:
                cause = self._workers.cause_of_death + at_point(piece.point)
                slot.outcome = Outcome([(piece, OverhaulError(cause))])
                return
            pieces = batch_by_batch(piece)
        slot.outcome = Outcome([])
        self._insert_after(slot, pieces, deaths)

    def _insert_after(self, slot: _Slot, pieces: list[Piece], deaths: int) -> None:
        for place, piece in enumerate(pieces, self._slots.index(slot) + 1):
            self._slots.insert(place, _Slot(replace(slot.task, pieces=[piece]), deaths))
        self._has_stragglers = True
