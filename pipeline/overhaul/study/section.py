"""The base of the schema's sections, and the wording of what is wrong with one."""

import math
from collections.abc import Callable
from functools import cache
from typing import Annotated, Any, ClassVar, Self, TypeVar, cast

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    ValidationError,
    ValidationInfo,
    model_validator,
)

from overhaul.errors import StudyError, unknown
from overhaul.study.durations import Calculator, durations_of
from overhaul.study.expressions import names_in
from overhaul.study.quantities import Quantity, describe

Tree = TypeVar("Tree")
_PLAIN_WORDS = {
    "a valid dictionary": "a mapping",
    "a valid tuple": "a list",
    "a valid string": "text",
    "a valid boolean": "true or false",
    "a valid integer": "a whole number",
    "a valid number": "a number",
    "greater than or equal to": "at least",
    "less than or equal to": "at most",
    "greater than": "above",
    "less than": "below",
}


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, arbitrary_types_allowed=True, defer_build=True)

    one_of: ClassVar[tuple[tuple[str, ...], ...]] = ()
    """Sets of keys of which exactly one must be given."""

    @classmethod
    def longhand(cls, given: Any) -> Any:
        """The mapping that a short form stands for."""
        return given

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, given: Any) -> Any:
        given = {} if given is None else cls.longhand(given)
        keys = _fields_by_key(cls)
        if not isinstance(given, dict):
            raise StudyError(f"must be a mapping of {', '.join(keys)}; got {describe(given)}")
        for key in given:
            if key not in keys:
                raise StudyError(_slip(key, given[key]) or unknown(key, keys))
        filled = {key: value for key, value in given.items() if value is not None}
        for rivals in cls.one_of:
            if len(filled.keys() & rivals) != 1:
                got = " and ".join(key for key in rivals if key in filled) or "none"
                raise StudyError(f"needs exactly one of {', '.join(rivals)}; got {got}")
        return filled

    @property
    def chosen(self) -> str:
        """Which key of the first `one_of` set is given."""
        return next(key for key in self.one_of[0] if getattr(self, key) is not None)

    @classmethod
    def checked(cls, given: Any, key: str = "", calculator: Calculator | None = None) -> Self:
        try:
            return cls.model_validate(given, context=calculator)
        except ValidationError as error:
            raise _first_fault(error, key) from None


@cache
def _fields_by_key(section: type) -> dict[str, str]:
    if not issubclass(section, Section):
        return {}
    return {field.alias or name: name for name, field in section.model_fields.items()}


@cache
def _keys_by_field(section: type) -> dict[str, str]:
    return {name: key for key, name in _fields_by_key(section).items()}


def _slip(key: str, value: Any) -> str | None:
    """Inside { }, YAML makes a key without a value of whatever follows a comma."""
    if value is not None:
        return None
    if ":" in key or "=" in key:
        return f"{key!r} is unknown; write 'key: value', with a colon and a space"
    if key.isdecimal():
        return f"{key!r} is unknown; write numbers without commas, as 1234.5"
    if key.count("(") != key.count(")"):
        return f"{key!r} is unknown; inside {{ }}, put quotes around an expression with a comma"
    return None


def _first_fault(error: ValidationError, prefix: str) -> StudyError:
    fault = error.errors(include_url=False)[0]
    key = prefix
    for part in fault["loc"]:
        key = child_key(key, str(part))
    cause = fault.get("ctx", {}).get("error")
    if isinstance(cause, StudyError):
        return StudyError(cause.cause, child_key(key, cause.key))
    if fault["type"] == "missing":
        return StudyError("is missing", key)
    if fault["type"] == "literal_error":
        options = fault["ctx"]["expected"].replace("'", "").replace(" or ", ", ").split(", ")
        return StudyError(unknown(str(fault["input"])[:60], options), key)
    if fault["type"] == "too_short":
        return StudyError("must not be empty", key)
    wanted = fault["msg"].replace("Input should", "must").split(", ")[0]
    for theirs, ours in _PLAIN_WORDS.items():
        wanted = wanted.replace(theirs, ours)
    return StudyError(f"{wanted}, got {describe(fault['input'])}", key)


def child_key(parent: str, child: str) -> str:
    # These two levels exist only in the longhand of a number and of a list.
    if child in ("", "fixed", "listed") and parent.endswith(
        ("life", "time", "interval", "als", "error", "since_failure")
    ):
        return parent
    return f"{parent}.{child}" if parent and child else parent or child


def _children(tree: Any) -> list[tuple[Any, str, Any]]:
    """Those that are given: name, key and value."""
    if isinstance(tree, dict):
        return [(name, name, child) for name, child in tree.items() if child is not None]
    if isinstance(tree, tuple):
        return [(index, str(index), child) for index, child in enumerate(tree)]
    # Asked by class, since isinstance on pydantic's models is slow enough to show in large systems.
    if not (keys := _keys_by_field(tree.__class__)):
        return []
    return [(name, keys[name], child) for name, child in vars(tree).items() if child is not None]


def parts_of(tree: Any, key: str) -> list[tuple[str, Any]]:
    """Everything in the tree that is given, with its key."""
    parts = [(key, tree)]

    def visit(part: Any, path: str) -> None:
        for _, label, child in _children(part):
            parts.append((below := child_key(path, label), child))
            if not isinstance(child, Quantity):
                visit(child, below)

    visit(tree, key)
    return parts


def names_under(tree: Any) -> set[str]:
    """The names that its quantities read."""
    quantities = (part for _, part in parts_of(tree, "") if isinstance(part, Quantity))
    return {name for quantity in quantities for name in names_in(quantity.node)}


def rewrite(tree: Tree, change: Callable[[Quantity, str], Quantity], key: str) -> Tree:
    """The tree with `change(quantity, key)` in place of each of its quantities."""
    if isinstance(tree, Quantity):
        return cast(Tree, change(tree, key))
    changed = {}
    for name, label, child in _children(tree):
        if (new := rewrite(child, change, child_key(key, label))) is not child:
            changed[name] = new
    return _with_children(tree, changed) if changed else tree


def _with_children(tree: Any, changed: dict[Any, Any]) -> Any:
    if isinstance(tree, dict):
        return tree | changed
    if isinstance(tree, tuple):
        return tuple(changed.get(index, child) for index, child in enumerate(tree))
    # As pickle would; model_copy takes three times as long (benchmarks, "large systems").
    copy = object.__new__(tree.__class__)
    copy.__setstate__(tree.__getstate__() | {"__dict__": vars(tree) | changed})
    return copy


def _as_list(given: Any) -> Any:
    return given if isinstance(given, list) else [given]


def _as_text(given: Any) -> Any:
    return str(given) if type(given) in (int, float) and not abs(given) > 1e300 else given


def _as_number(given: Any, info: ValidationInfo) -> Any:
    if isinstance(given, bool):
        raise StudyError(f"must be a number, got {given}")
    if isinstance(given, str) and info.context and not given.isdecimal():
        given = info.context.value_of(durations_of(info).checked(given, 0))
    if isinstance(given, float) and not math.isfinite(given):
        raise StudyError(f"must be a finite number, got {given}")
    return given


Text = Annotated[str, BeforeValidator(_as_text)]
Texts = Annotated[tuple[Text, ...], BeforeValidator(_as_list)]
"""One text, or a list of them."""
Formula = Annotated[Text, AfterValidator(lambda text, info: durations_of(info).plain(text))]
Formulas = Annotated[tuple[Formula, ...], BeforeValidator(_as_list)]
"""Expressions that stay text until the measures are known. Their durations become numbers."""
Whole = Annotated[int, BeforeValidator(_as_number)]
Real = Annotated[float, BeforeValidator(_as_number)]
"""Settings of the run: expressions of the parameters, worked out as they are read."""
