"""The engine's tables while they are being filled in for one point."""

import hashlib
from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from overhaul.engine import layout
from overhaul.model.ledger import Ledger
from overhaul.model.model import Model
from overhaul.model.state import steps_of
from overhaul.space import Point
from overhaul.study.expressions import Node
from overhaul.study.scope import at_key

Fields = dict[str, Any]


@dataclass
class Labels:
    """The names behind the engine's row numbers, for traces and messages."""

    units: list[str] = field(default_factory=list)
    components: list[str] = field(default_factory=list)
    tasks: list[str] = field(default_factory=list)
    task_components: list[int] = field(default_factory=list)
    """Whose each task is. The jobs come after these."""
    rules: list[str] = field(default_factory=list)
    """Shocks are among them."""
    phases: list[str] = field(default_factory=list)
    resources: list[str] = field(default_factory=list)
    """The pools, and then the crews."""
    formulas: dict[int, str] = field(default_factory=dict)


class Draft:
    def __init__(self, model: Model, ledger: Ledger, point: Point) -> None:
        self.model, self.ledger, self.point = model, ledger, point
        self.rows: dict[str, list[Fields]] = {table: [] for table in layout.TABLES}
        self.labels = Labels(components=sorted(model.system.components))
        self.components = {name: index for index, name in enumerate(self.labels.components)}
        pools, crews = sorted(model.system.spares), sorted(model.system.crews)
        self.labels.resources = pools + crews
        self.resources = {name: row for names in (pools, crews) for row, name in enumerate(names)}
        """Each one's row in its own table."""
        self.units: dict[str, range] = {}
        self.first_units: dict[str, int] = {}
        self.tasks: dict[tuple[int, str], int] = {}
        """By unit and name. A job belongs to the unit NONE."""
        self.tops: list[int] = []
        """The gate of each structure."""
        self._formulas: dict[str, int] = {}

    def continued_at(self, point: Point) -> "Draft":
        """A copy to go on with, at a point that agrees with this one on all that is filled in."""
        other = copy(self)
        other.point, other._formulas = point, dict(self._formulas)
        other.rows = {table: [row.copy() for row in rows] for table, rows in self.rows.items()}
        other.labels = Labels(**{name: copy(names) for name, names in vars(self.labels).items()})
        return other

    def add(self, table: str, **fields: Any) -> int:
        self.rows[table].append(fields)
        return len(self.rows[table]) - 1

    def add_run(self, table: str, what: str, rows: Iterable[Fields]) -> Fields:
        """Append rows, and return the `first_` and `last_` fields that point to them."""
        first = len(self.rows[table])
        self.rows[table].extend(rows)
        return {f"first_{what}": first, f"last_{what}": len(self.rows[table])}

    def add_links(self, what: str, indices: Iterable[int]) -> Fields:
        return self.add_run("links", what, ({"value": index} for index in indices))

    def add_times(self, times: Iterable[float]) -> Fields:
        return self.add_run("times", "time", ({"value": time} for time in times))

    def add_formula(self, node: Node, key: str, identity: str = "", as_known: bool = False) -> int:
        """The formula's first step. The copies of a component share one."""
        if (identity := identity or key) not in self._formulas:
            self._formulas[identity] = first = len(self.rows["steps"])
            self.labels.formulas[first] = key
            with at_key(key):
                steps = list(
                    steps_of(
                        node,
                        self.point,
                        self.components | self.resources,
                        self.first_units,
                        as_known,
                    )
                )
            for code, index, value in steps:
                self.add("steps", code=code, index=index, value=value)
            self.add("steps", code=layout.END)
        return self._formulas[identity]

    def units_of(self, components: Iterable[str]) -> list[int]:
        return [unit for name in components for unit in self.units[name]]


def stream(*name: object) -> tuple[int, int, int]:
    """The stream of an owner and a purpose. Stored results rest on this hash."""
    digest = hashlib.blake2b("\0".join(map(str, name)).encode(), digest_size=8).digest()
    return int.from_bytes(digest, "little"), 0, 0


def as_array(rows: list[Fields], record: np.dtype) -> NDArray[Any]:
    """Fields that a row leaves out are zero."""
    table = np.zeros(len(rows), record)
    for name in set().union(*rows):
        column = table[name]
        zero = column.item(0)
        column[:] = [row.get(name, zero) for row in rows]
    return table
