"""Calling a verb, printing its result or its error, and setting the exit status."""

import json
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from typing import Any, NoReturn

import typer

from overhaul.commands.resuming import after_interruption
from overhaul.errors import OverhaulError, StudyError
from overhaul.locations import without_credentials

BAD_INPUT, VIOLATED, INTERRUPTED, FAILED = 2, 3, 130, 1


def answer(verb: Callable[[], Any], as_json: bool) -> None:
    try:
        with _stdout_to_stderr():
            result = verb()
    except OverhaulError as error:
        message = "\n".join([f"error: {error}", *getattr(error, "__notes__", ())])
        _stop(message, BAD_INPUT if isinstance(error, StudyError) else FAILED)
    except KeyboardInterrupt:
        _stop(after_interruption(), INTERRUPTED)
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

    print(printable(without_credentials(message)), file=sys.stderr)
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
