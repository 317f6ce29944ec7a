"""The commands that help to write a study."""

import json
from typing import Annotated

import typer

import overhaul
from overhaul.commands.answering import answer
from overhaul.commands.completion import shipped_names
from overhaul.commands.options import Json


def new(
    file: Annotated[str | None, typer.Argument(help="Default: study.yaml.")] = None,
    template: Annotated[
        str | None,
        typer.Option(
            "--from",
            metavar="STUDY",
            help="Copy this shipped study, with its data.",
            autocompletion=shipped_names,
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """Write a commented study that runs as it stands."""
    answer(lambda: overhaul.new(file, template=template), as_json)


def schema(as_json: Annotated[bool, typer.Option("--json", hidden=True)] = False) -> None:
    """Print the JSON Schema of a study file, for editors."""
    from overhaul.study.json_schema import json_schema

    print(json.dumps(json_schema(), indent=1))
