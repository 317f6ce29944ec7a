"""The commands. Anything slow to import is imported by the command that needs it."""

from typing import Annotated

import typer

import overhaul
from overhaul.commands import comparing, keeping, lives, starting, studies

app = typer.Typer(
    help="Design-space studies of maintenance: from one YAML file to a confirmed optimum.",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"overhaul {overhaul.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


app.command()(starting.new)
app.command()(starting.schema)
app.command()(studies.run)
app.command()(studies.evaluate)
app.command()(studies.optimise)
app.command("optimize", hidden=True)(studies.optimise)
app.command()(comparing.compare)
app.command()(keeping.status)
app.command()(keeping.export)
app.command()(keeping.merge)
app.command()(keeping.unlock)
app.command()(studies.check)
app.command()(studies.trace)
app.command("fit-life")(lives.fit_life)
app.command("list")(studies.list_studies)
