"""The engine as a simulator."""

from collections.abc import Callable
from typing import Any

import numpy as np

from overhaul import engine
from overhaul.dataset.batches import BOUNDARIES
from overhaul.dataset.lanes import Counts, before
from overhaul.engine.tables import Tables
from overhaul.errors import StudyError
from overhaul.execute.simulator import Piece, Sums, at_point
from overhaul.model.draft import Labels
from overhaul.model.faults import fault_of
from overhaul.model.ledger import Ledger
from overhaul.model.model import Model
from overhaul.model.translation import Translator
from overhaul.space import Point

_STREAM_LENGTH = 2**40  # replications; far more than the limit of one stream


def histories_at(boundaries: Counts, stream: int, lane: int, lanes: int) -> Counts:
    """The engine's numbers for them. Each lane has an equal stretch of a stream to itself."""
    first = stream * _STREAM_LENGTH + lane * (_STREAM_LENGTH // lanes)
    return first + before(boundaries, lane, lanes)


class EngineSimulator:
    suits_threads = can_travel = True

    def __init__(self, model: Model, ledger: Ledger) -> None:
        self.model, self.ledger = model, ledger
        self.counters = tuple(ledger.counters)
        self._translator = Translator(model, ledger)
        self._latest: dict[int, tuple[Point, Tables, Labels]] = {}  # by lane

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_latest": {}}

    def physics(self) -> dict[str, Any]:
        weights = sorted(name for pairs in self.ledger.weights.values() for name, _ in pairs)
        physics = self.model.physics() | {"engine": engine.SEMANTICS, "weighted_counts": weights}
        requested = self.ledger.requested
        asked = sorted([*requested.gauges, *requested.contracts])
        asked += ["failure causes"] * requested.credits_causes
        return physics | ({"measures": asked} if asked else {})

    def prepare(self, say: Callable[[str], None]) -> None:
        from overhaul.engine import kernel  # loads Numba

        kernel.compile_once(lambda: say("Compiling the engine. This is done once."))

    def simulate(self, piece: Piece) -> Sums:
        from overhaul.engine import kernel

        latest = self._latest.get(piece.lane)
        if latest is None or latest[0] != piece.point:
            latest = (piece.point, *self._translator.translate(piece.point))
            self._latest[piece.lane] = latest
        _, tables, labels = latest
        batches = histories_at(BOUNDARIES, piece.stream, piece.lane, piece.lanes)
        boundaries = batches[piece.batches.start : piece.batches.stop + 1]
        if piece.singly:
            boundaries = np.arange(boundaries[0], boundaries[-1] + 1)
        sums, state = kernel.simulate(tables, piece.seed, boundaries, batches)
        if fault := fault_of(state, labels):
            raise StudyError(fault.cause + at_point(piece.point), fault.key)
        return Sums(self.counters, sums)
