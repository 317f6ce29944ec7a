"""What the pipeline needs of anything that simulates."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from overhaul.dataset.batches import BOUNDARIES
from overhaul.dataset.lanes import Counts, before
from overhaul.errors import StudyError
from overhaul.space import Array, Point


@dataclass(frozen=True)
class Piece:
    """Consecutive batches of one point."""

    point: Point
    seed: int
    stream: int
    batches: range
    singly: bool = False
    """Whether each replication is wanted by itself."""
    lane: int = 0
    lanes: int = 1
    """Where there are several, only one lane's replications are wanted."""

    @property
    def boundaries(self) -> Counts:
        """Of its batches, in the lane's own count."""
        ends = BOUNDARIES[self.batches.start : self.batches.stop + 1]
        return before(ends, self.lane, self.lanes)


@dataclass(frozen=True)
class Sums:
    counters: tuple[str, ...]
    values: Array
    """A row for each batch, or singly for each replication; a column for each counter."""


class Simulator(Protocol):
    @property
    def counters(self) -> tuple[str, ...] | None:
        """None where only a first batch can tell."""

    @property
    def suits_threads(self) -> bool:
        """Whether it releases the GIL."""

    @property
    def can_travel(self) -> bool:
        """Whether it can be sent to another process."""

    def physics(self) -> dict[str, Any]:
        """All that decides the sums of a piece."""

    def prepare(self, say: Callable[[str], None]) -> None:
        """Do once, in the client, what would otherwise be slow or fail on every worker."""

    def simulate(self, piece: Piece) -> Sums: ...


@dataclass(frozen=True)
class WithScenarios:
    """A simulator and its variations, all on the same random numbers."""

    main: Simulator
    scenarios: Mapping[str, Simulator]

    @property
    def counters(self) -> tuple[str, ...] | None:
        known = [part.counters for part in self.parts]
        return None if None in known else self._joined([names or () for names in known])

    @property
    def suits_threads(self) -> bool:
        return all(part.suits_threads for part in self.parts)

    @property
    def can_travel(self) -> bool:
        return all(part.can_travel for part in self.parts)

    def physics(self) -> dict[str, Any]:
        scenarios = {name: part.physics() for name, part in self.scenarios.items()}
        return self.main.physics() | {"scenarios": scenarios}

    def prepare(self, say: Callable[[str], None]) -> None:
        for part in self.parts:
            part.prepare(say)

    def simulate(self, piece: Piece) -> Sums:
        results = [self.main.simulate(piece)]
        for name, part in self.scenarios.items():
            try:
                results.append(part.simulate(piece))
            except StudyError as error:
                raise error.under(f"scenarios.{name}") from error.__cause__
        counters = self._joined([sums.counters for sums in results])
        return Sums(counters, np.hstack([sums.values for sums in results]))

    @property
    def parts(self) -> list[Simulator]:
        return [self.main, *self.scenarios.values()]

    def _joined(self, counters: list[tuple[str, ...]]) -> tuple[str, ...]:
        prefixes = ["", *(f"{name}." for name in self.scenarios)]
        pairs = zip(prefixes, counters, strict=True)
        return tuple(prefix + counter for prefix, names in pairs for counter in names)


def at_point(point: Point) -> str:
    """The words that place a failure, to follow its description."""
    settings = ", ".join(f"{name} = {value}" for name, value in point.items())
    return f" (at {settings})" if settings else ""
