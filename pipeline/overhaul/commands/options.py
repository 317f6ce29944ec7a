"""The arguments and flags that several commands take."""

from typing import Annotated

import typer

from overhaul.commands import completion
from overhaul.errors import StudyError

Study = Annotated[
    str,
    typer.Argument(
        help="A YAML file, or a name from 'overhaul list'.", autocompletion=completion.studies
    ),
]
Overrides = Annotated[
    list[str] | None,
    typer.Argument(
        help="Such as simulation.seed=2 or policy=block.", autocompletion=completion.overrides
    ),
]
At = Annotated[
    list[str] | None,
    typer.Option("--at", metavar="NAME=VALUE", help="Set a variable or parameter. Repeatable."),
]
Out = Annotated[
    str | None,  # a Path would squeeze the slashes of a URL
    typer.Option(
        "--out", metavar="DIR", help="A folder or URL for the results. Default: results/<name>."
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON value and nothing else.")]


def settings_in(settings: list[str] | None) -> dict[str, str]:
    values: dict[str, str] = {}
    for setting in settings or ():
        name, equals, value = (part.strip() for part in setting.partition("="))
        if not (name and equals and value):
            raise StudyError(f"write NAME=VALUE, as in --at T=68; got {setting!r}", "--at")
        if values.setdefault(name, value) != value:
            raise StudyError(f"gives {name} two values", "--at")
    return values
