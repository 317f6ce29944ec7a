"""Format version 1: the Zarr metadata of every array. docs/dataset.md describes it.

The metadata is spelt out so that the format does not follow the defaults of a zarr release.
"""

import math
from typing import Any

from overhaul.dataset.layout import Layout
from overhaul.dataset.naming import canonical, fingerprint

Document = dict[str, Any]

FORMAT = "overhaul"
FORMAT_VERSION = 1
# xarray gives a meaning of its own to "coordinates".
RESERVED_ATTRS = frozenset(
    {"format", "format_version", "fingerprint", "physics", "variable_kinds", "coordinates"}
    | {"failures", "published"}
)
CELL_LABELS = ("cell_point", "cell_seed", "cell_stream", "cell_batch", "cell_replications")
RESULTS = ("estimate", "standard_error", "replications")
"""The derived arrays. In these alone a chunk may be absent: it has not been published."""
MEASURE_LABELS = ("measure", "unit", "curve", "curve_at")
SUMS = ("cell_sum", "history_value")
OPTIONAL = ("history_value", "curve", "curve_at")
"""The earliest datasets have no curves."""
SPARE = "spare"
"""Stands for "c" in the key of a label's second copy. Without labels, sums cannot be recomputed."""
SPARE_ROOT = "point/spare-root.json"
FORMULAS = "estimate/formulas.json"

_LABEL_ROWS = 4096
_CELL_LABEL_ROWS = 16384
# Each flush rewrites the last band (one row of chunks), so wide arrays get bands of few rows.
_BAND_VALUES = 2**18
_FEWEST_BAND_ROWS = 16
_CHUNK_VALUES = 2**16
# A number's fill value is one that data never takes, so that unwritten rows can be told.
_TYPES = {
    "real": ("float64", "NaN"),
    "integer": ("int64", -(2**63)),
    "text": ("string", ""),
    "index": ("int64", -1),
    "small index": ("int32", -1),
    "count": ("int64", 0),
}


def attributes(layout: Layout) -> Document:
    return {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "fingerprint": fingerprint(layout.physics),
        "physics": canonical(layout.physics),
        "variable_kinds": dict(layout.variables),
        "failures": [],
        "published": None,
    }


def empty_arrays(layout: Layout) -> dict[str, Document]:
    """Every array of a new dataset, with no rows yet."""
    counters = ("counter", len(layout.counters))
    histories = _matrix("history", counters, "Each counter in each replication, cell after cell")
    return {
        "point": _vector("point", "index", "Number of the point, in order of first simulation"),
        **{
            name: _vector("point", kind, f"Value of the variable {name}")
            for name, kind in layout.variables.items()
        },
        "counter": _vector("counter", "text", "Name of a quantity summed over replications"),
        "cell_point": _cell_label("index", "Number of the point that was simulated"),
        "cell_seed": _cell_label("index", "Seed of the random numbers"),
        "cell_stream": _cell_label(
            "small index", "Range of replications: 0 search, 1 confirmation"
        ),
        "cell_batch": _cell_label("small index", "Number of the batch within its stream, from 0"),
        "cell_replications": _cell_label("index", "Replications in the batch"),
        "cell_sum": _matrix("cell", counters, "Sum of the counter over the batch's replications"),
        "replications": _with_coordinates(
            _vector("point", "count", "Replications behind the point's estimates"),
            *layout.variables,
        ),
        **measure_arrays(points=0, measures=0),
        **({"history_value": histories} if layout.keeps_histories else {}),
    }


def measure_arrays(points: int, measures: int) -> dict[str, Document]:
    """The arrays that are replaced whenever the list of measures changes."""
    columns = ("measure", measures)
    estimate = _matrix("point", columns, "Estimate of the measure, as of the last run")
    error = _matrix("point", columns, "Standard error of the estimate")
    return {
        "measure": resized(_vector("measure", "text", "Name of the measure"), measures),
        "unit": resized(_vector("measure", "text", "Unit of the measure"), measures),
        "curve": resized(_vector("measure", "text", "Curve that the measure lies on"), measures),
        "curve_at": resized(_vector("measure", "real", "Its place on that curve"), measures),
        "estimate": resized(_with_coordinates(estimate, "unit", "curve", "curve_at"), points),
        "standard_error": resized(_with_coordinates(error, "unit", "curve", "curve_at"), points),
    }


def is_label(name: str, array: Document) -> bool:
    """Whether it says which point, batch or counter a sum belongs to."""
    is_derived = name in (*RESULTS, *MEASURE_LABELS)
    return len(array["shape"]) == 1 and name.isidentifier() and not is_derived


def widened(array: Document) -> Document:
    """An integer variable as a real one. Its chunks have other keys, so one commit swaps them."""
    data_type, fill_value = _TYPES["real"]
    keys = {"name": "default", "configuration": {"separator": "."}}
    return {**array, "data_type": data_type, "fill_value": fill_value, "chunk_key_encoding": keys}


def resized(array: Document, rows: int) -> Document:
    return {**array, "shape": [rows, *array["shape"][1:]]}


def with_unit(array: Document, unit: str) -> Document:
    # Not "units": xarray would read a variable in "hours" or "days since ..." as a time.
    return _with_attribute(array, "unit", unit)


def _with_coordinates(array: Document, *names: str) -> Document:
    return _with_attribute(array, "coordinates", " ".join(names))


def _with_attribute(array: Document, name: str, text: str) -> Document:
    others = {key: value for key, value in array["attributes"].items() if key != name}
    return {**array, "attributes": {**others, name: text} if text else others}


def _vector(dimension: str, kind: str, description: str) -> Document:
    return _array({dimension: 0}, [_LABEL_ROWS], kind, description)


def _cell_label(kind: str, description: str) -> Document:
    return _array({"cell": 0}, [_CELL_LABEL_ROWS], kind, description)


def _matrix(dimension: str, columns: tuple[str, int], description: str) -> Document:
    width = max(columns[1], 1)
    rows = min(max(_BAND_VALUES // width, _FEWEST_BAND_ROWS), _LABEL_ROWS)
    chunks_across = math.ceil(width / (_CHUNK_VALUES // rows))
    chunk = [rows, math.ceil(width / chunks_across)]
    return _array(dict([(dimension, 0), columns]), chunk, "real", description)


def _array(sizes: dict[str, int], chunk: list[int], kind: str, description: str) -> Document:
    data_type, fill_value = _TYPES[kind]
    serialiser = (
        {"name": "vlen-utf8", "configuration": {}}
        if kind == "text"
        else {"name": "bytes", "configuration": {"endian": "little"}}
    )
    return {
        "zarr_format": 3,
        "node_type": "array",
        "dimension_names": list(sizes),
        "shape": list(sizes.values()),
        "data_type": data_type,
        "fill_value": fill_value,
        "chunk_grid": {"name": "regular", "configuration": {"chunk_shape": chunk}},
        "chunk_key_encoding": {"name": "default", "configuration": {"separator": "/"}},
        "codecs": [
            serialiser,
            {"name": "zstd", "configuration": {"level": 1, "checksum": False}},
            {"name": "crc32c"},
        ],
        "attributes": {"description": description},
    }
