"""The commands. Anything slow to import is imported by the command that needs it."""

import json
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer

import overhaul
from overhaul.errors import OverhaulError, StudyError

BAD_INPUT, VIOLATED, INTERRUPTED, FAILED = 2, 3, 130, 1

app = typer.Typer(
    help="Design-space studies of maintenance: from one YAML file to a confirmed optimum.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

Study = Annotated[str, typer.Argument(help="A YAML file, or a name from 'overhaul list'.")]
Overrides = Annotated[
    list[str] | None, typer.Argument(help="Such as simulation.seed=2 or policy=block.")
]
At = Annotated[
    list[str] | None,
    typer.Option("--at", metavar="NAME=VALUE", help="Set a variable or parameter. Repeatable."),
]
Out = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="Dataset and report. Default: results/<name>."),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON value and nothing else.")]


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


@app.command()
def run(
    study: Study, overrides: Overrides = None, at: At = None, out: Out = None, as_json: Json = False
) -> None:
    """Find and confirm the optimum. Run again, it does only what is missing."""
    _do(lambda: overhaul.run(study, overrides or (), at=_read(at), out=out, progress=True), as_json)


@app.command()
def evaluate(
    study: Study, overrides: Overrides = None, at: At = None, as_json: Json = False
) -> None:
    """Simulate one point, with standard errors. Stores nothing."""
    _do(lambda: overhaul.evaluate(study, overrides or (), at=_read(at), progress=True), as_json)


@app.command("optimize", hidden=True)
@app.command()
def optimise(
    study: Study, overrides: Overrides = None, at: At = None, out: Out = None, as_json: Json = False
) -> None:
    """Fit and optimise on stored results. Simulates nothing."""
    _do(lambda: overhaul.optimise(study, overrides or (), at=_read(at), out=out), as_json)


@app.command()
def check(study: Study, overrides: Overrides = None, at: At = None, as_json: Json = False) -> None:
    """Find what is wrong with a study, without running it."""
    _do(lambda: overhaul.check(study, overrides or (), at=_read(at)), as_json)


@app.command()
def trace(
    study: Study,
    overrides: Overrides = None,
    at: At = None,
    replication: Annotated[int, typer.Option(help="Which history, from 0.")] = 0,
    scenario: Annotated[str | None, typer.Option(help="Trace this scenario instead.")] = None,
    max_events: Annotated[int, typer.Option(help="Stop after this many.")] = 1000,
    timeline: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw it, as .svg, .png or .pdf.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Show one history, event by event, with the rule behind each."""
    _do(
        lambda: overhaul.trace(
            study,
            overrides or (),
            at=_read(at),
            replication=replication,
            scenario=scenario,
            max_events=max_events,
            timeline=timeline,
            progress=True,
        ),
        as_json,
    )


@app.command("list")
def list_studies(as_json: Json = False) -> None:
    """Name the shipped studies."""
    _do(overhaul.list_studies, as_json)


def _read(settings: list[str] | None) -> dict[str, str]:
    values: dict[str, str] = {}
    for setting in settings or ():
        name, equals, value = (part.strip() for part in setting.partition("="))
        if not (name and equals and value):
            raise StudyError(f"write NAME=VALUE, as in --at T=68; got {setting!r}", "--at")
        if values.setdefault(name, value) != value:
            raise StudyError(f"gives {name} two values", "--at")
    return values


def _do(verb: Callable[[], Any], as_json: bool) -> None:
    try:
        with _stdout_to_stderr():
            result = verb()
    except OverhaulError as error:
        message = "\n".join([f"error: {error}", *getattr(error, "__notes__", ())])
        _stop(message, BAD_INPUT if isinstance(error, StudyError) else FAILED)
    except KeyboardInterrupt:
        _stop(
            "Interrupted. A run keeps its finished work: the same command resumes it.", INTERRUPTED
        )
    if as_json:
        is_list = isinstance(result, list)
        print(json.dumps([x.as_dict() for x in result] if is_list else result.as_dict(), indent=2))
    else:
        from overhaul.report.terminal import summary

        print(summary(result))
    sys.stdout.flush()
    if hasattr(result, "optimum") and result.optimum.constraints == "violated":
        raise typer.Exit(VIOLATED)


def _stop(message: str, status: int) -> NoReturn:
    from overhaul.report.figures import printable

    print(printable(message), file=sys.stderr)
    raise typer.Exit(status)


@contextmanager
def _stdout_to_stderr() -> Iterator[None]:
    """Whatever a user's function prints, in this process or a worker, stays out of the answer."""
    sys.stdout.flush()
    kept = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        sys.stdout.flush()
        os.dup2(kept, 1)
        os.close(kept)
