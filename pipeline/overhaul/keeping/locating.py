"""From what a user points at, be it a study, a folder or a dataset, to the datasets meant."""

import os
import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from overhaul.dataset.naming import dataset_path, datasets_in, is_dataset
from overhaul.errors import StudyError
from overhaul.locations import Place, entries_of, is_remote, is_url, located, reaching

if TYPE_CHECKING:
    from overhaul.problem.problem import Problem

Target = Place | Mapping[str, Any] | None
Awaited = Callable[[Path], bool]
"""Whether to count a dataset that has a lock, though it may not exist yet."""
_DEFAULT_FOLDER = "results"
_LOCK = re.compile(r"\.(.+\.zarr)\.lock")


@dataclass(frozen=True)
class Found:
    path: Path
    """Of a dataset. A study's may not exist yet."""
    label: str = ""
    """Of its alternative, where the study is swept."""
    problem: "Problem | None" = None


def find(
    target: Target,
    overrides: Sequence[str],
    at: Mapping[str, Any] | None,
    out: Place | None,
    awaited: Awaited | None = None,
) -> list[Found]:
    """One or more. The alternatives of a swept study may share a dataset."""
    if not isinstance(target, str | os.PathLike | Mapping | None) and not is_remote(target):
        raise StudyError(f"expected a study, a folder or a dataset; got {type(target).__name__}")
    if target is not None and _is_study(target, has_more=bool(out or overrides or at)):
        return _of_study(target, [overrides] if isinstance(overrides, str) else overrides, at, out)
    if overrides or at:
        cause = "overrides and --at go with a study, not with a folder or a dataset"
        raise StudyError(f"{cause}; got {next(iter(overrides or at or ()))!r}")
    if target is not None and out is not None:
        raise StudyError("goes with a study; the folder or dataset is named already", "--out")
    assert not isinstance(target, Mapping)
    place = located(target or out or _DEFAULT_FOLDER, "--out" * (target is None))
    return [Found(path) for path in datasets_at(place, awaited=awaited)]


def datasets_at(
    place: Path, *, may_be_empty: bool = False, awaited: Awaited | None = None
) -> list[Path]:
    """A dataset itself, or those in a folder, or failing that those in its folders."""

    def within(folder: Path) -> list[Path]:
        names = (_LOCK.fullmatch(entry.name) for entry in entries_of(folder)) if awaited else ()
        locked = [folder / name[1] for name in names if name]
        return sorted({*datasets_in(folder), *filter(awaited, locked)})

    try:
        with reaching(place):
            if is_dataset(place) or (awaited and place.name.endswith(".zarr") and awaited(place)):
                return [place]
            found = within(place)
            if not found and not may_be_empty:
                for inner in entries_of(place):
                    with suppress(PermissionError):
                        found += within(inner)
            if found or may_be_empty:
                return found
            cause = "holds no dataset" if place.exists() else "does not exist"
    except OSError as error:
        raise StudyError(f"cannot read it: {error.strerror}", file=str(place)) from None
    raise StudyError(f"{cause}; 'overhaul run' makes one", file=str(place))


def joined(founds: Sequence[Found], key: Callable[[Found], Hashable]) -> list[Found]:
    """Those with one key as one, under all their labels."""
    alike: dict[Hashable, list[Found]] = {}
    for found in founds:
        alike.setdefault(key(found), []).append(found)
    return [replace(some[-1], label="; ".join(x.label for x in some)) for some in alike.values()]


def _is_study(target: Place | Mapping[str, Any], has_more: bool) -> bool:
    from overhaul.shipped import shipped_studies

    if isinstance(target, Mapping):
        return True
    if is_remote(target) or is_url(text := os.fspath(target)):
        return False
    text = os.path.expanduser(text)  # noqa: PTH111 (these never raise)
    if os.path.isdir(text):  # noqa: PTH112
        is_bare = not any(Path(text).glob("*.zarr"))
        return text in shipped_studies() and (has_more or is_bare)
    looks_like_one = text.lower().endswith((".yaml", ".yml")) or Path(text).name == text
    return os.path.exists(text) or (looks_like_one and not text.endswith(".zarr"))  # noqa: PTH110


def _of_study(
    study: Any, overrides: Sequence[str], at: Mapping[str, Any] | None, out: Place | None
) -> list[Found]:
    from overhaul.comparison.lineup import axes_of, contenders_of
    from overhaul.problem.problem import reading
    from overhaul.stages.provenance import output_folder
    from overhaul.study.sweeps import sweep_in

    at = at or {}
    has_list = any(isinstance(x, list | tuple) or "," in str(x) for x in at.values())
    if has_list or any(map(sweep_in, overrides)):
        contenders = contenders_of(axes_of([study], overrides, at), study, overrides, at)
        problems = [(contender.label, contender.problem) for contender in contenders]
    else:
        with reading(study, overrides, at) as problem:
            problems = [("", problem)]
    folder = output_folder(problems[0][1], out)
    return [Found(dataset_path(folder, each.physics), label, each) for label, each in problems]


def absence_of(found: Found) -> str:
    """Why a study's dataset is not there."""
    from overhaul.stages.provenance import what_changed

    changed = what_changed(found.path.parent, found.problem) if found.problem else None
    other = f" (what is stored there differs in {changed})" if changed else ""
    return f"{found.path.parent} has no results for {found.label or 'this model'}{other}"
