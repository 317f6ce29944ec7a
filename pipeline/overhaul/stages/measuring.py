"""Working out measures, and their errors, from the sums that are stored."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from overhaul.dataset.batches import SIZES
from overhaul.dataset.controls import controlled_means
from overhaul.dataset.estimates import Z95, mean_and_error, unseen_below
from overhaul.dataset.statistics import as_a_mean
from overhaul.model.controls import control_columns
from overhaul.model.measure import COUNTER
from overhaul.space import Array, Point
from overhaul.stages.formulas import Formulas
from overhaul.study.expressions import evaluate

T = TypeVar("T")
Series = tuple[int, int, int]
"""A seed, a stream and a number of batches."""
Values = dict[str, Any]
_VALUES_AT_ONCE = 2**19
_TYPICAL = 101  # draws whose median stands for a requirement where means are compared


class Stored(Protocol):
    def read_many(self, points: Sequence[Point], seed: int, stream: int, batches: int) -> Array: ...
    def read_histories(self, point: Point, seed: int, stream: int, batches: int) -> Array: ...


class Measurer:
    def __init__(
        self,
        formulas: Formulas,
        counters: Sequence[str],
        stored: Stored,
        draws: Mapping[str, Callable[[int], Array]] | None = None,
    ) -> None:
        """`draws` give what each of the first histories draws for itself."""
        self._formulas, self._stored, self._draws = formulas, stored, draws or {}
        self._counters = [COUNTER + name for name in counters]
        self._controls = control_columns(counters)

    def observe(
        self, points: Sequence[Point], series: Series, names: Sequence[str], singly: bool
    ) -> dict[str, Array]:
        """A row for each point: its resampled values, or singly those of its histories."""
        parts: dict[str, list[Array]] = {name: [] for name in names}
        portions = [[point] for point in points] if singly else self._portions(points, series[2])
        for some in portions if parts else ():
            values = (
                self._by_history(some[0], [series]) if singly else self._resampled(some, [series])
            )
            for name, rows in parts.items():
                rows.append(self._evaluated(name, values))
        return {name: np.vstack(rows) for name, rows in parts.items()}

    def tabulate(
        self, points: Sequence[Point], series: Sequence[Sequence[Series]]
    ) -> tuple[Array, Array, NDArray[np.int64]]:
        """Means, errors and replications by point, each from its series pooled."""
        measures, trials = self._formulas.measures, self._formulas.trials
        names = [*measures, *trials.values()]
        means, errors = np.full((2, len(points), len(names)), np.nan)
        replications = np.zeros(len(points), np.int64)
        alike: dict[tuple[Series, ...], list[int]] = defaultdict(list)
        for row, held in enumerate(series):
            alike[tuple(held)].append(row)
        for held, rows in alike.items():
            sizes = np.concatenate([SIZES[:batches] for _, _, batches in held])
            replications[rows] = sizes.sum()
            for some in self._portions(rows, len(sizes)):
                values, at = self._resampled([points[row] for row in some], held), np.array(some)
                resampled = np.stack([self._evaluated(name, values) for name in names], axis=1)
                means[at], errors[at] = mean_and_error(resampled, sizes)
        columns = {name: column for column, name in enumerate(names)}
        for name, chances in trials.items():
            column, count = columns[name], means[:, columns[chances]] * replications
            unseen = np.isin(means[:, column], (0, 1)) & (errors[:, column] == 0)
            errors[unseen, column] = unseen_below(count[unseen]) / Z95
        return means[:, : len(measures)], errors[:, : len(measures)], replications

    def _portions(self, items: Sequence[T], batches: int) -> Iterator[list[T]]:
        # Evaluating a formula has a cost of its own, so a model with many keeps larger portions.
        values = _VALUES_AT_ONCE * (4 if len(self._counters) > 100 else 1)
        size = max(values // (batches * len(self._counters)), 1)
        return (list(items[start : start + size]) for start in range(0, len(items), size))

    def _resampled(self, points: Sequence[Point], held: Sequence[Series]) -> Values:
        """Every counter's mean on all batches and without each, a row for each point."""
        sizes = np.concatenate([SIZES[:batches] for _, _, batches in held])
        sums = np.concatenate([self._stored.read_many(points, *series) for series in held], axis=1)
        names = self._counters
        if statistics := self._formulas.statistics:
            more = np.array([self._statistics(point, held, sizes) for point in points])
            sums, names = np.concatenate([sums, more], axis=-1), [*names, *statistics]
        means = controlled_means(sums, sizes, self._controls)
        values = dict(zip(names, np.moveaxis(means, -1, 0), strict=True))
        values |= {name: np.array([point[name] for point in points])[:, None] for name in points[0]}
        return values | self._typical_draws()

    def _typical_draws(self) -> Values:
        return {name: np.median(drawn(_TYPICAL)) for name, drawn in self._draws.items()}

    def _statistics(self, point: Point, held: Sequence[Series], sizes: NDArray[np.int64]) -> Array:
        """As further counters: a row for each batch."""
        values, columns = self._by_history(point, held), []
        for statistic in self._formulas.statistics.values():
            of, *share = (evaluate(argument, values) for argument in statistic.arguments)
            columns.append(
                as_a_mean(statistic.function, np.zeros(sizes.sum()) + np.ravel(of), *share)
            )
        return np.add.reduceat(np.column_stack(columns), np.cumsum(sizes) - sizes)

    def _by_history(self, point: Point, held: Sequence[Series]) -> Values:
        rows = np.vstack([self._stored.read_histories(point, *series) for series in held])
        values: Values = {name: x[None] for name, x in zip(self._counters, rows.T, strict=True)}
        return values | point | {name: drawn(len(rows)) for name, drawn in self._draws.items()}

    def _evaluated(self, name: str, values: Values) -> Array:
        shape = values[self._counters[0]].shape
        return np.asarray(np.zeros(shape) + evaluate(self._formulas.nodes[name], values))
