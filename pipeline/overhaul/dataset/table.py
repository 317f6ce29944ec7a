"""The table of estimates by point and measure, which each run replaces.

Unlike the cells it is overwritten, so no single commit can cover it. Instead old numbers go before
the labels change, and new ones come after: a kill leaves gaps, never a mixture.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from overhaul.dataset.archive import Archive
from overhaul.dataset.chunks import Bands, DamagedDatasetError
from overhaul.dataset.schema import RESULTS, measure_arrays

Columns = Mapping[str, NDArray[Any]]


def replace_table(archive: Archive, labels: Columns, results: Columns) -> None:
    same_labels = _is_stored(archive, labels)
    if same_labels and _is_stored(archive, results):
        return
    # Estimates go first and come last, so each one shown has its own error and replications.
    for name in RESULTS:
        archive.folder.remove(f"{name}/c")
    if not same_labels:
        _relabel(archive, labels)
    for name in reversed(RESULTS):
        archive.bands(name).write(0, results[name])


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
            list(values.shape) == archive.arrays[name]["shape"]
            and (not values.size or _equal(archive.read(name), values))
            for name, values in columns.items()
        )
    except DamagedDatasetError:
        return False


def _equal(stored: NDArray[Any], values: NDArray[Any]) -> bool:
    return np.array_equal(stored, values, equal_nan=values.dtype.kind == "f")
