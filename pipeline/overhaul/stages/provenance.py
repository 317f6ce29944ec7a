"""What a dataset says about where its numbers came from."""

import os
import platform
import re
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from overhaul.dataset.naming import changed_keys, dataset_path, is_dataset, listed
from overhaul.errors import StudyError
from overhaul.locations import located
from overhaul.problem.problem import Problem

_PACKAGES = ("overhaul", "numba", "numpy", "scipy", "scikit-learn")


def output_folder(problem: Problem, out: str | os.PathLike[str] | None) -> Path:
    """By default `results/<name>`, with whatever in the name could lead elsewhere replaced.

    A URL gives a remote path: join names to it, and write with `outfile.write_whole`.
    """
    if out is not None:
        return _folder_named(located(out), problem)
    name = re.sub(r"""[/\\:*?"<>|\x00-\x1f]|^\.|[. ]$""", "_", problem.study.name)
    return Path(
        "results", name.encode(errors="ignore")[:120].decode(errors="ignore") or "study"
    ).absolute()


def _folder_named(out: Path, problem: Problem) -> Path:
    """Naming the model's dataset means its folder: a dataset must not come to hold another."""
    try:
        if not out.name.endswith(".zarr") or not is_dataset(out):
            return out
    except OSError:
        return out  # opening it will say why
    if dataset_path(out.parent, problem.physics) != out:
        raise StudyError(f"{out} is a dataset, and not this model's; name a folder", "--out")
    return out.parent


def versions() -> dict[str, str]:
    """All that may change the last digits of a result."""
    machine = {"python": platform.python_version(), "machine": platform.machine()}
    return _installed() | machine | {"system": platform.system()}


@cache
def _installed() -> dict[str, str]:
    return {name: version(name) for name in _PACKAGES}


def recipe(problem: Problem) -> dict[str, Any]:
    """The study as composed and the values given with `at`: all that it takes to repeat a run.

    The cluster is left out, since it changes no result.
    """
    study = {key: value for key, value in problem.content.items() if key != "cluster"}
    return {"study": study, "at": {name: str(value) for name, value in problem.at.items()}}


def description(problem: Problem, stored: dict[str, Any]) -> dict[str, Any]:
    seen = stored.get("versions", [])
    return recipe(problem) | {
        "time_unit": problem.study.time_unit,
        "versions": seen if versions() in seen else [*seen, versions()],
    }


def version_warnings(stored: dict[str, Any]) -> list[str]:
    now = versions()
    changes = {
        f"{name} {then[name]} (now {now[name]})": None
        for then in stored.get("versions", [])
        for name in now
        if then.get(name, now[name]) != now[name]
    }
    if not changes:
        return []
    return [f"stored results were made with {', '.join(changes)}; last digits may differ"]


def what_changed(out: Path, problem: Problem) -> str | None:
    """The keys in which the model differs from the most similar one stored in the folder."""
    keys = changed_keys(out, problem.physics)
    return listed(keys) if keys else None
