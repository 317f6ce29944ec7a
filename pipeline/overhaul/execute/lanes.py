"""A simulator whose replications take the values of uncertain parameters in turn."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from overhaul.dataset.lanes import Lanes
from overhaul.execute.function_simulator import check_same_measures
from overhaul.execute.simulator import Piece, Simulator, Sums


@dataclass(frozen=True)
class InLanes:
    inner: Simulator
    lanes: Lanes

    @property
    def counters(self) -> tuple[str, ...] | None:
        return self.inner.counters and self.lanes.columns(self.inner.counters)

    @property
    def suits_threads(self) -> bool:
        return self.inner.suits_threads

    @property
    def can_travel(self) -> bool:
        return self.inner.can_travel

    @property
    def parts(self) -> list[Simulator]:
        return [self.inner]

    @property
    def calls(self) -> int:
        """What a piece is split into. Each has a fixed cost."""
        return self.lanes.count

    def physics(self) -> dict[str, Any]:
        values = {
            name: " ".join(map(repr, self.lanes.values[name])) for name in self.lanes.simulated
        }
        return self.inner.physics() | ({"uncertain": values} if values else {})

    def prepare(self, say: Callable[[str], None]) -> None:
        self.inner.prepare(say)

    def simulate(self, piece: Piece) -> Sums:
        count, (first, last) = self.lanes.count, piece.boundaries[[0, -1]].tolist()
        results = {}
        for replication in range(first, min(first + count, last)):
            lane = replication % count
            point = piece.point | self.lanes.at(lane)
            results[lane] = self.inner.simulate(replace(piece, point=point, lane=lane, lanes=count))
        counters = results[first % count].counters
        for sums in results.values():
            check_same_measures(counters, sums.counters, piece.point)
        if piece.singly:
            values = np.empty((last - first, len(counters)))
            for lane, sums in results.items():
                values[(lane - first) % count :: count] = sums.values
            return Sums(counters, values)
        by_lane = np.zeros((len(piece.batches), count, len(counters)))
        for lane, sums in results.items():
            by_lane[:, lane] = sums.values
        return Sums(self.lanes.columns(counters), by_lane.reshape(len(piece.batches), -1))
