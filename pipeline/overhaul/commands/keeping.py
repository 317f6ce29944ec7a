"""The commands on results that are stored."""

from typing import Annotated, Any

import typer

import overhaul
from overhaul.commands.answering import answer
from overhaul.commands.options import At, Json, Out, Overrides, settings_in
from overhaul.errors import StudyError
from overhaul.locations import is_url

Target = Annotated[
    str | None,
    typer.Argument(help="A study, a folder or URL of results, or a dataset. Default: results."),
]
_TABLES = (".csv", ".parquet", ".pq", ".xlsx", ".nc", ".nc4", ".netcdf")


def status(
    target: Target = None,
    overrides: Overrides = None,
    at: At = None,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Show how far a live or stopped run has got."""
    answer(lambda: overhaul.status(target, overrides or (), at=settings_in(at), out=out), as_json)


def unlock(
    target: Target = None,
    overrides: Overrides = None,
    at: At = None,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Clear the lock that a dead run left behind a URL."""
    answer(lambda: overhaul.unlock(target, overrides or (), at=settings_in(at), out=out), as_json)


def export(
    target: Target = None,
    words: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[FILE] [OVERRIDES]...",
            help="A .csv, .parquet, .xlsx or .nc file. Default: results.csv beside the dataset.",
        ),
    ] = None,
    to: Annotated[
        str | None, typer.Option("--to", "--output", "-o", metavar="FILE", help="The same as FILE.")
    ] = None,
    format: Annotated[
        str | None, typer.Option(help="csv, parquet, xlsx or netcdf. Default: by the suffix.")
    ] = None,
    at: At = None,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Write a table of the stored points, with means and standard errors."""

    def exported() -> Any:
        source, folder = target, out
        overrides = [word for word in words or () if _is_override(word)]
        files = [word for word in words or () if not _is_override(word)] + [to] * bool(to)
        if folder and _is_table(folder):
            files, folder = [*files, folder], None
        if source and _is_table(source) and not files:
            files, source = [source], None
        if len(files) > 1:
            raise StudyError(f"one file is written at a time; got {files[0]!r} and {files[1]!r}")
        file = files[0] if files else None
        return overhaul.export(
            source, file, overrides, at=settings_in(at), out=folder, format=format
        )

    answer(exported, as_json)


def merge(
    sources: Annotated[list[str], typer.Argument(help="Folders or URLs of results, or datasets.")],
    out: Annotated[
        str | None,
        typer.Option("--out", "--into", "-o", metavar="DIR", help="Default: the first source."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Join datasets of one model, counting no replication twice."""
    answer(lambda: overhaul.merge(*sources, out=out), as_json)


def _is_override(word: str) -> bool:
    key, equals, _ = word.partition("=")
    return not is_url(word) and "/" not in key and (bool(equals) or word.startswith("~"))


def _is_table(word: str) -> bool:
    return word.partition("?")[0].lower().endswith(_TABLES)
