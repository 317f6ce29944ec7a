"""A dataset as xarray shows it, with every chunk checked as it is read."""

import json
import re
from pathlib import Path
from typing import Any

import xarray
from zarr.storage import WrapperStore

from overhaul.dataset.archive import Archive
from overhaul.dataset.chunks import CORRUPT, MISSING, DamagedDatasetError, checked
from overhaul.dataset.folder import folder_at
from overhaul.dataset.naming import ROOT_DOCUMENT
from overhaul.dataset.schema import MEASURE_LABELS, RESULTS
from overhaul.errors import StudyError

_LARGEST_TABLE_LOADED = 2**22


class CheckedStore(WrapperStore[Any]):
    """Names a lost or corrupt chunk, where zarr would give fill values or a bare codec error."""

    def __init__(self, store: Any, dataset: str = "") -> None:
        super().__init__(store)
        self.dataset = dataset or str(store)

    async def get(self, key: str, prototype: Any, byte_range: Any = None) -> Any:
        content = await super().get(key, prototype, byte_range)
        chunk = re.fullmatch(r"([^/]+)/c[/.](\d+).*", key)
        if not chunk or byte_range is not None:
            return content
        if content is None and await self._must_exist(chunk[1], int(chunk[2]), prototype):
            raise DamagedDatasetError(self.dataset, key, MISSING)
        if content is not None and checked(content.to_bytes()) is None:
            raise DamagedDatasetError(self.dataset, key, CORRUPT)
        return content

    async def _must_exist(self, array: str, band: int, prototype: Any) -> bool:
        if array not in RESULTS:
            return True
        # As the root is now: a run may be replacing the table.
        document = await super().get(ROOT_DOCUMENT, prototype)
        root = json.loads(document.to_bytes()) if document else {"attributes": {}}
        if not (published := root["attributes"].get("published")):
            return False
        grid = root["consolidated_metadata"]["metadata"][array]["chunk_grid"]
        return bool(band * grid["configuration"]["chunk_shape"][0] < published["points"])


def view_of(path: Path) -> xarray.Dataset:
    folder = folder_at(path)
    with folder.explaining("read", StudyError):
        Archive.load(folder)
        store = CheckedStore(folder.zarr_store(), folder.name)
        dataset: xarray.Dataset = xarray.open_zarr(store, chunks=None, consolidated=True)
        # Read later, the table could be that of another run, under this run's labels.
        if dataset["estimate"].size <= _LARGEST_TABLE_LOADED:
            for name in dataset.variables.keys() & {*MEASURE_LABELS, *RESULTS}:
                dataset.variables[name].load()
    return dataset
