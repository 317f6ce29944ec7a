"""What a dataset is called, and how its physics differs from that of its neighbours.

Stored datasets are found by their fingerprint, so the way it is computed must never change.
"""

import hashlib
import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from overhaul.locations import reaching

ROOT_DOCUMENT = "zarr.json"
RESERVED_NAMES = frozenset(
    {"point", "measure", "unit", "estimate", "standard_error", "replications"}
    | {"cell", "cell_point", "cell_seed", "cell_stream", "cell_batch", "cell_replications"}
    | {"cell_sum", "counter", "curve", "curve_at", "history", "history_value"}
)
"""The dataset's own arrays and dimensions, which a variable cannot be named after."""

_DIGITS = 12
_ABSENT = object()


def fingerprint(physics: Mapping[str, Any]) -> str:
    """Twelve hex digits that depend on the content of a JSON-like mapping, not on its key order."""
    return hashlib.sha256(_text(canonical(physics)).encode()).hexdigest()[:_DIGITS]


def dataset_path(out: Path, physics: Mapping[str, Any]) -> Path:
    return out / f"{fingerprint(physics)}.zarr"


def changed_keys(out: Path, physics: Mapping[str, Any]) -> list[str] | None:
    """The dotted keys in which physics differs from the most similar dataset in out.

    None if physics has its dataset already, or if there is none to compare with.
    """
    try:
        with reaching(out):
            if dataset_path(out, physics).exists():
                return None
            neighbours = sorted(out.glob("*.zarr"))
    except OSError:
        return None
    wanted = canonical(physics)
    comparisons = [
        dict(_differences(stored, wanted, ()))
        for stored in map(_stored_physics, neighbours)
        if isinstance(stored, dict)
    ]
    if not comparisons:
        return None
    return list(min(comparisons, key=lambda changes: sum(changes.values())))


def canonical(value: Any) -> Any:
    """Plain JSON data with sorted keys, in which 100.0 and 100 are one number."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): canonical(value[key]) for key in sorted(value, key=str)}
    if isinstance(value, list | tuple):
        return [canonical(item) for item in value]
    if isinstance(value, float) and value.is_integer() and abs(value) <= 2**53:
        return int(value)
    return value


def _text(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"))


def _stored_physics(dataset: Path) -> object:
    try:
        with reaching(dataset):
            return json.loads((dataset / ROOT_DOCUMENT).read_bytes())["attributes"]["physics"]
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _differences(old: Any, new: Any, key: tuple[str, ...]) -> Iterator[tuple[str, int]]:
    """Each key that differs, with the number of values under it."""
    if isinstance(old, dict) and isinstance(new, dict):
        for name in sorted(old.keys() | new.keys()):
            yield from _differences(old.get(name, _ABSENT), new.get(name, _ABSENT), (*key, name))
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for position, (before, after) in enumerate(zip(old, new, strict=True)):
            yield from _differences(before, after, (*key, str(position)))
    elif old is _ABSENT or new is _ABSENT or _text(old) != _text(new):
        yield ".".join(key), max(_size(old), _size(new), 1)


def _size(value: Any) -> int:
    if isinstance(value, dict):
        return sum(map(_size, value.values()))
    return sum(map(_size, value)) if isinstance(value, list) else 1
