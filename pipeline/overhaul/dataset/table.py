"""The table of estimates by point and measure, which each run replaces.

Unlike the cells it is overwritten, so no single commit can cover it. Instead old numbers go before
the labels change, and new ones come after: a kill leaves gaps, never a mixture.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from overhaul.dataset.archive import Archive
from overhaul.dataset.chunks import Bands, DamagedDatasetError
from overhaul.dataset.schema import MEASURE_LABELS, RESULTS, measure_arrays
from overhaul.space import Array

Columns = Mapping[str, NDArray[Any]]


class Table(NamedTuple):
    """A row for each point, and a column for each measure."""

    measures: Sequence[str]
    units: Sequence[str]
    estimates: Array
    errors: Array
    replications: NDArray[np.integer]
    places: Sequence[tuple[str, float] | None] | None = None
    """For each measure, the curve that it is a point of, if any, and where."""

    @property
    def labels(self) -> Columns:
        on_curves = [place or ("", np.nan) for place in self.places or [None] * len(self.measures)]
        return {
            "measure": np.array(self.measures, object),
            "unit": np.array(self.units, object),
            "curve": np.array([curve for curve, _ in on_curves], object),
            "curve_at": np.array([at for _, at in on_curves], np.float64),
        }

    @property
    def results(self) -> Columns:
        return {
            "estimate": np.asarray(self.estimates, np.float64),
            "standard_error": np.asarray(self.errors, np.float64),
            "replications": np.asarray(self.replications, np.int64),
        }


def replace_table(archive: Archive, table: Table) -> None:
    labels, results = table.labels, table.results
    size = (archive.rows("point"), len(table.measures))
    shapes = [values.shape for values in (labels["unit"], *results.values())]
    if shapes != [size[1:], size, size, size[:1]]:
        raise ValueError(f"shapes {shapes} do not fit a table of {size} points and measures")
    same_labels = _is_stored(archive, labels)
    if not (same_labels and _is_stored(archive, results)):
        remove_results(archive)
        if not same_labels:
            _relabel(archive, labels)
        for name in reversed(RESULTS):
            archive.bands(name).write(0, results[name])
    covered = {"points": archive.rows("point"), "cells": archive.rows("cell_point")}
    archive.commit({}, {"published": covered})


def remove_results(archive: Archive) -> None:
    archive.commit({}, {"published": None})
    # Estimates go first and come last, so each one shown has its own error and replications.
    for name in RESULTS:
        archive.folder.remove(f"{name}/c")


def read_table(archive: Archive) -> Table:
    """As last published."""
    measures, units, *curves = (
        archive.read(name).tolist() for name in MEASURE_LABELS if name in archive.arrays
    )
    estimates, errors, replications = (archive.read(name) for name in RESULTS)
    return Table(
        measures,
        units,
        estimates,
        errors,
        replications,
        [(curve, at) if curve else None for curve, at in zip(*curves, strict=True)] or None,
    )


def _relabel(archive: Archive, labels: Columns) -> None:
    points = archive.rows("point")
    archive.commit(measure_arrays(points, 0))
    arrays = measure_arrays(points, len(labels["measure"]))
    for name, values in labels.items():
        archive.folder.remove(f"{name}/c")
        Bands(archive.folder, name, arrays[name]).write(0, values)
    archive.commit(arrays)


def _is_stored(archive: Archive, columns: Columns) -> bool:
    try:
        return all(
            name in archive.arrays
            and list(values.shape) == archive.arrays[name]["shape"]
            and (not values.size or _equal(archive.read(name), values))
            for name, values in columns.items()
        )
    except DamagedDatasetError:
        return False


def _equal(stored: NDArray[Any], values: NDArray[Any]) -> bool:
    return np.array_equal(stored, values, equal_nan=values.dtype.kind == "f")
