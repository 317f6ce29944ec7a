"""The points of a dataset, and their numbers.

One dataset serves a variable whether a study takes it as real or as an integer.
"""

import itertools
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from overhaul.dataset import schema
from overhaul.dataset.archive import Archive
from overhaul.dataset.chunks import Bands, DamagedDatasetError
from overhaul.dataset.layout import Layout
from overhaul.errors import StudyError
from overhaul.space import Point, Value

Place = tuple[Value, ...]
"""A point's values, in the order of the layout."""


class Points:
    def __init__(self, archive: Archive, layout: Layout) -> None:
        self._archive, self._kinds = archive, dict(layout.variables)
        stored = archive.attrs["variable_kinds"]
        self._mixed = [name for name, kind in self._kinds.items() if kind != stored[name]]
        self.place = replace(
            layout, variables=self._kinds | dict.fromkeys(self._mixed, "real")
        ).coordinates
        columns = [archive.read(name).tolist() for name in self._kinds]
        rows = zip(archive.read("point").tolist(), *columns, strict=True)
        self._numbers: dict[Place, int] = {row[1:]: row[0] for row in rows}
        if len(self._numbers) < archive.rows("point"):
            raise DamagedDatasetError(archive.folder.name, "point", "holds a point twice", False)

    def __len__(self) -> int:
        return len(self._numbers)

    def number(self, point: Point) -> int:
        """-1 for a point that is not there."""
        return self._numbers.get(self.place(point), -1)

    def add(self, place: Place) -> int:
        return self._numbers.setdefault(place, len(self._numbers))

    def point_at(self, place: Place) -> Point:
        point = dict(zip(self._kinds, place, strict=True))
        for name in self._mixed:
            value = float(point[name])
            is_whole = self._kinds[name] == "integer" and value.is_integer()
            point[name] = int(value) if is_whole else value
        return point

    def all(self) -> list[Point]:
        return list(map(self.point_at, self._numbers))

    def unstored(self) -> dict[str, NDArray[Any]]:
        """The rows that the next commit adds."""
        stored = self._archive.rows("point")
        if stored == len(self):
            return {}
        places = list(itertools.islice(self._numbers, stored, None))
        columns = zip(self._kinds, np.array(places, dtype=object).T, strict=True)
        return {"point": np.arange(stored, len(self)), **dict(columns)}


def widen(archive: Archive, layout: Layout) -> None:
    """Store as real each variable that was an integer so far, and is not one in the layout."""
    for name, kind in layout.variables.items():
        kinds = archive.attrs["variable_kinds"]
        if (kinds[name], kind) != ("integer", "real"):
            continue
        values, array = archive.read(name), schema.widened(archive.arrays[name])
        if values.astype(float).tolist() != values.tolist():
            cause = "its stored integers are too large for a real variable; use another --out"
            raise StudyError(cause, f"variables.{name}")
        Bands(archive.folder, name, array).write(0, values)
        archive.commit({name: array}, {"variable_kinds": kinds | {name: "real"}})
        for copy in ("c", schema.SPARE):
            archive.folder.remove(f"{name}/{copy}")
