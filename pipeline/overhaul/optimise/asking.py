"""How a search gets its simulations: it yields a request, and is sent the answer.

So a search knows nothing of workers or datasets, and several can share them.
"""

import math
from collections.abc import Generator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from overhaul.dataset.batches import SIZES, replications_in
from overhaul.dataset.estimates import CONFIRMATION, SEARCH, Estimate, estimate_of, mean_and_error
from overhaul.space import Array, Point, Value
from overhaul.surrogate.weights import weights_on

T = TypeVar("T")
Key = tuple[tuple[str, Value], ...]
Held = Sequence[tuple[Point, int]]
"""Points, each with the number of batches that it has."""
LEVELLING, CHECKING = "Levelling", "Checking"
_MOST_POINTS_JOURNALLED = 200
_PURPOSES = {LEVELLING: "levelling", CHECKING: "checking"}


@dataclass(frozen=True)
class Request:
    """For the first batches of each point."""

    label: str
    points: Sequence[Point]
    batches: int
    names: Sequence[str]
    stream: int = SEARCH
    singly: bool = False
    """Whether the answer is to hold each replication's own value instead."""


@dataclass(frozen=True)
class Observed:
    points: Sequence[Point]
    batches: int
    resampled: dict[str, Array]
    """For each name a row per point: its value, then its value without each batch in turn."""

    def means(self, name: str) -> Array:
        return self.resampled[name][:, 0]

    def errors(self, name: str) -> Array:
        return mean_and_error(self.resampled[name], self._sizes)[1]

    def estimate(self, name: str, row: int = 0) -> Estimate:
        return estimate_of(self.resampled[name][row], self._sizes)

    def difference(self, name: str, row: int, other: int) -> Estimate:
        """Paired on the common random numbers."""
        values = self.resampled[name]
        with np.errstate(all="ignore"):
            return estimate_of(values[row] - values[other], self._sizes)

    def differences(self, name: str, other: int) -> tuple[Array, Array]:
        """Of every point from that one: means and standard errors."""
        with np.errstate(all="ignore"):
            return mean_and_error(self.resampled[name] - self.resampled[name][other], self._sizes)

    def roughness(self, name: str, basis: Array) -> float:
        """The RMS error that is left when its part along the basis's columns is taken out.

        Points count by their precision, as they do in a fit.
        """
        errors = self.errors(name)
        if len(errors) <= basis.shape[1] or not np.isfinite(errors).all():
            return 0.0
        roots = np.sqrt(weights_on("plain", self.means(name), errors))[:, None]
        noise = (self.resampled[name] - self.means(name)[:, None]) * roots
        noise -= basis * roots @ np.linalg.lstsq(basis * roots, noise)[0]
        return float(np.sqrt(np.mean(mean_and_error(noise, self._sizes)[1] ** 2)))

    def taking(self, rows: NDArray[np.intp]) -> "Observed":
        points = [self.points[row] for row in rows]
        return Observed(points, self.batches, {n: v[rows] for n, v in self.resampled.items()})

    @property
    def _sizes(self) -> NDArray[np.int64]:
        return SIZES[: self.batches]


Asking = Generator[Request, Observed, T]


def key_of(point: Point) -> Key:
    return tuple(sorted(point.items()))


def distinct(points: Sequence[Point]) -> list[Point]:
    return list({key_of(point): point for point in points}.values())


class Meter:
    """Asks, and counts every replication asked for once, whether or not it was stored already."""

    def __init__(self, budget: int | None) -> None:
        self.budget = math.inf if budget is None else budget
        self.spent = 0
        self.rounds: list[dict[str, Any]] = []
        """An entry for each request that has to wait for simulation, unless it is stored."""
        self._batches: dict[tuple[Key, int], int] = {}
        self._points: dict[Key, Point] = {}  # a key has lost the order of the variables

    @property
    def left(self) -> float:
        return self.budget - self.spent

    def cost(self, points: Sequence[Point], batches: int, stream: int = SEARCH) -> int:
        held = (self._batches.get((key, stream), 0) for key in set(map(key_of, points)))
        return sum(max(replications_in(batches) - replications_in(count), 0) for count in held)

    def held(self, points: Sequence[Point]) -> int:
        """The replications that the search has had at these points."""
        counts = (self._batches.get((key, SEARCH), 0) for key in set(map(key_of, points)))
        return sum(map(replications_in, counts))

    def ask(
        self,
        label: str,
        points: Sequence[Point],
        batches: int,
        names: Sequence[str],
        stream: int = SEARCH,
        singly: bool = False,
    ) -> Asking[Observed]:
        if new := [p for p in distinct(points) if self.batches_at(p, stream) < batches]:
            self._enter(label, new, batches, stream)
        self.spent += self.cost(new, batches, stream)
        assert self.left >= 0, "the search asked for more than its budget"
        for point in points:
            self._points.setdefault(key := key_of(point), point)
            self._batches[key, stream] = max(self._batches.get((key, stream), 0), batches)
        return (yield Request(label, points, batches, names, stream, singly))

    def note(self, **fields: Any) -> None:
        """What a search made of the latest round."""
        if self.rounds:
            self.rounds[-1].update(fields)

    def batches_at(self, point: Point, stream: int = SEARCH) -> int:
        return self._batches.get((key_of(point), stream), 0)

    def searched(self, batches: int) -> list[Point]:
        """The points that have at least this many batches."""
        series = self._batches.items()
        keys = (key for (key, stream), held in series if stream == SEARCH and held >= batches)
        return [self._points[key] for key in keys]

    def _enter(self, label: str, points: list[Point], batches: int, stream: int) -> None:
        is_confirming = stream == CONFIRMATION
        proposal = self.rounds[-1]["proposal"] if self.rounds and not is_confirming else points[0]
        purpose = "confirmation" if is_confirming else _PURPOSES.get(label, "search")
        entry = round_of(self.rounds, "", len(points), batches, proposal)
        self.rounds.append(entry | {"purpose": purpose})


def journalled(points: list[Point]) -> list[Point] | None:
    return points if len(points) <= _MOST_POINTS_JOURNALLED else None


def round_of(
    journal: list[dict[str, Any]], solver: str, points: int, batches: int, proposal: Point
) -> dict[str, Any]:
    """The next entry of a journal, with no window and no surfaces."""
    return {
        "round": len(journal) + 1,
        "purpose": "search",
        "window": {},
        "points": points,
        "design": None,
        "replications": replications_in(batches),
        "forms": {},
        "solver": solver,
        "proposal": proposal,
    }
