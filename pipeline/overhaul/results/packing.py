"""A run's result as JSON data and back, with nothing lost.

Unpacking imports nothing, and builds only the classes that a `Result` is declared to hold.
"""

from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from functools import cache
from pathlib import Path
from typing import Any, get_args, get_type_hints

import numpy as np

from overhaul.locations import is_remote
from overhaul.results import Result

_CONTAINERS: dict[str, Any] = {"list": list, "tuple": tuple, "dict": dict}


def packed(value: Any) -> Any:
    """Each list starts with the kind of thing that it stands for. A path keeps only its name."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, bool | int | float | str | None):
        return value
    if isinstance(value, np.ndarray):
        return ["array", value.tolist()]
    if isinstance(value, Path) or is_remote(value):
        return ["file", value.name]
    for name, container in _CONTAINERS.items():
        if isinstance(value, container):
            return [name, *map(packed, value.items() if container is dict else value)]
    if _classes().get(name := type(value).__name__) is not type(value):
        raise TypeError(f"{name} is not declared as a part of a result")
    return [name, {field.name: packed(getattr(value, field.name)) for field in fields(value)}]


def unpacked(content: Any, folder: Path) -> Result:
    """With its files in the folder. Garbled content raises a built-in error."""

    def built(part: Any) -> Any:
        match part:
            case ["array", values]:
                return np.array(values)
            case ["file", name]:
                return (folder / "any").with_name(name)  # which refuses one that leads elsewhere
            case [container, *items] if container in _CONTAINERS:
                return _CONTAINERS[container](map(built, items))
            case [name, own]:
                return _classes()[name](**{key: built(value) for key, value in own.items()})
        return part

    if not isinstance(result := built(content), Result):
        raise TypeError("not a result")
    return result


@cache
def _classes() -> dict[str, Any]:
    def within(hint: Any) -> Iterator[Any]:
        is_class = isinstance(hint, type) and is_dataclass(hint)
        yield from [hint] * is_class
        for inner in get_type_hints(hint).values() if is_class else get_args(hint):
            yield from within(inner)

    return {kind.__name__: kind for kind in within(Result)}
