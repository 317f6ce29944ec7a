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
from overhaul.dataset.mending import Loss, Repairs, load_to_mend, mend
from overhaul.dataset.naming import differences
from overhaul.dataset.points import Points, widen
from overhaul.dataset.presence import Watch, showing_life
from overhaul.dataset.table import Table, read_table, replace_table
from overhaul.errors import OverhaulError, StudyError
from overhaul.space import Array, Point

if TYPE_CHECKING:
    import xarray

__all__ = ["DamagedDatasetError", "Layout", "Store", "open_dataset", "stored_counters"]

_FLUSH_SECONDS = 1.0
_FLUSH_SHARE = 0.05  # of the time, where commits are slow, as on a distant server
_SLOWEST = 30  # times the usual interval
_FLUSH_VALUES = 2**21


class Store:
    """An open dataset, for use by one thread at a time. Get one from `Store.open`."""

    def __init__(self, archive: Archive, layout: Layout, lock: ExitStack | None) -> None:
        self.layout = layout
        self.repairs = Repairs()
        """What a writer found damaged on opening. Its losses are to be restored first of all."""
        self._archive, self._lock = archive, lock
        self._from_stored = _counter_columns(archive, layout)
        self._to_stored = np.argsort(self._from_stored)
        self._points = Points(archive, layout)
        self._cells = Cells(archive)
        self._buffer: dict[Series, list[Run]] = {}
        self._buffered_values = 0
        self._failures = {
            (self._points.place(f.point), f.seed, f.stream): f for f in failures_in(archive.attrs)
        }
        self._failures_changed = False
        self._turns = itertools.count()
        self._flushed_at, self._flush_took = time.monotonic(), 0.0

    @classmethod
    def open(cls, path: Path, layout: Layout, *, write: bool, watch: Watch = dict) -> Self:
        """A writer locks the dataset and creates it if absent. A reader changes nothing."""
        folder = folder_at(path)
        with folder.explaining("write" if write else "read", StudyError), ExitStack() as lock:
            if not write:
                archive = Archive.load(folder)
                _refuse_another_model(archive, layout)
                return cls(archive, layout, None)
            lock.enter_context(folder.locked())
            if not folder.exists():
                with interrupts_deferred():
                    Archive.create(folder, layout)
            archive, repairs = load_to_mend(folder)
            _refuse_another_model(archive, layout)
            lock.enter_context(showing_life(folder, watch))
            folder.remove_unfinished()
            archive.restore_documents()
            mend(archive, layout, repairs)
            widen(archive, layout)
            store = cls(archive, layout, None)
            store.repairs, store._lock = repairs, lock.pop_all()
            return store

    @classmethod
    def reading(cls, path: Path) -> Self:
        """A reader of whatever model is there."""
        folder = folder_at(path)
        with folder.explaining("read", StudyError):
            archive = Archive.load(folder)
            counters = tuple(archive.read("counter").tolist())
            kinds, physics = archive.attrs["variable_kinds"], archive.attrs["physics"]
            return cls(archive, Layout(kinds, counters, physics), None)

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
        return self._points.all()

    @property
    def variable_units(self) -> dict[str, str]:
        units = {
            n: self._archive.arrays[n]["attributes"].get("unit") for n in self.layout.variables
        }
        return {name: unit for name, unit in units.items() if unit}

    @property
    def is_published(self) -> bool:
        """Whether the table covers every cell."""
        published = self._archive.attrs.get("published") or {}
        return published.get("cells") == self._archive.rows("cell_point") and not self._buffer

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

    def held(self) -> list[list[tuple[int, int, int]]]:
        """For each of `points`: the seed, stream and batches of its series, in rising order."""
        held: list[list[tuple[int, int, int]]] = [[] for _ in range(len(self._points))]
        for series in sorted({*self._cells.rows, *self._buffer}):
            held[series[0]].append((series[1], series[2], self._batches(series)))
        return held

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

    def read_many(self, points: Sequence[Point], seed: int, stream: int, batches: int) -> Array:
        """As `read`, for one or more points along a first axis."""
        many = [self._find(point, seed, stream) for point in points]
        if not 0 < batches <= min(map(self._cells.batches, many)):
            return np.array([self.read(point, seed, stream, batches) for point in points])
        with self._archive.folder.explaining("read", OverhaulError):
            return self._cells.read_many(many, batches).take(self._from_stored, axis=2)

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
        place = self._points.place(point)
        series = (self._points.add(place), seed, stream)
        self._failures_changed |= self._failures.pop((place, seed, stream), None) is not None
        kept = None if histories is None else histories.take(self._to_stored, axis=1)
        run = Run(next(self._turns), series, held, sums.take(self._to_stored, axis=1), kept)
        # One step adds the run, so Ctrl-C cannot leave the buffer half updated.
        self._buffer[series] = [*self._buffer.get(series, ()), run]
        self._buffered_values += sums.size + (0 if kept is None else kept.size)
        waited = time.monotonic() - self._flushed_at
        is_due = waited >= _FLUSH_SECONDS * min(max(self._flush_took / _FLUSH_SHARE, 1), _SLOWEST)
        if is_due or self._buffered_values >= _FLUSH_VALUES:
            self.flush()

    def record_failure(self, point: Point, seed: int, stream: int, error: str) -> None:
        """Note why the next batch of a series failed. It reaches the disk with the next flush."""
        self._require_writer()
        place, batch = self._points.place(point), self.batches(point, seed, stream)
        if (place, seed, stream) in self._failures or len(self._failures) < MOST_RECORDED:
            self._failures[place, seed, stream] = Failure(
                point=self._points.point_at(place),
                seed=seed,
                stream=stream,
                batch=batch,
                error=error[:LONGEST_ERROR],
            )
            self._failures_changed = True

    def flush(self) -> None:
        """Commit all that was appended. If this fails, the buffer is kept for another try."""
        if self._buffer or self._failures_changed:
            began = time.monotonic()
            with self._writing():
                runs = sorted(itertools.chain(*self._buffer.values()), key=lambda run: run.turn)
                attrs = as_attribute(self.failures) if self._failures_changed else {}
                self._cells.commit(runs, self._points.unstored(), attrs)
                self._buffer, self._buffered_values, self._failures_changed = {}, 0, False
            self._flush_took = time.monotonic() - began
        self._flushed_at = time.monotonic()

    def check(self) -> None:
        """Raise for any chunk of the sums that cannot be read."""
        archive = self._archive
        with archive.folder.explaining("read", OverhaulError):
            for name in (name for name in schema.SUMS if name in archive.arrays):
                for _, damage in archive.bands(name).damage(archive.rows(name)):
                    raise damage

    def stretches(self, loss: Loss) -> list[tuple[Point, int, int, range]]:
        """The point, seed, stream and batches of all that must be simulated to restore a loss."""
        points = self.points
        return [(points[n], seed, stream, batches) for (n, seed, stream), batches in loss.stretches]

    def restore(self, loss: Loss, rows: Array) -> None:
        """From its stretches in turn: their sums, or their histories if those were lost."""
        with self._writing():
            loss.restore(self._archive, rows.take(self._to_stored, axis=1))

    def table(self) -> Table:
        with self._archive.folder.explaining("read", OverhaulError):
            return read_table(self._archive)

    def publish(self, table: Table) -> None:
        """Flush, and replace the table for users: a row for each of `points`."""
        self.flush()
        with self._writing():
            replace_table(self._archive, table)

    def formulas(self) -> bytes | None:
        """How the table follows from the sums, as `explain` was told."""
        with self._archive.folder.explaining("read", OverhaulError):
            return self._archive.folder.read(schema.FORMULAS)

    def explain(self, formulas: bytes) -> None:
        if formulas != self.formulas():
            with self._writing():
                self._archive.commit({}, {"published": self._outdated()})
                self._archive.folder.write(schema.FORMULAS, formulas)

    def _outdated(self) -> dict[str, Any] | None:
        published = self._archive.attrs.get("published")
        return {**published, "cells": None} if published else None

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
        return self._points.number(point), seed, stream

    def _batches(self, series: Series) -> int:
        if runs := self._buffer.get(series):
            return runs[-1].first_batch + len(runs[-1].sums)
        return self._cells.batches(series)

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


def stored_counters(path: Path, *, to_mend: bool = False) -> tuple[str, ...] | None:
    """None if there is no dataset yet, or for a caller that will mend it, if they are lost."""
    folder = folder_at(path)
    with folder.explaining("read", StudyError):
        try:
            return tuple(Archive.load(folder).read("counter").tolist()) if folder.exists() else None
        except DamagedDatasetError as damage:
            if to_mend and damage.can_mend:
                return None
            raise


def _refuse_another_model(archive: Archive, layout: Layout) -> None:
    def texts(kinds: Mapping[str, str]) -> dict[str, bool]:
        return {name: kind == "text" for name, kind in kinds.items()}

    for what, differs in (
        ("physics", differences(archive.attrs["physics"], layout.physics)),
        ("variables", texts(archive.attrs["variable_kinds"]) != texts(layout.variables)),
        ("counters", archive.rows("counter") != len(layout.counters)),
    ):
        if differs:
            raise _made_with_other(what, archive)


def _made_with_other(what: str, archive: Archive) -> StudyError:
    cause = f"the dataset was made with other {what} than this study's; use another output folder"
    return StudyError(cause, file=archive.folder.name)


def _counter_columns(archive: Archive, layout: Layout) -> NDArray[np.intp]:
    """The stored column of each of the layout's counters."""
    columns = {name: column for column, name in enumerate(archive.read("counter").tolist())}
    if columns.keys() != set(layout.counters):
        raise _made_with_other("counters", archive)
    return np.array([columns[name] for name in layout.counters])


def _check_batches(seed: int, stream: int, held: int, sums: Array, counters: int) -> None:
    if not (0 <= seed < 2**63 and 0 <= stream < 2**31):
        raise ValueError(f"seed {seed} or stream {stream} is out of range")
    if sums.ndim != 2 or sums.shape[1] != counters:
        raise ValueError(f"sums must have the shape (batches, {counters}), not {sums.shape}")
    if held + len(sums) > len(SIZES):
        raise ValueError(f"a series holds at most {len(SIZES)} batches")
    if np.isnan(sums).any():
        raise ValueError("a sum cannot be NaN, which marks rows that were never written")
