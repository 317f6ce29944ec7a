"""A dataset as xarray shows it, with every chunk checked as it is read."""

from pathlib import Path
from typing import Any

import xarray
from zarr.storage import WrapperStore

from overhaul.dataset.archive import Archive
from overhaul.dataset.chunks import CORRUPT, MISSING, DamagedDatasetError, checked
from overhaul.dataset.folder import folder_at
from overhaul.dataset.schema import RESULTS
from overhaul.errors import StudyError

_LARGEST_TABLE_LOADED = 2**22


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
            raise DamagedDatasetError(self.dataset, key, MISSING)
        if content is not None and checked(content.to_bytes()) is None:
            raise DamagedDatasetError(self.dataset, key, CORRUPT)
        return content


def view_of(path: Path) -> xarray.Dataset:
    folder = folder_at(path)
    with folder.explaining("read", StudyError):
        Archive.load(folder)
        store = CheckedStore(folder.zarr_store(), folder.name)
        dataset: xarray.Dataset = xarray.open_zarr(store, chunks=None, consolidated=True)
        # Read later, the table could be that of another run, under this run's labels.
        if dataset["estimate"].size <= _LARGEST_TABLE_LOADED:
            for name in ("unit", "curve", "curve_at", *RESULTS):
                dataset.variables[name].load()
    return dataset
