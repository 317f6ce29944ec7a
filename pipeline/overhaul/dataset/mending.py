"""Finding damage, and undoing it.

A label, or the root document, comes back from its spare copy. Sums are simulated again, which the
labels make possible, and the table is published again. Only where a label and its spare are both
gone is anything dropped: the cells from that row on.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from overhaul.dataset.archive import Archive
from overhaul.dataset.cells import Series
from overhaul.dataset.chunks import DamagedDatasetError
from overhaul.dataset.folder import Folder
from overhaul.dataset.layout import Layout
from overhaul.dataset.schema import CELL_LABELS, SUMS, is_label
from overhaul.dataset.table import remove_results
from overhaul.space import Array

DAMAGED = "the dataset was damaged"
_MOST_NAMED = 10


@dataclass(frozen=True)
class Loss:
    """One band of sums or of histories."""

    array: str
    rows: range
    stretches: list[tuple[Series, range]]
    """The batches that it held, in stored order."""
    surplus: int
    """How many of their histories lie before it."""

    @property
    def is_of_histories(self) -> bool:
        return self.array == "history_value"

    def restore(self, archive: Archive, values: Array) -> None:
        rows = values[self.surplus : self.surplus + len(self.rows)]
        if len(rows) != len(self.rows):
            raise ValueError(f"{len(rows)} rows cannot restore {len(self.rows)}")
        archive.bands(self.array).write(self.rows.start, rows)


@dataclass
class Repairs:
    losses: list[Loss] = field(default_factory=list)
    _found: dict[str, list[str]] = field(default_factory=dict)

    def note(self, damage: DamagedDatasetError, remedy: str) -> None:
        self._found.setdefault(remedy, []).append(f"{damage.key} {damage.fault}")

    @property
    def warnings(self) -> list[str]:
        return [f"{DAMAGED}: {named(x)}; {done}" for done, x in self._found.items()]


def named(faults: list[str]) -> str:
    more = f", and {len(faults) - _MOST_NAMED:,} more chunks" * (len(faults) > _MOST_NAMED)
    return ", ".join(faults[:_MOST_NAMED]) + more


def damage_in(archive: Archive) -> Iterator[tuple[str, int, DamagedDatasetError]]:
    """Each chunk that cannot be read, after its array and band."""
    for name in archive.own_arrays:
        for band, damage in archive.bands(name).damage(archive.rows(name)):
            yield name, band, damage


def load_to_mend(folder: Folder) -> tuple[Archive, Repairs]:
    repairs = Repairs()
    try:
        return Archive.load(folder), repairs
    except DamagedDatasetError as damage:
        if (spare := Archive.load_spare(folder)) is None:
            raise
        repairs.note(damage, "restored from its spare copy")
        return spare, repairs


def mend(archive: Archive, layout: Layout, repairs: Repairs) -> None:
    """All that needs no simulation. The rest is entered as losses."""
    labels = [name for name in archive.own_arrays if is_label(name, archive.arrays[name])]
    sound = {name: archive.rows(name) for name in labels}
    beyond_repair, lost_sums = [], []
    for name, band, damage in list(damage_in(archive)):
        bands = archive.bands(name)
        if name in SUMS:
            lost_sums.append((name, band * bands.height, damage))
        elif name not in labels:
            repairs.note(damage, "recomputed from the stored sums")
        elif bands.restore_from_spare(band, archive.rows(name)):
            repairs.note(damage, "restored from its spare copy")
        else:
            sound[name] = min(sound[name], band * bands.height)
            beyond_repair.append(damage)
    if beyond_repair:
        dropped = _cut(archive, layout, sound)
        for damage in beyond_repair:
            remedy = f"{dropped:,} batches were dropped, and are recomputed as runs need them"
            repairs.note(damage, remedy)
    for name in labels:
        archive.bands(name).renew_spares(archive.rows(name))
    for _, _, damage in lost_sums:
        repairs.note(damage, "recomputed by simulation")
    tops = dict.fromkeys((name, top) for name, top, _ in lost_sums if top < archive.rows(name))
    repairs.losses = [_loss(archive, name, top) for name, top in tops]


def _cut(archive: Archive, layout: Layout, sound: dict[str, int]) -> int:
    """Go back to an earlier commit, as it were: the longest start whose labels are all sound."""
    has_counters = sound["counter"] == archive.rows("counter")
    points = min(sound[name] for name in ("point", *layout.variables))
    cells = min(sound[name] for name in CELL_LABELS) if has_counters else 0
    owners = archive.bands("cell_point").read(0, cells)
    cells = int(np.append(np.flatnonzero(owners >= points), cells)[0])
    kept = int(archive.bands("cell_replications").read(0, cells).sum())
    dropped = archive.rows("cell_point") - cells
    remove_results(archive)
    lengths = {"point": int(owners[:cells].max(initial=-1)) + 1, "cell": cells, "history": kept}
    archive.commit(archive.resized(lengths))
    if not has_counters:
        archive.bands("counter").write(0, np.array(layout.counters, dtype=object))
    return dropped


def _loss(archive: Archive, name: str, top: int) -> Loss:
    rows = range(top, min(top + archive.bands(name).height, archive.rows(name)))
    first, stop, surplus = rows.start, rows.stop, 0
    if name == "history_value":
        starts = np.cumsum(np.append(0, archive.read("cell_replications")))
        first = int(np.searchsorted(starts, rows.start, side="right")) - 1
        stop, surplus = int(np.searchsorted(starts, rows.stop)), rows.start - int(starts[first])
    stretches: list[tuple[Series, range]] = []
    columns = (archive.bands(label).read(first, stop).tolist() for label in CELL_LABELS[:4])
    for point, seed, stream, batch in zip(*columns, strict=True):
        series, start = (point, seed, stream), batch
        if stretches and stretches[-1][0] == series:
            start = stretches.pop()[1].start
        stretches.append((series, range(start, batch + 1)))
    return Loss(name, rows, stretches, surplus)
