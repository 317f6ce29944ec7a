"""The committed cells: which rows make up each series, and their sums."""

from collections import OrderedDict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from overhaul.dataset.archive import Archive
from overhaul.dataset.batches import SIZES
from overhaul.dataset.chunks import DamagedDatasetError
from overhaul.dataset.schema import CELL_LABELS, SUMS, Document
from overhaul.space import Array

Series = tuple[int, int, int]
"""The number of a point, a seed and a stream."""
Rows = NDArray[np.int64]

_CACHE_BYTES = 128 * 2**20


class Run(NamedTuple):
    """Consecutive batches of one series, waiting to be written."""

    turn: int
    series: Series
    first_batch: int
    sums: Array
    histories: Array | None


class _Cached:
    """A matrix, of which the bands that were read last stay in memory."""

    def __init__(self, archive: Archive, name: str) -> None:
        self._archive, self._name, self._bands = archive, name, archive.bands(name)
        self._width: int = archive.arrays[name]["shape"][1]
        self._cache: OrderedDict[int, Array] = OrderedDict()
        self._most = max(_CACHE_BYTES // (8 * self._width * self._bands.height), 1)

    def take(self, rows: Rows) -> Array:
        bands, offsets = np.divmod(rows, self._bands.height)
        if len(rows) and bands[0] == bands.min() == bands.max():  # usual, and quicker so
            return self._band(int(bands[0]), offsets).take(offsets, axis=0)
        order = np.argsort(bands, kind="stable")
        values = np.empty((len(rows), self._width))
        for inside in np.split(order, np.flatnonzero(np.diff(bands[order])) + 1):
            if len(inside):
                values[inside] = self._band(int(bands[inside[0]]), offsets[inside])[offsets[inside]]
        return values

    def _band(self, band: int, wanted: Rows) -> Array:
        if len(self._cache.get(band, ())) <= wanted.max():  # it may have grown since
            top = band * self._bands.height
            bottom = min(top + self._bands.height, self._archive.rows(self._name))
            self._cache[band] = self._bands.read(top, bottom)
        self._cache.move_to_end(band)
        if len(self._cache) > self._most:
            self._cache.popitem(last=False)
        return self._cache[band]


class Cells:
    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self._matrices = {name: _Cached(archive, name) for name in SUMS if name in archive.arrays}
        self._sums = self._matrices["cell_sum"]
        self._history_starts: Rows = np.zeros(0, np.int64)
        self.rows = _rows_by_series(archive)
        """The rows of each series by batch, the series in order of their first row."""

    def batches(self, series: Series) -> int:
        return len(self.rows.get(series, ()))

    def read(self, series: Series, batches: int) -> Array:
        """The sums of a series' first batches, or of all if it has fewer."""
        return self._sums.take(self.rows.get(series, np.empty(0, np.int64))[:batches])

    def read_many(self, many: Sequence[Series], batches: int) -> Array:
        """By series, batch and counter. Each must have that many batches."""
        rows = np.concatenate([self.rows[series][:batches] for series in many])
        return self._sums.take(rows).reshape(len(many), batches, -1)

    def read_histories(self, series: Series, batches: int) -> Array:
        rows, archive = self.rows[series][:batches], self._archive
        if len(self._history_starts) <= archive.rows("cell_sum"):
            self._history_starts = np.cumsum(np.append(0, archive.read("cell_replications")))
        sizes = SIZES[: len(rows)]
        histories = np.repeat(self._history_starts[rows], sizes) + _counting_within(sizes)
        return self._matrices["history_value"].take(histories)

    def commit(
        self, runs: Sequence[Run], new_points: dict[str, NDArray[np.generic]], attrs: Document
    ) -> None:
        """Add the runs, and the points that they bring, in one step."""
        row = self._archive.rows("cell_sum")
        additions = {**new_points, **_columns(runs)} if runs else {}
        self._archive.commit(self._archive.extend(additions), attrs)
        for run in runs:
            added = np.arange(row, row + len(run.sums))
            earlier = self.rows.get(run.series)
            self.rows[run.series] = added if earlier is None else np.concatenate([earlier, added])
            row += len(added)


def _columns(runs: Sequence[Run]) -> dict[str, NDArray[np.generic]]:
    lengths = np.array([len(run.sums) for run in runs])
    labels = np.array([(*run.series, run.first_batch) for run in runs], dtype=np.int64)
    point, seed, stream, first_batch = np.repeat(labels, lengths, axis=0).T
    batch = first_batch + _counting_within(lengths)
    histories = [run.histories for run in runs if run.histories is not None]
    return {
        **({"history_value": np.concatenate(histories)} if histories else {}),
        **dict(zip(CELL_LABELS, (point, seed, stream, batch, SIZES[batch]), strict=True)),
        "cell_sum": np.concatenate([run.sums for run in runs]),
    }


def _rows_by_series(archive: Archive) -> dict[Series, Rows]:
    if not archive.rows("cell_point"):
        return {}
    keys = [archive.read(name) for name in ("cell_point", "cell_seed", "cell_stream")]
    order = np.lexsort(keys[::-1])
    is_first = np.zeros(len(order), dtype=bool)
    is_first[0] = True
    for key in keys:
        is_first[1:] |= np.diff(key[order]) != 0
    starts = np.flatnonzero(is_first)
    stops = np.append(starts[1:], len(order))
    _check_batches(archive, order, stops - starts)
    as_stored = np.argsort(order[starts])
    starts, stops = starts[as_stored], stops[as_stored]
    columns = [*(key[order[starts]] for key in keys), starts, stops]
    return {
        (point, seed, stream): order[start:stop]
        for point, seed, stream, start, stop in zip(*(c.tolist() for c in columns), strict=True)
    }


def _check_batches(archive: Archive, order: Rows, lengths: Rows) -> None:
    dataset, batch = archive.folder.name, archive.read("cell_batch")
    if not np.array_equal(batch[order], _counting_within(lengths)):
        raise DamagedDatasetError(dataset, "cell_batch", "skips or repeats a batch", False)
    if not np.array_equal(archive.read("cell_replications"), SIZES[batch]):
        raise DamagedDatasetError(dataset, "cell_replications", "does not match the batches", False)


def _counting_within(lengths: Rows) -> Rows:
    """0, 1, 2, ... starting again for each length."""
    return np.arange(lengths.sum()) - np.repeat(np.cumsum(lengths) - lengths, lengths)
