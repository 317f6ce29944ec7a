"""Writing stored results as a table for other tools."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from overhaul.dataset.folder import folder_at
from overhaul.dataset.naming import is_dataset
from overhaul.errors import OverhaulError, StudyError, unknown
from overhaul.keeping.formats import WRITERS
from overhaul.keeping.locating import Target, absence_of, find
from overhaul.keeping.sheet import sheet_of
from overhaul.locations import Place, is_remote, located
from overhaul.outfile import write_whole
from overhaul.results.stored import Exported

_FORMATS = {
    **{name: name for name in WRITERS},
    "pq": "parquet",
    "excel": "xlsx",
    "nc": "netcdf",
    "nc4": "netcdf",
}
_SUFFIXES = "end it in .csv, .parquet, .xlsx or .nc"


def export(
    target: Target = None,
    file: Place | None = None,
    overrides: Sequence[str] = (),
    *,
    at: Mapping[str, Any] | None = None,
    out: Place | None = None,
    format: str | None = None,
) -> Exported:
    """Write a row for each point of a study's dataset, or of a folder's, or of the one named.

    The file's suffix gives the format. By default it is `results.csv`, beside the dataset.
    """
    if isinstance(file, list | tuple | Mapping):
        raise StudyError("is where to write; pass overrides=[...] by name", "file")
    path = None if file is None else located(file, "file")
    kind = _format_of(path, format)
    sources, warnings = [], []
    for found in find(target, overrides, at, out):
        folder = folder_at(found.path)
        with folder.explaining("read", StudyError):
            if found.problem and not folder.exists():
                warnings.append(absence_of(found))
            else:
                sources.append(found)
    if not sources:
        raise StudyError(f"{warnings[0]}; use 'run' first")
    path = path or sources[0].path.with_name(f"results.{'nc' if kind == 'netcdf' else kind}")
    if any(parent.name.endswith(".zarr") and _is_dataset(parent) for parent in path.parents):
        raise StudyError("lies inside a dataset; write it elsewhere", file=str(path))
    sheet = sheet_of(sources, warnings)
    content = WRITERS[kind](sheet)
    try:
        write_whole(path, content)
    except OverhaulError as error:
        is_no_place = not is_remote(path) and (path.is_dir() or not path.parent.is_dir())
        raise StudyError(str(error)) if is_no_place else error from None
    return Exported(
        path=path,
        format=kind,
        points=len(sheet.table.replications),
        variables=sheet.variables,
        measures=list(sheet.table.measures),
        datasets=list(dict.fromkeys(found.path for found in sources)),
        warnings=list(dict.fromkeys(warnings)),
    )


def _is_dataset(path: Path) -> bool:
    with folder_at(path).explaining("read", StudyError):
        return is_dataset(path)


def _format_of(path: Path | None, asked: str | None) -> str:
    by_suffix = _FORMATS.get(path.suffix[1:].lower()) if path else None
    if asked is None:
        if path and not by_suffix:
            raise StudyError(f"its name gives no format; {_SUFFIXES}", file=str(path))
        return by_suffix or "csv"
    if (kind := _FORMATS.get(asked.lower().lstrip("."))) is None:
        raise StudyError(unknown(asked, WRITERS), "--format")
    if by_suffix not in (None, kind):
        raise StudyError(f"is {kind}, but the file's name says {by_suffix}", "--format")
    return kind
