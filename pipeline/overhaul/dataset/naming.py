"""What a dataset is called, and how its physics differs from that of its neighbours.

Stored datasets are found by their fingerprint, so the way it is computed must never change.
"""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from overhaul.locations import entries_of, reaching

ROOT_DOCUMENT = "zarr.json"
RESERVED_NAMES = frozenset(
    {"point", "measure", "unit", "estimate", "standard_error", "replications"}
    | {"cell", "cell_point", "cell_seed", "cell_stream", "cell_batch", "cell_replications"}
    | {"cell_sum", "counter", "curve", "curve_at", "history", "history_value"}
)
"""The dataset's own arrays and dimensions, which a variable cannot be named after."""

_DIGITS = 12
_MOST_KEYS_NAMED = 5
_ABSENT = object()


def fingerprint(physics: Mapping[str, Any]) -> str:
    """Twelve hex digits that depend on the content of a JSON-like mapping, not on its key order."""
    return hashlib.sha256(_text(canonical(physics)).encode()).hexdigest()[:_DIGITS]


def dataset_path(out: Path, physics: Mapping[str, Any]) -> Path:
    """Named by its fingerprint, unless the model has a dataset there under another."""
    path = out / f"{fingerprint(physics)}.zarr"
    if _exists(path):
        return path
    twins = (other for other, stored in _neighbours(out) if not differences(stored, physics))
    return next(twins, path)


def is_dataset(path: Path) -> bool:
    """Even a damaged one. A folder of results may have a name that ends in .zarr too."""
    with reaching(path):
        return (path / ROOT_DOCUMENT).exists() or (path / "cell_sum").exists()


def datasets_in(folder: Path) -> list[Path]:
    return [path for path in entries_of(folder) if path.name.endswith(".zarr") and is_dataset(path)]


def changed_keys(out: Path, physics: Mapping[str, Any]) -> list[str] | None:
    """The dotted keys in which physics differs from the most similar dataset in out.

    None if physics has its dataset already, or if there is none to compare with.
    """
    if _exists(out / f"{fingerprint(physics)}.zarr"):
        return None
    return nearest_keys([stored for _, stored in _neighbours(out)], physics) or None


def nearest_keys(others: Sequence[Mapping[str, Any]], physics: Mapping[str, Any]) -> list[str]:
    comparisons = [differences(other, physics) for other in others]
    return list(min(comparisons, key=lambda changes: sum(changes.values()), default=()))


def differences(old: Mapping[str, Any], new: Mapping[str, Any]) -> dict[str, int]:
    """Each dotted key that differs, with the number of values under it.

    Whether a variable is real or an integer changes no sum, so it is no difference.
    """
    old, new = _model(old), _model(new)
    return {} if _text(old) == _text(new) else dict(_differences(old, new, ()))


def listed(keys: Sequence[str]) -> str:
    return ", ".join(keys[:_MOST_KEYS_NAMED]) + (", ..." if len(keys) > _MOST_KEYS_NAMED else "")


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


def _model(physics: Mapping[str, Any]) -> dict[str, Any]:
    model: dict[str, Any] = canonical(physics)
    if isinstance(kinds := model.get("variables"), dict):
        model["variables"] = {n: "real" if kind == "integer" else kind for n, kind in kinds.items()}
    return model


def _exists(path: Path) -> bool:
    """True where that cannot be told, since opening it will say why."""
    try:
        with reaching(path):
            return path.exists()
    except OSError:
        return True


def _neighbours(out: Path) -> Iterator[tuple[Path, dict[str, Any]]]:
    """The datasets in a folder that can be read, each with its physics."""
    datasets = []
    with suppress(OSError):
        datasets = datasets_in(out)
    for dataset in datasets:
        physics = None
        with suppress(OSError, ValueError, KeyError, TypeError), reaching(dataset):
            physics = json.loads((dataset / ROOT_DOCUMENT).read_bytes())["attributes"]["physics"]
        if isinstance(physics, dict):
            yield dataset, physics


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
