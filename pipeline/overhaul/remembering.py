"""The answer of a large run that has finished, kept so that running it again need not refit.

It is a cache beside the dataset, and no part of the format. It counts only while the study, the
program, the dataset and the files written are all as they were.
"""

import hashlib
import importlib
import json
from contextlib import suppress
from dataclasses import fields, is_dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from overhaul import provenance
from overhaul.baseline import FOLDER
from overhaul.dataset.archive import Archive
from overhaul.dataset.estimates import Estimate
from overhaul.dataset.folder import folder_at
from overhaul.dataset.mending import DAMAGED, damage_in
from overhaul.dataset.presence import last_sign
from overhaul.errors import OverhaulError
from overhaul.locations import is_remote, reaching
from overhaul.outfile import write_whole
from overhaul.results import Replications, Result
from overhaul.running import Run
from overhaul.sampling import formulas_of

_FEWEST_POINTS = 2_000  # with fewer, fitting again takes little longer than starting up


def remember(job: Run, result: Result) -> Result:
    if len(job.brief.design) >= _FEWEST_POINTS:
        used = result.replications
        as_rerun = replace(
            result,
            replications=Replications(new=0, reused=used.new + used.reused),
            warnings=[text for text in result.warnings if text not in job.warnings],
            _opening=None,
        )
        with suppress(OverhaulError, OSError, TypeError), reaching(job.path):
            archive = Archive.load(folder_at(job.path))
            is_mended = any(text.startswith(DAMAGED) for text in result.warnings)
            # Mending counts replications that no search used, and a failed point is tried again.
            if not is_mended and not archive.attrs.get("failures"):
                memory = {"key": _key(job, archive), "result": _packed(as_rerun, job.path)}
                write_whole(archive.folder.beside("answer"), json.dumps(memory))
    return result


def recall(job: Run) -> Result | None:
    if len(job.brief.design) < _FEWEST_POINTS:
        return None
    from overhaul.report.opening import opening_of

    faults = (OverhaulError, OSError, ValueError, LookupError, TypeError, AttributeError)
    with suppress(*faults), reaching(job.path):
        archive = Archive.load(folder_at(job.path))
        memory = json.loads(archive.folder.beside("answer").read_bytes())
        if memory["key"] != _key(job, archive) or last_sign(archive.folder):
            return None
        result: Result = _unpacked(memory["result"], job.path)
        others = [Archive.load(folder_at(x)) for x in (job.path.parent / FOLDER).glob("*.zarr")]
        if any(any(damage_in(each)) for each in (archive, *others)):
            return None
        warnings = [*result.warnings, *provenance.version_warnings(archive.attrs)]
        return replace(result, warnings=warnings, _opening=opening_of(job.goal, result))
    return None


def _key(job: Run, archive: Archive) -> str:
    problem, package = job.goal.problem, Path(__file__).parent
    settings = [provenance.recipe(problem), provenance.versions(), problem.warnings]
    state = [archive.attrs, archive.arrays, str(job.path), job.brief.design]
    digest = hashlib.sha256(json.dumps([settings, state]).encode())
    digest.update(formulas_of(job.goal).encoded())  # prices may come from files
    for file in sorted(package.rglob("*")):
        if file.suffix in (".py", ".html", ".js", ".css"):
            digest.update(file.read_bytes())
    return digest.hexdigest()


def _packed(value: Any, dataset: Path) -> Any:
    """JSON data, in which a list starts with the kind of thing that it stands for."""
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or type(value) in (bool, int, float, str):
        return value
    if isinstance(value, np.ndarray):
        return ["array", value.tolist()]
    if isinstance(value, Path) or is_remote(value):
        return ["dataset"] if value == dataset else ["file", value.name, _digest(value)]
    if type(value) in (list, tuple, dict):
        items = value.items() if isinstance(value, dict) else value
        return [type(value).__name__, *(_packed(item, dataset) for item in items)]
    if is_dataclass(value) and _is_result(kind := type(value)):
        own = {field.name: getattr(value, field.name) for field in fields(value) if field.init}
        return [f"{kind.__module__}:{kind.__name__}", _packed(own, dataset)]
    raise TypeError(f"{type(value).__name__} cannot be kept")


def _unpacked(packed: Any, dataset: Path) -> Any:
    match packed:
        case ["array", values]:
            return np.array(values)
        case ["dataset"]:
            return dataset
        case ["file", name, digest]:
            if _digest(dataset.with_name(name)) != digest:
                raise ValueError(f"{name} has changed")
            return dataset.with_name(name)
        case ["list" | "tuple" | "dict" as container, *items]:
            build: Any = {"list": list, "tuple": tuple, "dict": dict}[container]
            return build(_unpacked(item, dataset) for item in items)
        case [name, own]:
            module, _, kind = name.partition(":")
            if module == Estimate.__module__ or module.startswith(Result.__module__):
                built = getattr(importlib.import_module(module), kind)
                if _is_result(built):
                    return built(**_unpacked(own, dataset))
            raise TypeError(f"{name} is no part of a result")
    return packed


def _is_result(kind: Any) -> bool:
    is_ours = kind is Estimate or kind.__module__.startswith(Result.__module__)
    return is_ours and is_dataclass(kind)


def _digest(file: Path) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest()
