"""The command that fits lives to a failure log."""

from pathlib import Path
from typing import Annotated

import typer

import overhaul
from overhaul.commands.answering import answer
from overhaul.commands.options import Json
from overhaul.errors import StudyError

Word = str | None
Words = list[str] | None


def _option(metavar: str, text: str, *flags: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(*flags, metavar=metavar, help=text)
    return option


def fit_life(
    file: Annotated[Path, typer.Argument(help="A CSV or xlsx table, with a row for each life.")],
    component: Annotated[Word, _option("NAME", "Fit this component only.", "--component")] = None,
    law: Annotated[Words, _option("KIND", "Fit this law only. Repeatable.")] = None,
    time_unit: Annotated[Word, _option("UNIT", "Of the result. Default: the file's.")] = None,
    plot: Annotated[Path | None, _option("FILE", "A probability plot: .png, .svg or .pdf.")] = None,
    since: Annotated[Word, _option("DATE", "When the log begins, if units were older.")] = None,
    until: Annotated[Word, _option("DATE", "When the log ends, for units still running.")] = None,
    age_unit: Annotated[Word, _option("UNIT", "Of ages that the file gives without one.")] = None,
    date_order: Annotated[
        Word, _option("ORDER", "Of dates like 03/04/24: dmy, mdy or ymd.")
    ] = None,
    failed: Annotated[Words, _option("WORD", "A word that marks a failure. Repeatable.")] = None,
    suspended: Annotated[
        Words, _option("WORD", "A word that marks a suspension. Likewise.")
    ] = None,
    sheet: Annotated[Word, _option("NAME", "The sheet of a workbook.")] = None,
    decimal: Annotated[Word, _option("MARK", "The decimal mark: a point or a comma.")] = None,
    column: Annotated[
        Words, _option("ROLE=TITLE", "Such as age=Hours or entry=Since. Repeatable.")
    ] = None,
    ignore: Annotated[Words, _option("TITLE", "Leave this column out. Repeatable.")] = None,
    as_json: Json = False,
) -> None:
    """Fit lives to a failure log, and say whether they show wear-out."""
    answer(
        lambda: overhaul.fit_life(
            file,
            component=component,
            law=law or (),
            time_unit=time_unit,
            plot=plot,
            since=since,
            until=until,
            age_unit=age_unit,
            date_order=date_order,
            failed=failed or (),
            suspended=suspended or (),
            sheet=sheet,
            decimal=decimal,
            columns=_columns(column or []),
            ignore=ignore or (),
        ),
        as_json,
    )


def _columns(settings: list[str]) -> dict[str, str]:
    columns: dict[str, str] = {}
    for setting in settings:
        role, _, title = (part.strip() for part in setting.partition("="))
        if not (role and title):
            raise StudyError(f"write ROLE=TITLE, as in age=Hours; got {setting!r}", "--column")
        if columns.setdefault(role, title) != title:
            raise StudyError(f"gives {role} two columns", "--column")
    return columns
