"""Reading and writing an array by bands (whole rows of chunks), without trusting the disk."""

import math
from typing import Any

import numpy as np
import zarr
from numcodecs import CRC32C
from numpy.typing import NDArray
from zarr.storage import StorePath, WrapperStore

from overhaul.dataset.schema import RESULTS, Document
from overhaul.errors import OverhaulError

_ENDLESS = 2**48


class DamagedDatasetError(OverhaulError):
    """Committed data is not as it was written. `key` is its file or array within the dataset."""

    def __init__(self, dataset: str, key: str, fault: str) -> None:
        super().__init__(dataset, key, fault)
        self.dataset, self.key, self.fault = dataset, key, fault

    def __str__(self) -> str:
        return (
            f"{self.dataset}: the dataset is damaged: {self.key} {self.fault}; "
            "restore it from a copy, or move the dataset away to simulate afresh"
        )


class CheckedStore(WrapperStore[Any]):
    """Names a lost or corrupt chunk, where zarr would give fill values or a bare codec error."""

    def __init__(self, store: Any, dataset: str = "") -> None:
        super().__init__(store)
        self.dataset = dataset or str(store)

    async def get(self, key: str, prototype: Any, byte_range: Any = None) -> Any:
        content = await super().get(key, prototype, byte_range)
        array, _, chunk = key.partition("/c/")
        if not chunk or byte_range is not None:
            return content
        if content is None and array not in RESULTS:
            raise DamagedDatasetError(self.dataset, key, "is missing")
        if content is not None and not _is_intact(content.to_bytes()):
            raise DamagedDatasetError(self.dataset, key, "is truncated or corrupt")
        return content


def _is_intact(content: bytes) -> bool:
    try:
        return len(CRC32C(location="end").decode(content)) > 0
    except (RuntimeError, ValueError):
        return False


class Bands:
    """The chunks of one array. How many of its rows count is for the caller to say."""

    def __init__(self, store: CheckedStore, name: str, array: Document) -> None:
        chunk = array["chunk_grid"]["configuration"]["chunk_shape"]
        self.height: int = chunk[0]
        self._dataset, self._name, self._chunk = store.dataset, name, chunk
        self._columns = tuple(slice(size) for size in array["shape"][1:])
        self._padded_row = [
            math.ceil(size / step) * step
            for size, step in zip(array["shape"][1:], chunk[1:], strict=True)
        ]
        self._fill_is_data = name in (*RESULTS, "curve_at") or array["data_type"] == "string"
        self._last_written: dict[int, NDArray[Any]] = {}
        # With no last row, writing needs no resize, and shows nothing before the commit.
        metadata: Any = {**array, "shape": [_ENDLESS, *self._padded_row]}
        self._array: Any = zarr.Array(
            zarr.AsyncArray(metadata, StorePath(store, name), {"write_empty_chunks": True})
        )

    def read(self, start: int, stop: int) -> NDArray[Any]:
        values: NDArray[Any] = self._array[(slice(start, stop), *self._columns)]
        if not self._fill_is_data:
            self._refuse_unwritten(start, values)
        return values

    def write(self, start: int, values: NDArray[Any]) -> None:
        """Keep the rows before `start`, and put `values` after them."""
        if not values.size:
            return
        top = start - start % self.height
        if top < start:
            values = np.concatenate([self._kept(top, start), values.astype(self._array.dtype)])
        for offset in range(0, len(values), self.height):
            rows = values[offset : offset + self.height]
            # Whole bands, so that a file's bytes depend on its rows and not on its history.
            shape = (self.height, *self._padded_row)
            band = np.full(shape, self._array.fill_value, self._array.dtype)
            band[(slice(len(rows)), *self._columns)] = rows
            self._array[top + offset : top + offset + self.height] = band
            self._last_written = {top + offset: rows.astype(self._array.dtype)}

    def _kept(self, top: int, stop: int) -> NDArray[Any]:
        # Reading back what the last flush wrote would add a third to the cost of this one.
        if top in self._last_written:
            return self._last_written[top][: stop - top]
        return self.read(top, stop)

    def _refuse_unwritten(self, start: int, values: NDArray[Any]) -> None:
        """An earlier state of a chunk, as in a copy made during a run, passes its checksum."""
        is_real = values.dtype.kind == "f"
        unwritten = np.isnan(values) if is_real else values == self._array.fill_value
        if unwritten.any():
            position = np.argwhere(unwritten)[0]
            position[0] += start
            key = "/".join([self._name, "c", *map(str, position // self._chunk)])
            raise DamagedDatasetError(self._dataset, key, "lacks rows that were committed")
