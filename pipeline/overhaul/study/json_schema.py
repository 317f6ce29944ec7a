"""The study file as a JSON Schema, for editors and for the reference page.

It describes a file as written, which may be only a part of a study, so no key is required. It
passes whatever Overhaul does; `check` refuses more. A `$comment` says in words what a key takes.
"""

import ast
import inspect
import itertools
import textwrap
import types
from collections.abc import Iterable
from functools import cache
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic.fields import FieldInfo

from overhaul.errors import StudyError
from overhaul.shipped import options_of
from overhaul.study.expressions import Constant
from overhaul.study.merging import AMERICAN
from overhaul.study.quantities import Quantity, Reader
from overhaul.study.repository import GROUPS
from overhaul.study.schema import Study
from overhaul.study.section import Formulas, Section, Texts

Schema = dict[str, Any]
_SCALAR = ["number", "string"]
_ONE_OR_MORE = {"$comment": "one, or a list"}
_PLACEHOLDER = r"\$\{|^\?\?\?$"
# Fields that only a short form fills.
_UNWRITTEN = {("Simulation", "cycle"), ("Simulation", "horizon.cycles"), ("Job", "longest")}
# What a section's `longhand`, or composition, takes for a key beside the field's own type.
_ALSO: dict[tuple[str, str], Schema] = {
    ("Simulation", "horizon"): {
        "type": ["object"],
        "properties": {"cycles": {"type": _SCALAR}},
        "additionalProperties": False,
        "examples": ["cycle", "failure"],
    },
    ("Law", "fixed"): {"type": ["object"], "properties": {"value": {"type": _SCALAR}}},
    ("Life", "fixed"): {"type": ["object"], "properties": {"value": {"type": _SCALAR}}},
    ("Job", "time"): {"examples": ["longest"]},
    ("Objective", "per_history"): {"type": ["boolean"]},
    ("Cluster", "memory"): {"$comment": "a size"},
    ("Cluster", "walltime"): {"$comment": "a time"},
    ("Cluster", "max_wait"): {"$comment": "a time"},
}


def json_schema() -> Schema:
    definitions: dict[str, Schema] = {}
    _define(Study, definitions)
    root = definitions.pop("Study")
    for group in GROUPS:
        section = definitions[group.title()]
        section.pop("pattern", None)
        section["examples"] = options_of(group)
    root["properties"]["defaults"] = {
        "description": "Other studies, and options of groups, to build on.",
        "type": ["array", "null"],
        "items": {"type": ["string", "object"]},
    }
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "An Overhaul study",
        **root,
        "definitions": definitions,
    }


def _define(section: type[Section], definitions: dict[str, Schema]) -> Schema:
    name = section.__name__
    if name not in definitions:
        definitions[name] = {}  # an effect may hold an effect
        properties = {
            key: _property(section, attribute, field, definitions)
            for attribute, field in section.model_fields.items()
            if (name, key := field.alias or attribute) not in _UNWRITTEN
        }
        properties |= {
            theirs: properties[ours] | {"description": f"The same as `{ours}`."}
            for theirs, ours in AMERICAN.items()
            if ours in properties
        }
        definitions[name] = _short_forms(section, properties) | {
            "properties": properties,
            "additionalProperties": False,
        }
        if section.__doc__:
            definitions[name]["description"] = " ".join(section.__doc__.split())
    return {"$ref": f"#/definitions/{name}"}


def _short_forms(section: type[Section], keys: Iterable[str]) -> Schema:
    """Found by asking the section itself, so that they cannot drift from it."""

    def takes(given: Any) -> bool:
        try:
            section.checked(given)
        except StudyError:
            return False
        return True

    samples = {"number": 0.5, "boolean": True, "array": [0.5]}
    kinds = ["object", "null", "string", *(kind for kind, x in samples.items() if takes(x))]
    if takes("x"):
        return {"type": kinds}
    words = [key for key in keys if takes(key)]
    pattern = "|".join([_PLACEHOLDER, *(f"^{word}$" for word in words)])
    return {"type": kinds, "pattern": pattern} | ({"examples": words} if words else {})


def _property(
    section: type[Section], attribute: str, field: FieldInfo, definitions: dict[str, Schema]
) -> Schema:
    shape = _shape(field.rebuild_annotation(), definitions)
    if also := _ALSO.get((section.__name__, attribute)):
        shape = shape | also | ({"type": shape["type"] + also["type"]} if "type" in also else {})
    if "$ref" in shape:  # which would hide the keys beside it
        shape = {"allOf": [{"$ref": shape.pop("$ref")}], **shape}
    meanings = (_meanings(base).get(attribute) for base in section.__mro__)
    described = {"description": next(filter(None, meanings), "")}
    default = _as_written(field.default)
    return described | shape | ({} if default is None else {"default": default})


def _shape(annotation: Any, definitions: dict[str, Schema]) -> Schema:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if annotation in (Texts, Formulas):
        return {"type": [*_SCALAR, "array", "null"], "items": {"type": _SCALAR}} | _ONE_OR_MORE
    if origin is Annotated:
        reader = getattr(arguments[1], "func", None)
        said = {"$comment": reader.takes} if isinstance(reader, Reader) else {}
        return _shape(arguments[0], definitions) | said
    if origin in (Union, types.UnionType):
        shapes = [_shape(x, definitions) for x in arguments if x is not types.NoneType]
        return shapes[0] if len(shapes) == 1 else {"anyOf": shapes}
    if origin is Literal:
        spellings = [theirs for theirs, ours in AMERICAN.items() if ours in arguments]
        return {"anyOf": [{"enum": [*arguments, *spellings]}, _or_placeholder()]}
    if origin in (tuple, list):
        return _or_placeholder("array") | {"items": _shape(arguments[0], definitions)}
    if origin is dict:
        values = _shape(arguments[1], definitions)
        return _or_placeholder("object") | {"additionalProperties": values}
    if annotation is bool:
        return _or_placeholder("boolean") | {"$comment": "`true`, `false`"}
    if isinstance(annotation, type) and issubclass(annotation, Section):
        return _define(annotation, definitions)
    if annotation in (Quantity, int, float, str):
        words = {int: "a whole number", float: "a number", str: "text"}.get(annotation, "")
        return {"type": [*_SCALAR, "null"], "$comment": words}
    return {}


def _or_placeholder(*kinds: str) -> Schema:
    """Any key may be null, `???` or a `${reference}`."""
    return {"type": [*kinds, "string", "null"], "pattern": _PLACEHOLDER}


def _as_written(default: Any) -> Any:
    if isinstance(default, Section):
        given = {key: getattr(default, key) for key in default.model_fields_set}
        if list(given.values()) == [True]:
            return next(iter(given))
        return _as_written(given.get("fixed"))
    if isinstance(default, Quantity):
        return default.node.value if isinstance(default.node, Constant) else None
    if isinstance(default, tuple):
        return list(default) or None
    return default if isinstance(default, bool | int | float | str) and default != "" else None


@cache
def _meanings(section: type) -> dict[str, str]:
    """The docstring under each field. Pydantic could read them too, but on every start."""
    if not issubclass(section, Section):
        return {}
    [definition] = ast.parse(textwrap.dedent(inspect.getsource(section))).body
    assert isinstance(definition, ast.ClassDef)
    return {
        ast.unparse(field.target): " ".join(str(below.value.value).split())
        for field, below in itertools.pairwise(definition.body)
        if isinstance(field, ast.AnnAssign)
        if isinstance(below, ast.Expr) and isinstance(below.value, ast.Constant)
    }
