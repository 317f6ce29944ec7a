"""The dataset as a cache of batch sums that survives a kill at any instant.

A *series* is the batches of one point, seed and stream. It always holds batches 0 to k - 1.
"""

import copy
import itertools
import json
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from overhaul.dataset import schema
from overhaul.dataset.archive import Archive
from overhaul.dataset.batches import SIZES
from overhaul.dataset.cells import Cells, Run, Series
from overhaul.dataset.chunks import DamagedDatasetError
from overhaul.dataset.failures import (
    LONGEST_ERROR,
    MOST_RECORDED,
    Failure,
    as_attribute,
    failures_in,
)
from overhaul.dataset.folder import folder_at
from overhaul.dataset.interrupts import interrupts_deferred
from overhaul.dataset.layout import Layout
from overhaul.dataset.naming import fingerprint
from overhaul.dataset.presence import Watch, showing_life
from overhaul.dataset.table import replace_table
from overhaul.errors import OverhaulError, StudyError
from overhaul.space import Array, Point, Value

if TYPE_CHECKING:
    import xarray

__all__ = ["DamagedDatasetError", "Layout", "Store", "open_dataset", "stored_counters"]

_FLUSH_SECONDS = 1.0
_FLUSH_VALUES = 2**21


class Store:
    """An open dataset, for use by one thread at a time. Get one from `Store.open`."""

    def __init__(self, archive: Archive, layout: Layout, lock: ExitStack | None) -> None:
        self.layout = layout
        self._archive, self._lock = archive, lock
        self._from_stored = _counter_columns(archive, layout)
        self._to_stored = np.argsort(self._from_stored)
        self._point_numbers = _point_numbers(archive, layout)
        self._cells = Cells(archive)
        self._buffer: dict[Series, list[Run]] = {}
        self._buffered_values = 0
        self._failures = {
            (layout.coordinates(f.point), f.seed, f.stream): f for f in failures_in(archive.attrs)
        }
        self._failures_changed = False
        self._turns = itertools.count()
        self._flushed_at = time.monotonic()

    @classmethod
    def open(cls, path: Path, layout: Layout, *, write: bool, watch: Watch = dict) -> Self:
        """A writer locks the dataset and creates it if absent. A reader changes nothing."""
        folder = folder_at(path)
        with folder.explaining("write" if write else "read", StudyError), ExitStack() as lock:
            if not write:
                return cls(Archive.load(folder), layout, None)
            lock.enter_context(folder.locked())
            if not folder.exists():
                with interrupts_deferred():
                    Archive.create(folder, layout)
            archive = Archive.load(folder)
            store = cls(archive, layout, None)
            lock.enter_context(showing_life(folder, watch))
            folder.remove_unfinished()
            archive.restore_array_documents()
            store._lock = lock.pop_all()
            return store

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        try:
            self.close(error)
        except OverhaulError as failure:
            if error is None:
                raise
            if str(failure) != str(error):
                error.add_note(f"The last results were not saved: {failure}")

    def close(self, error: BaseException | None = None) -> None:
        """Flush, and let the next writer in. `error` is what cut the work short."""
        if (lock := self._lock) is not None:
            try:
                self.flush()
            except BaseException as failure:
                error = failure
                raise
            finally:
                self._lock = None
                lock.__exit__(type(error) if error else None, error, None)

    @property
    def attrs(self) -> dict[str, Any]:
        return copy.deepcopy(self._archive.attrs)

    @property
    def points(self) -> list[Point]:
        """Every point, in stored order."""
        names = self.layout.variables
        return [dict(zip(names, values, strict=True)) for values in self._point_numbers]

    @property
    def failures(self) -> list[Failure]:
        return list(self._failures.values())

    def series(self) -> list[tuple[Point, int, int, int]]:
        """The point, seed, stream and number of batches of every series, in stored order."""
        points = self.points
        return [
            (points[series[0]], series[1], series[2], self._batches(series))
            for series in dict.fromkeys([*self._cells.rows, *self._buffer])
        ]

    def batches(self, point: Point, seed: int, stream: int) -> int:
        return self._batches(self._find(point, seed, stream))

    def read(self, point: Point, seed: int, stream: int, batches: int) -> Array:
        """The sums of the first batches of a series: a row per batch, a column per counter."""
        series = self._find(point, seed, stream)
        if not 0 <= batches <= (held := self._batches(series)):
            raise ValueError(f"asked for {batches} batches of a series that holds {held}")
        with self._archive.folder.explaining("read", OverhaulError):
            sums = self._cells.read(series, batches)
        if len(sums) < batches:
            sums = np.concatenate([sums, *(run.sums for run in self._buffer[series])])[:batches]
        return sums.take(self._from_stored, axis=1)

    def read_histories(self, point: Point, seed: int, stream: int, batches: int) -> Array:
        """The same batches with a row per replication, where the layout keeps them."""
        if not 0 < batches <= (held := self.batches(point, seed, stream)):
            raise ValueError(f"asked for {batches} batches of a series that holds {held}")
        self.flush()
        with self._archive.folder.explaining("read", OverhaulError):
            rows = self._cells.read_histories(self._find(point, seed, stream), batches)
        return rows.take(self._from_stored, axis=1)

    def append(
        self, point: Point, seed: int, stream: int, sums: Array, histories: Array | None = None
    ) -> None:
        """Add the next batches of a series. They reach the disk with the next flush."""
        self._require_writer()
        held = self.batches(point, seed, stream)
        sums = np.asarray(sums, dtype=np.float64)
        _check_batches(seed, stream, held, sums, len(self.layout.counters))
        rows = SIZES[held : held + len(sums)].sum() if self.layout.keeps_histories else None
        if rows != (None if histories is None else len(histories)):
            raise ValueError("histories go with a layout that keeps them, one for each replication")
        if not len(sums):
            return
        numbers = self._point_numbers
        place = self.layout.coordinates(point)
        series = (numbers.setdefault(place, len(numbers)), seed, stream)
        self._failures_changed |= self._failures.pop((place, seed, stream), None) is not None
        kept = None if histories is None else histories.take(self._to_stored, axis=1)
        run = Run(next(self._turns), series, held, sums.take(self._to_stored, axis=1), kept)
        # One step adds the run, so Ctrl-C cannot leave the buffer half updated.
        self._buffer[series] = [*self._buffer.get(series, ()), run]
        self._buffered_values += sums.size + (0 if kept is None else kept.size)
        waited = time.monotonic() - self._flushed_at
        if self._buffered_values >= _FLUSH_VALUES or waited >= _FLUSH_SECONDS:
            self.flush()

    def record_failure(self, point: Point, seed: int, stream: int, error: str) -> None:
        """Note why the next batch of a series failed. It reaches the disk with the next flush."""
        self._require_writer()
        place, batch = self.layout.coordinates(point), self.batches(point, seed, stream)
        if (place, seed, stream) in self._failures or len(self._failures) < MOST_RECORDED:
            self._failures[place, seed, stream] = Failure(
                point=dict(zip(self.layout.variables, place, strict=True)),
                seed=seed,
                stream=stream,
                batch=batch,
                error=error[:LONGEST_ERROR],
            )
            self._failures_changed = True

    def flush(self) -> None:
        """Commit all that was appended. If this fails, the buffer is kept for another try."""
        if self._buffer or self._failures_changed:
            with self._writing():
                runs = sorted(itertools.chain(*self._buffer.values()), key=lambda run: run.turn)
                attrs = as_attribute(self.failures) if self._failures_changed else {}
                self._cells.commit(runs, self._new_points(), attrs)
                self._buffer, self._buffered_values, self._failures_changed = {}, 0, False
        self._flushed_at = time.monotonic()

    def publish(
        self,
        measures: Sequence[str],
        units: Sequence[str],
        estimates: Array,
        errors: Array,
        replications: NDArray[np.integer],
        places: Sequence[tuple[str, float] | None] | None = None,
    ) -> None:
        """Flush, and replace the table for users: a row for each of `points`.

        `places` says for each measure which curve it is a point of, if any, and where.
        """
        on_curves = [place or ("", np.nan) for place in places or [None] * len(measures)]
        labels: dict[str, NDArray[Any]] = {
            "measure": np.array(measures, object),
            "unit": np.array(units, object),
            "curve": np.array([curve for curve, _ in on_curves], object),
            "curve_at": np.array([at for _, at in on_curves], np.float64),
        }
        results: dict[str, NDArray[Any]] = {
            "estimate": np.asarray(estimates, np.float64),
            "standard_error": np.asarray(errors, np.float64),
            "replications": np.asarray(replications, np.int64),
        }
        self.flush()
        table = (self._archive.rows("point"), len(measures))
        shapes = [values.shape for values in (labels["unit"], *results.values())]
        if shapes != [table[1:], table, table, table[:1]]:
            raise ValueError(f"shapes {shapes} do not fit a table of {table} points and measures")
        with self._writing():
            replace_table(self._archive, labels, results)

    def describe(
        self, attrs: Mapping[str, Any], variable_units: Mapping[str, str] | None = None
    ) -> None:
        """Flush, and set attributes in one step. Each replaces the one of its name as a whole."""
        if reserved := schema.RESERVED_ATTRS.intersection(attrs):
            raise ValueError(f"the attributes {sorted(reserved)} belong to the format")
        units = variable_units or {}
        if unknown := units.keys() - self.layout.variables.keys():
            raise ValueError(f"{sorted(unknown)} are not variables of the dataset")
        as_read_back = json.loads(json.dumps(dict(attrs)))
        self.flush()
        arrays = {name: schema.with_unit(self._archive.arrays[name], units[name]) for name in units}
        with self._writing():
            self._archive.commit(arrays, as_read_back)

    def _find(self, point: Point, seed: int, stream: int) -> Series:
        return self._point_numbers.get(self.layout.coordinates(point), -1), seed, stream

    def _batches(self, series: Series) -> int:
        if runs := self._buffer.get(series):
            return runs[-1].first_batch + len(runs[-1].sums)
        return self._cells.batches(series)

    def _new_points(self) -> dict[str, NDArray[Any]]:
        stored = self._archive.rows("point")
        points = list(itertools.islice(self._point_numbers, stored, None))
        if not points:
            return {}
        columns = zip(self.layout.variables, np.array(points, dtype=object).T, strict=True)
        return {"point": np.arange(stored, stored + len(points)), **dict(columns)}

    def _require_writer(self) -> None:
        if self._lock is None:
            raise ValueError("the store is not open for writing")

    @contextmanager
    def _writing(self) -> Iterator[None]:
        self._require_writer()
        with interrupts_deferred(), self._archive.folder.explaining("write", OverhaulError):
            self._archive.folder.confirm_lock()
            yield


def open_dataset(path: Path) -> "xarray.Dataset":
    """The dataset as it is now committed. Cells load on demand, and damage raises an error."""
    from overhaul.dataset.viewing import view_of

    return view_of(path)


def stored_counters(path: Path) -> tuple[str, ...] | None:
    """None if there is no dataset yet."""
    folder = folder_at(path)
    with folder.explaining("read", StudyError):
        if not folder.exists():
            return None
        return tuple(Archive.load(folder).read("counter").tolist())


def _counter_columns(archive: Archive, layout: Layout) -> NDArray[np.intp]:
    """The stored column of each of the layout's counters. Another model's dataset is refused."""
    columns = {name: column for column, name in enumerate(archive.read("counter").tolist())}
    for what, stored, wanted in (
        ("physics", archive.attrs["fingerprint"], fingerprint(layout.physics)),
        ("variables", archive.attrs["variable_kinds"], dict(layout.variables)),
        ("counters", set(columns), set(layout.counters)),
    ):
        if stored != wanted:
            raise StudyError(
                f"the dataset was made with other {what} than this study's; "
                "use another output folder",
                file=archive.folder.name,
            )
    return np.array([columns[name] for name in layout.counters])


def _point_numbers(archive: Archive, layout: Layout) -> dict[tuple[Value, ...], int]:
    columns = [archive.read(name).tolist() for name in layout.variables]
    rows = zip(archive.read("point").tolist(), *columns, strict=True)
    numbers = {row[1:]: row[0] for row in rows}
    if len(numbers) < archive.rows("point"):
        raise DamagedDatasetError(archive.folder.name, "point", "holds a point twice")
    return numbers


def _check_batches(seed: int, stream: int, held: int, sums: Array, counters: int) -> None:
    if not (0 <= seed < 2**63 and 0 <= stream < 2**31):
        raise ValueError(f"seed {seed} or stream {stream} is out of range")
    if sums.ndim != 2 or sums.shape[1] != counters:
        raise ValueError(f"sums must have the shape (batches, {counters}), not {sums.shape}")
    if held + len(sums) > len(SIZES):
        raise ValueError(f"a series holds at most {len(SIZES)} batches")
    if np.isnan(sums).any():
        raise ValueError("a sum cannot be NaN, which marks rows that were never written")
