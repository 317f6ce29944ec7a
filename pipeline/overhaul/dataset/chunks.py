"""Reading and writing an array by bands (whole rows of chunks), without trusting the disk.

The codecs are called directly: through zarr's event loop a commit takes several times as long.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numcodecs import CRC32C, VLenUTF8, Zstd
from numpy.typing import NDArray

from overhaul.dataset.folder import Folder
from overhaul.dataset.schema import RESULTS, Document
from overhaul.errors import OverhaulError

MISSING, CORRUPT = "is missing", "is truncated or corrupt"
_CHECKSUM, _COMPRESSION = CRC32C(location="end"), Zstd(level=1, checksum=False)
_CHUNKS_AT_ONCE = 64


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


def checked(content: bytes) -> Any:
    """A chunk without its checksum, or None if the two do not agree."""
    try:
        payload = _CHECKSUM.decode(content)
    except (RuntimeError, ValueError):
        return None
    return payload if len(payload) else None


class Bands:
    """The chunks of one array. How many of its rows count is for the caller to say."""

    def __init__(self, folder: Folder, name: str, array: Document) -> None:
        self._folder, self._name = folder, name
        self._chunk: list[int] = array["chunk_grid"]["configuration"]["chunk_shape"]
        self.height = self._chunk[0]
        self._row: list[int] = array["shape"][1:]
        self._across = math.ceil(self._row[0] / self._chunk[1]) if self._row else 1
        self._is_text = array["data_type"] == "string"
        self._type = np.dtype(object if self._is_text else array["data_type"]).newbyteorder("<")
        self._fill = np.nan if array["data_type"] == "float64" else array["fill_value"]
        self._fill_is_data = name in (*RESULTS, "curve_at") or self._is_text
        self._last_written: dict[int, NDArray[Any]] = {}

    def read(self, start: int, stop: int) -> NDArray[Any]:
        values = np.empty((stop - start, *self._row), self._type)
        bands = range(start // self.height, math.ceil(stop / self.height)) if values.size else ()
        places = [(band, part) for band in bands for part in range(self._across)]
        for first in range(0, len(places), _CHUNKS_AT_ONCE):
            some = places[first : first + _CHUNKS_AT_ONCE]
            keys = [self._key(*place) for place in some]
            for (band, part), key, content in zip(
                some, keys, self._folder.read_all(keys), strict=True
            ):
                top = band * self.height
                low, high = max(start, top), min(stop, top + self.height)
                target = values[low - start : high - start][self._columns(part)]
                chunk = self._decoded(key, content)[low - top : high - top]
                target[...] = chunk[:, : target.shape[1]] if self._row else chunk
                if not self._fill_is_data and self._has_unwritten(target):
                    raise self._damage(key, "lacks rows that were committed")
        return values

    def files(self, start: int, values: NDArray[Any]) -> Iterator[tuple[str, bytes]]:
        """The chunks that keep the rows before `start`, and have `values` after them."""
        if not values.size:
            return
        top, values = start - start % self.height, values.astype(self._type, copy=False)
        if top < start:
            values = np.concatenate([self._kept(top, start), values])
        for offset in range(0, len(values), self.height):
            rows = values[offset : offset + self.height]
            for part in range(self._across):
                # Whole chunks, so that a file's bytes depend on its rows and not on its history.
                chunk, own = np.full(self._chunk, self._fill, self._type), rows[self._columns(part)]
                chunk[tuple(map(slice, own.shape))] = own
                yield self._key((top + offset) // self.height, part), self._encoded(chunk)
            self._last_written = {top + offset: rows.copy()}

    def write(self, start: int, values: NDArray[Any]) -> None:
        self._folder.write_all(dict(self.files(start, values)))

    def _key(self, band: int, part: int) -> str:
        return f"{self._name}/c/{band}" + f"/{part}" * bool(self._row)

    def _columns(self, part: int) -> tuple[slice, ...]:
        return (slice(None), *(slice(part * size, (part + 1) * size) for size in self._chunk[1:]))

    def _encoded(self, chunk: NDArray[Any]) -> bytes:
        plain = VLenUTF8().encode(chunk) if self._is_text else chunk
        return bytes(_CHECKSUM.encode(_COMPRESSION.encode(plain)))

    def _decoded(self, key: str, content: bytes | None) -> NDArray[Any]:
        if content is None:
            if self._name in RESULTS:
                return np.full(self._chunk, self._fill, self._type)
            raise self._damage(key, MISSING)
        if (payload := checked(content)) is None:
            raise self._damage(key, CORRUPT)
        try:
            plain = _COMPRESSION.decode(payload)
            flat = VLenUTF8().decode(plain) if self._is_text else np.frombuffer(plain, self._type)
            return np.asarray(flat).reshape(self._chunk)
        except (RuntimeError, ValueError):
            raise self._damage(key, CORRUPT) from None

    def _kept(self, top: int, stop: int) -> NDArray[Any]:
        # Reading back what the last flush wrote would add a third to the cost of this one.
        if len(self._last_written.get(top, ())) >= stop - top:
            return self._last_written[top][: stop - top]
        return self.read(top, stop)

    def _has_unwritten(self, values: NDArray[Any]) -> bool:
        """An earlier state of a chunk, as in a copy made during a run, passes its checksum."""
        return bool((np.isnan(values) if self._type.kind == "f" else values == self._fill).any())

    def _damage(self, key: str, fault: str) -> DamagedDatasetError:
        return DamagedDatasetError(self._folder.name, key, fault)
