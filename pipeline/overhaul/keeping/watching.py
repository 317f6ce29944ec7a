"""Looking at a run from outside, which never disturbs it, and clearing a dead run's lock."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, get_args

import numpy as np

from overhaul.dataset.archive import Archive
from overhaul.dataset.chunks import DamagedDatasetError
from overhaul.dataset.failures import failures_in
from overhaul.dataset.folder import Folder, folder_at
from overhaul.dataset.mending import damage_in
from overhaul.dataset.naming import differences, listed
from overhaul.dataset.presence import Sign, last_sign
from overhaul.errors import StudyError
from overhaul.keeping.labels import labels_of, settings_of
from overhaul.keeping.locating import Found, Target, absence_of, datasets_at, find, joined
from overhaul.locations import Place, is_remote
from overhaul.results.stored import Activity, DatasetStatus, State, Status, Unlocked

_MOST_VALUES_CHECKED = 2**26
_PROGRESS = ("stage", "done", "total", "seconds_left", "workers", "note")


def status(
    target: Target = None,
    overrides: Sequence[str] = (),
    *,
    at: Mapping[str, Any] | None = None,
    out: Place | None = None,
) -> Status:
    """How far a live or stopped run has got. The target is a study, a folder or a dataset."""
    warnings: list[str] = []
    founds = joined(find(target, overrides, at, out, _has_writer), lambda found: found.path)
    looks = [_look(found, warnings) for found in founds]
    labels = labels_of([attrs for _, attrs in looks])
    datasets = [
        replace(each, label=each.label or label)
        for (each, _), label in zip(looks, labels, strict=True)
    ]
    if any(each.state == "running" for each in datasets):
        datasets = list(map(_in_a_live_comparison, datasets))
    return Status(
        state=min((each.state for each in datasets), key=get_args(State).index),
        points=sum(each.points for each in datasets),
        replications=sum(each.replications for each in datasets),
        datasets=datasets,
        warnings=warnings,
    )


def unlock(
    target: Target = None,
    overrides: Sequence[str] = (),
    *,
    at: Mapping[str, Any] | None = None,
    out: Place | None = None,
) -> Unlocked:
    """Clear the lock that a dead run left behind a URL. A local lock ends with its run."""
    from overhaul.stages.baseline import FOLDER as BASELINE

    paths = [found.path for found in find(target, overrides, at, out, _has_lock)]
    for place in dict.fromkeys(path.parent / BASELINE for path in paths):
        paths += datasets_at(place, may_be_empty=True, awaited=_has_lock)
    cleared = []
    for folder in map(folder_at, paths):
        with folder.explaining("unlock", StudyError):
            if (is_remote(folder.path) or folder.exists()) and folder.clear_lock():
                cleared.append(folder.path)
    return Unlocked(cleared=cleared)


def _has_writer(path: Path) -> bool:
    return bool((sign := last_sign(folder_at(path))) and sign.is_alive)


def _has_lock(path: Path) -> bool:
    """A run that was killed early has left one, but no dataset."""
    return folder_at(path).beside("lock").exists()


def _in_a_live_comparison(seen: DatasetStatus) -> DatasetStatus:
    """Only a comparison leaves a dataset in good order but unfinished: it will come back to it."""
    is_waiting = seen.state == "stopped" and seen.activity is None
    return replace(seen, state="running") if is_waiting else seen


def _look(found: Found, warnings: list[str]) -> tuple[DatasetStatus, dict[str, Any]]:
    folder = folder_at(found.path)
    sign = last_sign(folder)
    seen = DatasetStatus(
        name=found.problem.study.name if found.problem else "",
        label=found.label,
        path=found.path,
        state="not started",
        points=0,
        replications=0,
        seeds=[],
        activity=_activity(sign) if sign else None,
        optimum=None,
        failures=[],
        damage=[],
    )
    with folder.explaining("read", StudyError):
        if not folder.exists():
            if sign and sign.is_alive:
                return replace(seen, state="running"), {}
            warnings.append(absence_of(found))
            return seen, {}
        try:
            archive = Archive.load(folder)
        except DamagedDatasetError as damage:
            return replace(seen, state="damaged", damage=[f"{damage.key} {damage.fault}"]), {}
        # A run may have begun meanwhile, and only the later look can tell that it has ended.
        if (later := last_sign(folder)) and later.is_alive:
            sign, seen = later, replace(seen, activity=_activity(later))
        is_live = bool(sign and sign.is_alive)
        seen = _counted(seen, archive, [] if is_live else _damage(folder, archive, warnings))
    if found.problem and not found.label and "study" in archive.attrs:
        from overhaul.stages.provenance import recipe

        changes = differences(settings_of(archive.attrs), settings_of(recipe(found.problem)))
        if changes:
            warnings.append(f"the last run there had other settings: {listed(list(changes))}")
    ended: State = "stopped" if seen.optimum is None or sign else "finished"
    state: State = "running" if is_live else "damaged" if seen.damage else ended
    return replace(seen, state=state), archive.attrs


def _damage(folder: Folder, archive: Archive, warnings: list[str]) -> list[str]:
    if sum(math.prod(array["shape"]) for array in archive.arrays.values()) > _MOST_VALUES_CHECKED:
        warnings.append(f"{folder.name} is too large to check for damage here; 'run' checks it")
        return []
    return [f"{damage.key} {damage.fault}" for _, _, damage in damage_in(archive)]


def _counted(seen: DatasetStatus, archive: Archive, damage: list[str]) -> DatasetStatus:
    attrs = archive.attrs
    seen = replace(
        seen,
        name=attrs.get("study", {}).get("name", seen.name),
        points=archive.rows("point"),
        optimum=attrs.get("optimum"),
        failures=failures_in(attrs),
        damage=damage,
    )
    try:
        replications = int(archive.read("cell_replications").sum())
        seeds = np.unique(archive.read("cell_seed")).tolist()
    except DamagedDatasetError as error:
        return replace(seen, damage=damage or [f"{error.key} {error.fault}"])
    return replace(seen, replications=replications, seeds=seeds)


def _activity(sign: Sign) -> Activity:
    started, heard = (
        datetime.fromtimestamp(time, UTC).isoformat(timespec="seconds")
        for time in (sign.started, sign.heard)
    )
    progress: dict[str, Any] = {key: sign.progress.get(key) for key in _PROGRESS}
    return Activity(host=sign.host, pid=sign.pid, started=started, heard=heard, **progress)
