"""The commands that take one study."""

from pathlib import Path
from typing import Annotated

import typer

import overhaul
from overhaul.commands.answering import answer
from overhaul.commands.options import At, Json, Out, Overrides, Study, settings_in


def run(
    study: Study, overrides: Overrides = None, at: At = None, out: Out = None, as_json: Json = False
) -> None:
    """Find and confirm the optimum. Run again, it does only what is missing."""
    answer(
        lambda: overhaul.run(study, overrides or (), at=settings_in(at), out=out, progress=True),
        as_json,
    )


def evaluate(
    study: Study, overrides: Overrides = None, at: At = None, as_json: Json = False
) -> None:
    """Simulate one point, with standard errors. Stores nothing."""
    answer(
        lambda: overhaul.evaluate(study, overrides or (), at=settings_in(at), progress=True),
        as_json,
    )


def optimise(
    study: Study, overrides: Overrides = None, at: At = None, out: Out = None, as_json: Json = False
) -> None:
    """Fit and optimise on stored results. Simulates nothing."""
    answer(lambda: overhaul.optimise(study, overrides or (), at=settings_in(at), out=out), as_json)


def check(study: Study, overrides: Overrides = None, at: At = None, as_json: Json = False) -> None:
    """Find what is wrong with a study, without running it."""
    answer(lambda: overhaul.check(study, overrides or (), at=settings_in(at)), as_json)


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
    answer(
        lambda: overhaul.trace(
            study,
            overrides or (),
            at=settings_in(at),
            replication=replication,
            scenario=scenario,
            max_events=max_events,
            timeline=timeline,
            progress=True,
        ),
        as_json,
    )


def list_studies(as_json: Json = False) -> None:
    """Name the shipped studies."""
    answer(overhaul.list_studies, as_json)
