"""What stays fixed for the life of a dataset: its variables, its counters and its physics."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from overhaul.dataset.naming import RESERVED_NAMES
from overhaul.errors import StudyError
from overhaul.space import Point, Value

KINDS = ("real", "integer", "text")


@dataclass(frozen=True)
class Layout:
    """The order of variables and counters is the caller's; a dataset matches them by name."""

    variables: Mapping[str, str]
    """The kind of each variable: real, integer or text."""
    counters: tuple[str, ...]
    """The names of the things that are summed over each batch."""
    physics: Mapping[str, Any]
    """All that decides the sums at a given point and seed, as JSON-like data."""

    def __post_init__(self) -> None:
        for name, kind in self.variables.items():
            if name in RESERVED_NAMES:
                raise StudyError("the dataset uses this name itself", f"variables.{name}")
            if not name.isidentifier():
                raise StudyError("a name is letters, digits and underscores", f"variables.{name}")
            if kind not in KINDS:
                raise ValueError(f"the kind of {name} must be one of {KINDS}, not {kind!r}")
        if not self.counters or len(set(self.counters)) < len(self.counters):
            raise ValueError("a dataset needs one or more counters, each with a name of its own")

    @property
    def keeps_histories(self) -> bool:
        return bool(self.physics.get("histories"))

    def coordinates(self, point: Point) -> tuple[Value, ...]:
        """A point's values as they are stored, so that it equals itself when read back."""
        if point.keys() != self.variables.keys():
            raise ValueError(f"a point must set {list(self.variables)}, not {list(point)}")
        return tuple([_stored(name, kind, point[name]) for name, kind in self.variables.items()])


def _stored(name: str, kind: str, value: Value) -> Value:
    if kind == "text":
        return str(value)
    if kind == "real" and not math.isnan(float(value)):
        return float(value) + 0.0
    if kind == "integer" and abs(float(value)) < 2**63 and int(value) == value:
        return int(value)
    raise StudyError(f"{value!r} cannot be stored as a 64-bit {kind} value", f"variables.{name}")
