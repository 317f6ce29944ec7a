"""Working out measures as averages over uncertain parameters. dataset/lanes.py has the method."""

import copy
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Self, TypeVar

import numpy as np

from overhaul.dataset.batches import BOUNDARIES, SIZES
from overhaul.dataset.estimates import resampled_means
from overhaul.dataset.lanes import Counts, Mask, averaged, lane_means, without_bias
from overhaul.dataset.statistics import as_a_mean
from overhaul.space import Array, Point
from overhaul.stages.formulas import Formulas
from overhaul.stages.measuring import Measurer, Series, Stored, Values
from overhaul.study.expressions import evaluate, names_in

T = TypeVar("T")
Draws = Mapping[str, Callable[[int], Array]]
_SIZES = "(replications by batch and lane)"  # among the values, where they are resampled


def measurer_of(
    formulas: Formulas, counters: Sequence[str], stored: Stored, draws: Draws | None = None
) -> Measurer:
    return (Averager if formulas.lanes else Measurer)(formulas, counters, stored, draws)


class Averager(Measurer):
    """A statistic of single histories is of all lanes together, as a planner would meet them."""

    def __init__(
        self, formulas: Formulas, counters: Sequence[str], stored: Stored, draws: Draws | None
    ) -> None:
        assert formulas.lanes is not None
        self.lanes = formulas.lanes
        super().__init__(formulas, self.lanes.counters(counters), stored, draws)
        self._among: Mask = np.ones(self.lanes.width, dtype=bool)

    def among(self, chosen: Mask) -> Self:
        """One that averages over only some of the values."""
        other = copy.copy(self)
        other._among = chosen
        return other

    def by_value(
        self, point: Point, series: Series, names: Iterable[str]
    ) -> Iterator[tuple[str, Array]]:
        """Each name with a row for each resampling, and a column for each value."""
        values = self._resampled([point], [series])
        return ((name, self._unaveraged(name, values)[0]) for name in names)

    def _portions(self, items: Sequence[T], batches: int) -> Iterator[list[T]]:
        return super()._portions(items, batches * self.lanes.width)

    def _resampled(self, points: Sequence[Point], held: Sequence[Series]) -> Values:
        """By point, resampling and lane."""
        sizes = np.vstack([self.lanes.sizes(BOUNDARIES[: batches + 1]) for *_, batches in held])
        sums = np.concatenate([self._sums(points, series) for series in held], axis=1)
        by_counter = np.moveaxis(lane_means(sums, sizes, self._controls), -1, 0)
        values = dict(zip(self._counters, by_counter, strict=True))
        if statistics := self._formulas.statistics:
            pooled = sizes.sum(axis=1)
            more = np.array([self._statistics(point, held, pooled) for point in points])
            means = np.moveaxis(resampled_means(more, pooled), -1, 0)[..., None]
            values |= dict(zip(statistics, means, strict=True))
        values |= {name: np.reshape([p[name] for p in points], (-1, 1, 1)) for name in points[0]}
        values |= {name: np.array(each) for name, each in self.lanes.values.items()}
        return values | self._typical_draws() | {_SIZES: sizes}

    def _sums(self, points: Sequence[Point], series: Series) -> Array:
        """By point, batch, lane and counter."""
        batches, count = series[2], self.lanes.count
        shape = (len(points), batches, count, len(self._counters))
        if self.lanes.has_columns or count == 1:
            return self._stored.read_many(points, *series).reshape(shape)
        sums, batch = np.zeros(shape), np.repeat(np.arange(batches), SIZES[:batches])
        lane = np.arange(len(batch)) % count
        for own, point in zip(sums, points, strict=True):
            np.add.at(own, (batch, lane), self._stored.read_histories(point, *series))
        return sums

    def _statistics(self, point: Point, held: Sequence[Series], sizes: Counts) -> Array:
        values, chosen = self._by_history(point, held), self._among[self._turns(held)]
        columns = np.full((len(chosen), len(self._formulas.statistics)), np.nan)
        for column, statistic in zip(columns.T, self._formulas.statistics.values(), strict=True):
            of, *share = (evaluate(argument, values) for argument in statistic.arguments)
            if chosen.any():
                own = as_a_mean(statistic.function, (0 * chosen + np.ravel(of))[chosen], *share)
                # The other histories take the mean, so these deviate enough to stand for all.
                column[:] = mean = own.mean()
                column[chosen] = own if chosen.all() else mean + (own - mean) / chosen.mean()
        return np.add.reduceat(columns, np.cumsum(sizes) - sizes)

    def _by_history(self, point: Point, held: Sequence[Series]) -> Values:
        turns = self._turns(held)
        own = {name: np.array(each)[turns] for name, each in self.lanes.values.items()}
        return super()._by_history(point, held) | own

    def _turns(self, held: Sequence[Series]) -> Counts:
        """Which of the values each history has."""
        numbers = [np.arange(BOUNDARIES[batches]) for *_, batches in held]
        return np.concatenate(numbers) % self.lanes.width

    def _evaluated(self, name: str, values: Values) -> Array:
        if _SIZES not in values:
            return super()._evaluated(name, values)
        return averaged(self._unaveraged(name, values), values[_SIZES], self._among)

    def _unaveraged(self, name: str, values: Values) -> Array:
        node, sizes = self._formulas.nodes[name], values[_SIZES]
        # Adding the counter's NaNs marks the empty lanes, whatever the formula reads.
        found = 0 * values[self._counters[0]] + evaluate(node, values)
        if self.lanes.count > 1 and self._formulas.statistics.keys().isdisjoint(names_in(node)):
            found = without_bias(found, sizes)
        return np.broadcast_to(found, (*found.shape[:2], self.lanes.width))
