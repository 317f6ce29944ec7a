"""The templates, in which whatever a user wrote is escaped."""

from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from overhaul.report import figures, tables

_HERE = Path(__file__).parent


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(values)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_HERE / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.globals |= {"figures": figures, "tables": tables, "inlined": _inlined}
    return environment


@cache
def _inlined(name: str) -> Markup:
    """One of our own scripts or style sheets."""
    return Markup((_HERE / name).read_text(encoding="utf-8"))
