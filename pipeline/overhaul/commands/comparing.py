"""The command that takes several studies, or several values of a key."""

import os
from typing import Annotated

import typer

import overhaul
from overhaul.commands import completion
from overhaul.commands.answering import answer
from overhaul.commands.options import At, Json, Out, Study, settings_in


def compare(
    study: Study,
    others: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[STUDIES] [OVERRIDES]",
            help="More studies, overrides, and sweeps such as policy=age,block.",
            autocompletion=completion.overrides,
        ),
    ] = None,
    at: At = None,
    by: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY", help="A ranking for each value of this swept key."),
    ] = None,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Optimise each alternative, then rank them on common random numbers."""
    overrides = [text for text in others or () if _is_override(text)]
    studies = [study, *(text for text in others or () if not _is_override(text))]
    answer(
        lambda: overhaul.compare(
            studies, overrides, at=settings_in(at), by=by or (), out=out, progress=True
        ),
        as_json,
    )


def _is_override(text: str) -> bool:
    is_file = os.path.isfile(text)  # noqa: PTH113 (it never raises)
    return ("=" in text or text.startswith("~")) and not is_file
