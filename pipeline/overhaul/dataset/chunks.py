"""Reading and writing an array by bands (whole rows of chunks), without trusting the disk.

The codecs are called directly: through zarr's event loop a commit takes several times as long.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numcodecs import CRC32C, VLenUTF8, Zstd
from numpy.typing import NDArray

from overhaul.dataset.folder import FILES_AT_ONCE, Folder
from overhaul.dataset.schema import RESULTS, SPARE, Document, is_label
from overhaul.errors import OverhaulError

MISSING, CORRUPT = "is missing", "is truncated or corrupt"
_CHECKSUM, _COMPRESSION = CRC32C(location="end"), Zstd(level=1, checksum=False)


class DamagedDatasetError(OverhaulError):
    """Committed data is not as it was written. `key` is its file or array within the dataset."""

    def __init__(self, dataset: str, key: str, fault: str, can_mend: bool = True) -> None:
        super().__init__(dataset, key, fault, can_mend)
        self.dataset, self.key, self.fault, self.can_mend = dataset, key, fault, can_mend

    def __str__(self) -> str:
        remedy = (
            "'overhaul run' on its study recomputes what was lost"
            if self.can_mend
            else "restore it from a copy, or move the dataset away to simulate afresh"
        )
        return f"{self.dataset}: the dataset is damaged: {self.key} {self.fault}; {remedy}"


def checked(content: bytes) -> Any:
    """A chunk without its checksum, or None if the two do not agree."""
    try:
        payload = _CHECKSUM.decode(content)
    except (RuntimeError, ValueError):
        return None
    return payload if len(payload) else None


class Bands:
    """The chunks of one array. How many of its rows count is for the caller to say."""

    def __init__(self, folder: Folder, name: str, array: Document, published: int = 0) -> None:
        """A result's chunk may be absent past the `published` rows."""
        self._folder, self._name, self._published = folder, name, published
        self._chunk: list[int] = array["chunk_grid"]["configuration"]["chunk_shape"]
        self.height = self._chunk[0]
        self._row: list[int] = array["shape"][1:]
        self._across = math.ceil(self._row[0] / self._chunk[1]) if self._row else 1
        self._separator: str = array["chunk_key_encoding"]["configuration"]["separator"]
        self._is_text = array["data_type"] == "string"
        self._type = np.dtype(object if self._is_text else array["data_type"]).newbyteorder("<")
        self._fill = np.nan if array["data_type"] == "float64" else array["fill_value"]
        self._fill_is_data = name in (*RESULTS, "curve_at") or self._is_text
        self._has_spare = is_label(name, array)
        self._last_written: dict[int, NDArray[Any]] = {}

    def read(self, start: int, stop: int) -> NDArray[Any]:
        values = np.empty((stop - start, *self._row), self._type)
        for band, part, content in self._contents(start, stop):
            rows = self._rows(band, part, content, stop)[max(start - band * self.height, 0) :]
            first = max(band * self.height - start, 0)
            values[first : first + len(rows)][self._columns(part)] = rows
        return values

    def damage(self, rows: int) -> Iterator[tuple[int, DamagedDatasetError]]:
        """Each chunk that cannot be read, with its band."""
        for band, part, content in self._contents(0, rows):
            try:
                self._rows(band, part, content, rows)
            except DamagedDatasetError as damage:
                yield band, damage.with_traceback(None)

    def restore_from_spare(self, band: int, rows: int) -> bool:
        content = self._folder.read(self._key(band, 0, SPARE))
        try:
            self._rows(band, 0, content, rows)
        except DamagedDatasetError:
            return False
        self._folder.write(self._key(band, 0), content or b"")
        return True

    def renew_spares(self, rows: int) -> None:
        """Where they are lost or behind. The chunks themselves must be sound."""
        pairs = zip(self._contents(0, rows), self._contents(0, rows, SPARE), strict=True)
        for (band, _, content), (_, _, spare) in pairs:
            if content and content != spare:
                self._folder.write(self._key(band, 0, SPARE), content)

    def files(self, start: int, values: NDArray[Any]) -> Iterator[tuple[str, bytes]]:
        """The chunks that keep the rows before `start`, and have `values` after them."""
        if not values.size:
            return
        top, values = start - start % self.height, values.astype(self._type, copy=False)
        if top < start:
            values = np.concatenate([self._kept(top, start), values])
        for band, offset in enumerate(range(0, len(values), self.height), top // self.height):
            rows = values[offset : offset + self.height]
            for part in range(self._across):
                # Whole chunks, so that a file's bytes depend on its rows and not on its history.
                chunk, own = np.full(self._chunk, self._fill, self._type), rows[self._columns(part)]
                chunk[tuple(map(slice, own.shape))] = own
                content = self._encoded(chunk)
                yield self._key(band, part), content
                if self._has_spare:
                    yield self._key(band, part, SPARE), content
        self._last_written = {top + offset: rows.copy()}

    def write(self, start: int, values: NDArray[Any]) -> None:
        self._folder.write_all(dict(self.files(start, values)))

    def _key(self, band: int, part: int, copy: str = "c") -> str:
        place = (copy, band, part) if self._row else (copy, band)
        return f"{self._name}/{self._separator.join(map(str, place))}"

    def _contents(
        self, start: int, stop: int, copy: str = "c"
    ) -> Iterator[tuple[int, int, bytes | None]]:
        bands = range(start // self.height, math.ceil(stop / self.height)) if start < stop else ()
        places = [(band, part) for band in bands for part in range(self._across)]
        for first in range(0, len(places), FILES_AT_ONCE):
            some = places[first : first + FILES_AT_ONCE]
            contents = self._folder.read_all([self._key(*place, copy) for place in some])
            for place, content in zip(some, contents, strict=True):
                yield *place, content

    def _rows(self, band: int, part: int, content: bytes | None, stop: int) -> NDArray[Any]:
        """What a chunk holds of the array's first `stop` rows."""
        key, top = self._key(band, part), band * self.height
        if content is None and self._name in RESULTS and top >= self._published:
            rows = np.full(self._chunk, self._fill, self._type)[: stop - top]
        else:
            rows = self._decoded(key, content)[: stop - top]
        if self._row:
            rows = rows[:, : self._row[0] - part * self._chunk[1]]
        if not self._fill_is_data and self._has_unwritten(rows):
            raise self._damage(key, "lacks rows that were committed")
        return rows

    def _columns(self, part: int) -> tuple[slice, ...]:
        return (slice(None), *(slice(part * size, (part + 1) * size) for size in self._chunk[1:]))

    def _encoded(self, chunk: NDArray[Any]) -> bytes:
        plain = VLenUTF8().encode(chunk) if self._is_text else chunk
        return bytes(_CHECKSUM.encode(_COMPRESSION.encode(plain)))

    def _decoded(self, key: str, content: bytes | None) -> NDArray[Any]:
        if content is None:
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
