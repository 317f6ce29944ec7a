"""What the verbs on stored results return."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from overhaul.dataset.failures import Failure
from overhaul.results import plain
from overhaul.results.shown import Shown
from overhaul.space import Point

if TYPE_CHECKING:
    import xarray

State = Literal["running", "damaged", "stopped", "not started", "finished"]


@dataclass(frozen=True, kw_only=True)
class Activity:
    """What a run that is alive, or was cut short, last told of itself."""

    host: str
    pid: int
    started: str
    """In ISO 8601, as is `heard`."""
    heard: str
    stage: str | None
    done: int | None
    """Replications, out of the stage's `total`."""
    total: int | None
    seconds_left: float | None
    workers: int | None
    note: str | None


@dataclass(frozen=True, kw_only=True)
class DatasetStatus:
    name: str
    """Of the study that last ran on it."""
    label: str
    """What tells it from the others."""
    path: Path
    state: State
    points: int
    replications: int
    seeds: list[int]
    activity: Activity | None
    optimum: Point | None
    """That of the last run, if it finished."""
    failures: list[Failure]
    damage: list[str]


@dataclass(frozen=True, kw_only=True)
class Status(Shown):
    """How far runs have got. The counts are of what is safely stored, over all datasets."""

    state: State
    """The first of running, damaged, stopped, not started and finished that any dataset is in."""
    points: int
    replications: int
    datasets: list[DatasetStatus]
    warnings: list[str]

    def as_dict(self) -> dict[str, Any]:
        return dict(plain(self))


@dataclass(frozen=True, kw_only=True)
class Unlocked(Shown):
    cleared: list[Path]
    """The datasets that had a lock left."""

    def as_dict(self) -> dict[str, Any]:
        return dict(plain(self))


@dataclass(frozen=True, kw_only=True)
class Exported(Shown):
    """A table that was written, with a row for each point."""

    path: Path
    format: str
    points: int
    variables: list[str]
    measures: list[str]
    datasets: list[Path]
    warnings: list[str]

    def as_dict(self) -> dict[str, Any]:
        return dict(plain(self))


@dataclass(frozen=True, kw_only=True)
class Tally:
    added: int
    total: int


@dataclass(frozen=True, kw_only=True)
class Merged(Shown):
    datasets: list[Path]
    """Those merged into: one, unless the folders have several models in common."""
    points: Tally
    replications: Tally
    duplicates: int
    """Replications of the sources that were there already."""
    warnings: list[str]

    @cached_property
    def dataset(self) -> "xarray.Dataset":
        """The first of them."""
        from overhaul.dataset.store import open_dataset

        return open_dataset(self.datasets[0])

    def as_dict(self) -> dict[str, Any]:
        return dict(plain(self)) | {"dataset": str(self.datasets[0])}
