"""The rows that are exported: each point of one or more datasets, with its results."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from overhaul.dataset.chunks import DamagedDatasetError
from overhaul.dataset.store import Store
from overhaul.dataset.table import Table
from overhaul.keeping import pricing
from overhaul.keeping.labels import labels_of
from overhaul.keeping.locating import Found, joined
from overhaul.optimise.asking import key_of
from overhaul.space import Array, Point, Value
from overhaul.stages.formulas import Formulas
from overhaul.stages.storing import table_of


@dataclass(frozen=True)
class Column:
    name: str
    values: Sequence[Value | None] | Array
    """All text or all numbers, with None where a row has none."""
    unit: str = ""


@dataclass(frozen=True)
class Sheet:
    labels: list[Column]
    """What says which point a row is."""
    variables: list[str]
    table: Table
    notes: list[Column]
    attributes: list[dict[str, Any]]
    """Of each dataset."""

    def columns(self) -> list[Column]:
        """Flat, each under a name of its own."""
        table = self.table
        columns = [*self.labels, Column("replications", table.replications.tolist())]
        for index, (name, unit) in enumerate(zip(table.measures, table.units, strict=True)):
            columns.append(Column(name, table.estimates[:, index], unit))
            columns.append(Column(f"{name}_se", table.errors[:, index], unit))
        taken: set[str] = set()
        return [Column(_free(c.name, taken), c.values, c.unit) for c in [*columns, *self.notes]]


def sheet_of(sources: Sequence[Found], warnings: list[str]) -> Sheet:
    opened = {path: Store.reading(path) for path in dict.fromkeys(x.path for x in sources)}

    def asked(found: Found) -> Formulas | None:
        return pricing.of_study(found.problem, opened[found.path]) if found.problem else None

    # Alternatives that differ in a price have the same points, but rows of their own.
    sources = joined(sources, lambda x: (x.path, (own := asked(x)) and own.encoded()))
    stores = [opened[found.path] for found in sources]
    for store in opened.values():
        store.check()
    last = {path: pricing.of_last_run(store) for path, store in opened.items()}
    tables = [_table(opened[x.path], x, asked(x), last[x.path], warnings) for x in sources]
    attributes = [store.attrs for store in stores]
    points: list[Point] = []
    numbers: list[int | None] = []
    errors: list[str | None] = []
    counts: list[int] = []
    for store in stores:
        own, its_errors = _points_and_errors(store)
        points, errors = points + own, errors + its_errors
        stored = len(tables[len(counts)].replications)
        numbers += [*range(stored), *[None] * (len(own) - stored)]
        counts.append(len(own))
    units = {name: unit for store in stores for name, unit in store.variable_units.items()}
    variables = list({name: None for store in stores for name in store.layout.variables})
    taken = {"point", *variables}
    labels = [Column("point", numbers)]
    if len(stores) > 1:
        pairs = zip(sources, labels_of(attributes), attributes, strict=True)
        called = [x.label or label or a.get("study", {}).get("name", "") for x, label, a in pairs]
        names = [found.path.name for found in sources]
        labels[:0] = [
            Column(_free(name, taken), np.repeat(texts, counts).tolist())
            for name, texts in (("dataset", names), ("label", called))
        ]
    labels += [Column(name, _of_one_kind(points, name), units.get(name, "")) for name in variables]
    notes = [Column(_free("error", taken), errors)] if any(errors) else []
    return Sheet(labels, variables, _stacked(tables, counts), notes, attributes)


def _table(
    store: Store, found: Found, asked: Formulas | None, last: Formulas | None, warnings: list[str]
) -> Table:
    """The published one if it is the one wanted and sound, else one worked out from the cells."""
    formulas = asked or last
    if store.attrs.get("optimum") is None:
        warnings.append(f"the last run on {found.path.name} has not finished")
    is_as_run = asked is None or (last is not None and asked.encoded() == last.encoded())
    if last and not is_as_run and not found.label:
        warnings.append("the last run there had other prices or outputs; these are the study's")
    if formulas is None or (store.is_published and is_as_run):
        try:
            table = store.table()
        except DamagedDatasetError as damage:
            if formulas is None:
                raise
            warnings.append(f"{damage.key} {damage.fault}, so it was recomputed from the sums")
        else:
            if blank := int((table.replications == 0).sum()):
                warnings.append(f"{blank:,} points have no results yet; 'run' works them out")
            return table
    return table_of(store, formulas)


def _points_and_errors(store: Store) -> tuple[list[Point], list[str | None]]:
    """Those that failed before their first batch come last."""
    failed = {key_of(failure.point): failure for failure in store.failures}
    points = store.points
    found = [failed.pop(key_of(point), None) if failed else None for point in points]
    errors = [failure.error if failure else None for failure in [*found, *failed.values()]]
    return [*points, *(failure.point for failure in failed.values())], errors


def _of_one_kind(points: list[Point], name: str) -> list[Value | None]:
    values = [point.get(name) for point in points]
    if any(isinstance(value, str) for value in values):
        return [None if value is None else str(value) for value in values]
    return values


def _stacked(tables: list[Table], counts: list[int]) -> Table:
    about = {
        name: (unit, place)
        for table in tables
        for name, unit, place in zip(
            table.measures, table.units, table.places or [None] * len(table.measures), strict=True
        )
    }
    columns = {name: column for column, name in enumerate(about)}
    estimates, errors = np.full((2, sum(counts), len(about)), np.nan)
    replications, top = np.zeros(sum(counts), np.int64), 0
    for table, count in zip(tables, counts, strict=True):
        rows, own = slice(top, top + len(table.replications)), [columns[n] for n in table.measures]
        estimates[rows, own], errors[rows, own] = table.estimates, table.errors
        replications[rows] = table.replications
        top += count
    units, places = [unit for unit, _ in about.values()], [place for _, place in about.values()]
    return Table(list(about), units, estimates, errors, replications, places)


def _free(name: str, taken: set[str]) -> str:
    while name in taken:
        name += "_"
    taken.add(name)
    return name
