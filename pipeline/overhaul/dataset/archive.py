"""The committed state of a dataset, and the one step that changes it.

The root document holds the attributes and, consolidated, the shape of every array. Rows past those
shapes do not exist for a reader. So a writer stores chunks first and replaces the root document
last: that one atomic write is the commit.
"""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from overhaul.dataset import schema
from overhaul.dataset.chunks import MISSING, Bands, DamagedDatasetError
from overhaul.dataset.folder import Folder
from overhaul.dataset.layout import Layout
from overhaul.dataset.naming import ROOT_DOCUMENT
from overhaul.dataset.schema import Document
from overhaul.errors import StudyError


class Archive:
    def __init__(self, folder: Folder, attrs: Document, arrays: dict[str, Document]) -> None:
        self.folder, self.attrs, self.arrays = folder, attrs, arrays
        self._growing: dict[str, Bands] = {}

    @classmethod
    def create(cls, folder: Folder, layout: Layout) -> None:
        arrays = schema.empty_arrays(layout)
        with folder.built_aside(arrays) as scratch:
            archive = cls(scratch, schema.attributes(layout), arrays)
            scratch.write_all(_array_documents(arrays))
            archive.commit(archive.extend({"counter": np.array(layout.counters, dtype=object)}))

    @classmethod
    def load(cls, folder: Folder) -> "Archive":
        content = folder.read(ROOT_DOCUMENT)
        if content is None and not folder.exists():
            raise StudyError("there is no dataset here; run the study first", file=folder.name)
        if content is not None and (archive := cls._parsed(folder, content)):
            return archive
        has_spare = cls.load_spare(folder) is not None
        if content is None and not has_spare:
            raise StudyError(f"not a dataset: it has no {ROOT_DOCUMENT}", file=folder.name)
        fault = MISSING if content is None else "cannot be read"
        raise DamagedDatasetError(folder.name, ROOT_DOCUMENT, fault, has_spare)

    @classmethod
    def load_spare(cls, folder: Folder) -> "Archive | None":
        """From the second copy of the root document."""
        return cls._parsed(folder, folder.read(schema.SPARE_ROOT) or b"")

    @classmethod
    def _parsed(cls, folder: Folder, content: bytes) -> "Archive | None":
        try:
            root = json.loads(content)
            _refuse_other_formats(root.get("attributes", {}), folder.name)
            archive = cls(folder, root["attributes"], root["consolidated_metadata"]["metadata"])
            return archive if archive._is_coherent() else None
        except StudyError:
            raise
        except (ValueError, LookupError, TypeError, AttributeError):
            return None

    def _is_coherent(self) -> bool:
        lengths: dict[str, int] = {}
        return isinstance(self.attrs["physics"], dict) and all(
            self.bands(name).height > 0 and lengths.setdefault(dimension, length) == length
            for name in self.own_arrays
            for dimension, length in zip(
                self.arrays[name]["dimension_names"], self.arrays[name]["shape"], strict=True
            )
        )

    @property
    def own_arrays(self) -> list[str]:
        """Those that this release knows."""
        labels = ("counter", "point", *self.attrs["variable_kinds"], *schema.CELL_LABELS)
        names = [*labels, *schema.SUMS, *schema.MEASURE_LABELS, *schema.RESULTS]
        return [name for name in names if name in self.arrays or name not in schema.OPTIONAL]

    @property
    def published_points(self) -> int:
        return int((self.attrs.get("published") or {}).get("points", 0))

    def rows(self, name: str) -> int:
        return int(self.arrays[name]["shape"][0])

    def bands(self, name: str) -> Bands:
        return Bands(self.folder, name, self.arrays[name], self.published_points)

    def read(self, name: str) -> NDArray[Any]:
        return self.bands(name).read(0, self.rows(name))

    def extend(self, additions: Mapping[str, NDArray[Any]]) -> dict[str, Document]:
        """Write rows after the committed ones. Committing the result makes them count."""
        lengths, files = {}, dict[str, bytes]()
        for name, values in additions.items():
            if name not in self._growing:
                self._growing[name] = self.bands(name)
            files.update(self._growing[name].files(self.rows(name), values))
            lengths[self.arrays[name]["dimension_names"][0]] = self.rows(name) + len(values)
        self.folder.write_all(files)
        return self.resized(lengths)

    def resized(self, lengths: Mapping[str, int]) -> dict[str, Document]:
        """The metadata that gives some dimensions new lengths."""
        return {
            name: schema.resized(array, lengths[array["dimension_names"][0]])
            for name, array in self.arrays.items()
            if array["dimension_names"][0] in lengths
        }

    def commit(self, arrays: Mapping[str, Document], attrs: Document | None = None) -> None:
        """Replace the metadata of some arrays, and some attributes, all in one step."""
        changed = {name: array for name, array in arrays.items() if array != self.arrays.get(name)}
        all_attrs = dict(sorted({**self.attrs, **(attrs or {})}.items()))
        if not changed and _encoded(all_attrs) == _encoded(self.attrs):
            return
        self.folder.write_all(_array_documents(changed))
        all_arrays = {**self.arrays, **changed}
        self.folder.write_all(_root_documents(all_attrs, all_arrays))
        self.attrs, self.arrays = all_attrs, all_arrays

    def restore_documents(self) -> None:
        """Make all other metadata, which a kill can leave ahead, agree with the root."""
        for documents in _array_documents(self.arrays), _root_documents(self.attrs, self.arrays):
            found = zip(documents.items(), self.folder.read_all(list(documents)), strict=True)
            self.folder.write_all({key: right for (key, right), stored in found if stored != right})


def _root_documents(attrs: Document, arrays: Mapping[str, Document]) -> dict[str, bytes]:
    # zarr.consolidate_metadata would also commit whatever a killed writer left half done.
    consolidated = {"kind": "inline", "must_understand": False, "metadata": arrays}
    root = {
        "zarr_format": 3,
        "node_type": "group",
        "attributes": attrs,
        "consolidated_metadata": consolidated,
    }
    return dict.fromkeys((schema.SPARE_ROOT, ROOT_DOCUMENT), _encoded(root))


def _array_documents(arrays: Mapping[str, Document]) -> dict[str, bytes]:
    return {f"{name}/{ROOT_DOCUMENT}": _encoded(array) for name, array in arrays.items()}


def _encoded(document: Document) -> bytes:
    return json.dumps(document).encode()


def _refuse_other_formats(attrs: Document, dataset: str) -> None:
    if attrs.get("format") != schema.FORMAT:
        raise StudyError("not a dataset written by Overhaul", file=dataset)
    if attrs["format_version"] not in range(1, schema.FORMAT_VERSION + 1):
        raise StudyError(
            f"the dataset has format version {attrs['format_version']}, and this release reads "
            f"up to version {schema.FORMAT_VERSION}; upgrade Overhaul to open it",
            file=dataset,
        )
