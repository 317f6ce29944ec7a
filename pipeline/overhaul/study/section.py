"""The base of the schema's sections, and the wording of what is wrong with one."""

from collections.abc import Callable, Iterator
from typing import Annotated, Any, ClassVar, Self, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, model_validator

from overhaul.errors import StudyError, unknown
from overhaul.study.quantities import Quantity, describe

Tree = TypeVar("Tree")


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
        keys = [field.alias or name for name, field in cls.model_fields.items()]
        if not isinstance(given, dict):
            raise StudyError(f"must be a mapping of {', '.join(keys)}; got {describe(given)}")
        for key in given:
            if key not in keys:
                raise StudyError(unknown(key, keys))
        for rivals in cls.one_of:
            present = [key for key in rivals if given.get(key) is not None]
            if len(present) != 1:
                got = " and ".join(present) or "none"
                raise StudyError(f"needs exactly one of {', '.join(rivals)}; got {got}")
        return {key: value for key, value in given.items() if value is not None}

    @property
    def chosen(self) -> str:
        """Which key of the first `one_of` set is given."""
        return next(key for key in self.one_of[0] if getattr(self, key) is not None)

    @classmethod
    def checked(cls, given: Any, key: str = "") -> Self:
        try:
            return cls.model_validate(given)
        except ValidationError as error:
            raise _first_fault(error, key) from None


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
    wanted = fault["msg"].replace("Input should", "must").split(", unable")[0]
    wanted = wanted.replace("a valid dictionary", "a mapping").replace("a valid tuple", "a list")
    return StudyError(f"{wanted}, got {describe(fault['input'])}", key)


def child_key(parent: str, child: str) -> str:
    # These two levels exist only in the longhand of a number and of a list.
    if child in ("", "fixed", "listed") and parent.endswith(("life", "time", "interval", "als")):
        return parent
    return ".".join(part for part in (parent, child) if part)


def _children(tree: Any) -> Iterator[tuple[Any, str, Any]]:
    if isinstance(tree, Section):
        for name, field in type(tree).model_fields.items():
            yield name, field.alias or name, getattr(tree, name)
    elif isinstance(tree, dict):
        yield from ((name, name, child) for name, child in tree.items())
    elif isinstance(tree, tuple):
        yield from ((index, str(index), child) for index, child in enumerate(tree))


def parts_of(tree: Any, key: str) -> Iterator[tuple[str, Any]]:
    """Everything in the tree that is given, with its key."""
    yield key, tree
    for _, label, child in _children(tree):
        if child is not None:
            yield from parts_of(child, child_key(key, label))


def rewrite(tree: Tree, change: Callable[[Quantity, str], Quantity], key: str) -> Tree:
    """The tree with `change(quantity, key)` in place of each of its quantities."""
    rewritten: Any = tree
    if isinstance(tree, Quantity):
        rewritten = change(tree, key)
    elif isinstance(tree, Section | dict | tuple):
        changed = {
            name: rewrite(child, change, child_key(key, label))
            for name, label, child in _children(tree)
            if child is not None
        }
        if isinstance(tree, Section):
            rewritten = tree.model_copy(update=changed)
        else:
            rewritten = changed if isinstance(tree, dict) else tuple(changed.values())
    return rewritten


def _as_list(given: Any) -> Any:
    return given if isinstance(given, list) else [given]


def _as_text(given: Any) -> Any:
    return str(given) if type(given) in (int, float) else given


def _not_boolean(given: Any) -> Any:
    if isinstance(given, bool):
        raise StudyError(f"must be a whole number, got {given}")
    return given


Text = Annotated[str, BeforeValidator(_as_text)]
Texts = Annotated[tuple[Text, ...], BeforeValidator(_as_list)]
"""One text, or a list of them."""
Whole = Annotated[int, BeforeValidator(_not_boolean)]
