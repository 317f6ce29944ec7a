"""Writing the equations beside a report."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from overhaul.outfile import remove_file, write_whole
from overhaul.space import Point, Space
from overhaul.surrogate.surface import Surface

_SUFFIXES = {"json": ".json", "python": ".py", "spreadsheet": ".xlsx"}


def save_equations(
    report: Path,
    study: str,
    space: Space,
    surfaces: Mapping[str, Surface],
    point: Point,
    units: Mapping[str, str],
) -> dict[str, Path]:
    """The files written. Without a surface, those of an earlier report are removed."""
    paths = {
        kind: report.with_name(f"{report.stem}_equations{suffix}")
        for kind, suffix in _SUFFIXES.items()
    }
    if not surfaces:
        for path in paths.values():
            with suppress(OSError):
                remove_file(path)
        return {}
    from overhaul.surrogate.saved.description import FORMAT, describe_surface
    from overhaul.surrogate.saved.python_module import python_module
    from overhaul.surrogate.saved.workbook import lay_out, workbook

    equations = {name: describe_surface(x, space, units) for name, x in surfaces.items()}
    sheet = lay_out(space, equations)
    document = {
        "format": FORMAT,
        "study": study,
        "equations": equations,
        "spreadsheet": asdict(sheet),
    }
    write_whole(paths["json"], json.dumps(document, indent=1, allow_nan=False) + "\n")
    write_whole(paths["python"], python_module(study, equations))
    write_whole(paths["spreadsheet"], workbook(sheet, space, surfaces, equations, point))
    return paths
