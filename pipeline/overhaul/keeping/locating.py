"""From what a user points at, be it a study, a folder or a dataset, to the datasets meant."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from overhaul.dataset.naming import ROOT_DOCUMENT, dataset_path
from overhaul.errors import StudyError
from overhaul.locations import Place, is_remote, is_url, located, reaching

if TYPE_CHECKING:
    from overhaul.problem.problem import Problem

Target = Place | Mapping[str, Any] | None
_DEFAULT_FOLDER = "results"


@dataclass(frozen=True)
class Found:
    path: Path
    """Of a dataset. A study's may not exist yet."""
    label: str = ""
    """Of its alternatives, where the study is swept."""
    problem: "Problem | None" = None


def find(
    target: Target, overrides: Sequence[str], at: Mapping[str, Any] | None, out: Place | None
) -> list[Found]:
    """One or more."""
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
    return [Found(path) for path in datasets_at(place)]


def datasets_at(place: Path, *, may_be_empty: bool = False) -> list[Path]:
    """A dataset itself, or those in a folder, or failing that those in its folders."""
    try:
        with reaching(place):
            if (place / ROOT_DOCUMENT).exists() or (place / "cell_sum").exists():
                return [place]
            found = sorted(place.glob("*.zarr"))
            if not found and not may_be_empty:
                found = sorted(place.glob("*/*.zarr"))
            if found or may_be_empty:
                return found
            cause = "holds no dataset" if place.exists() else "does not exist"
    except OSError as error:
        raise StudyError(f"cannot read it: {error.strerror}", file=str(place)) from None
    raise StudyError(f"{cause}; 'overhaul run' makes one", file=str(place))


def _is_study(target: Place | Mapping[str, Any], has_more: bool) -> bool:
    from overhaul.shipped import shipped_studies

    if isinstance(target, Mapping):
        return True
    if is_remote(target) or is_url(text := os.fspath(target)):
        return False
    if os.path.isdir(text):  # noqa: PTH112 (it never raises)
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
    sharing: dict[Path, list[tuple[str, Problem]]] = {}
    for label, problem in problems:
        sharing.setdefault(dataset_path(folder, problem.physics), []).append((label, problem))
    return [
        Found(path, "; ".join(label for label, _ in some), some[-1][1])
        for path, some in sharing.items()
    ]


def absence_of(found: Found) -> str:
    """Why a study's dataset is not there."""
    from overhaul.stages.provenance import what_changed

    changed = what_changed(found.path.parent, found.problem) if found.problem else None
    other = f" (what is stored there differs in {changed})" if changed else ""
    return f"{found.path.parent} has no results for {found.label or 'this model'}{other}"
