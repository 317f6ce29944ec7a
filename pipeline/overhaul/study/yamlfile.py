"""YAML text to plain data, without the surprises of YAML 1.1.

`1e-3` is a number, `010` is ten, `no` and `12:00` are text, every key is text, and a key given
twice is an error. Aliases become copies, so changing one place never changes another.
"""

import math
import numbers
import re
import sys
from collections.abc import Iterator, Mapping
from decimal import Decimal
from functools import lru_cache
from pathlib import Path, PurePath
from types import FunctionType
from typing import Any

import yaml

from overhaul import limits
from overhaul.errors import StudyError
from overhaul.textfile import read_text

_INTEGER = re.compile(r"[-+]?[0-9]{1,18}(_[0-9]{3})*|[0-9]{19}")
_REAL = re.compile(r"[-+]?([0-9]+(_[0-9]{3})*(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_WORDS_FOR_NUMBERS = {".inf": math.inf, "+.inf": math.inf, "-.inf": -math.inf, ".nan": math.nan}
_CHARACTERS_IN_A_VALUE = 50
_TEXT_TAG = "tag:yaml.org,2002:str"
_QUOTE_THE_STAR = "; put quotes around a pattern that starts with *"
_HINTS = {
    "\t": "; indent with spaces, not tabs",
    "\xa0": "; there is a no-break space on this line or the one above",
    "```": "; remove the lines of ```",
    "${": "; inside { } or [ ], put quotes around ${...}",
    "???": "; inside { } or [ ], put quotes around ???",
    "`": "; put quotes around a value that starts with `",
    ": *": _QUOTE_THE_STAR,
    "[*": _QUOTE_THE_STAR,
}


def read_yaml(path: Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        content = parse_yaml(text)
    except StudyError as error:
        raise StudyError(error.cause, error.key, str(path)) from None
    if not isinstance(content, dict):
        found = "is empty" if content is None else "must hold a mapping of sections"
        raise StudyError(found, file=str(path))
    return content


def parse_yaml(text: str) -> Any:
    # Counting separators refuses at once what would take seconds to parse.
    if text.count(",") + text.count(": ") + text.count("- ") > limits.STUDY_VALUES:
        raise _too_large()
    try:
        builder = _Builder(text)
        content = builder.document()
        return plain_copy(content) if builder.anchors else content
    except yaml.MarkedYAMLError as error:
        row = error.problem_mark.line if error.problem_mark else 0
        line = "".join(text.split("\n")[max(row - 1, 0) : row + 1])  # the parser may be one late
        hint = next((hint for character, hint in _HINTS.items() if character in line), "")
        if "nesting depth" in str(error.problem):
            raise _too_deep() from None
        raise StudyError(f"not YAML: {error.problem}{hint}", f"line {row + 1}") from None
    except (yaml.YAMLError, UnicodeError) as error:
        raise StudyError(f"not YAML: {str(error).splitlines()[0]}") from None


def plain_copy(data: Any) -> Any:
    """A copy made of dicts, lists and scalars that shares nothing, within the size limits."""
    room = limits.STUDY_VALUES

    def copy(part: Any, depth: int) -> Any:
        nonlocal room
        room -= 1 + (len(part) // _CHARACTERS_IN_A_VALUE if isinstance(part, str) else 0)
        if room < 0:
            raise _too_large()
        if depth > limits.NESTING:
            raise _too_deep()
        if part is None or type(part) in (str, int, float, bool):
            return part
        if type(part) is dict:
            return {str(key): copy(value, depth + 1) for key, value in part.items()}
        if type(part) is list:
            return [copy(item, depth + 1) for item in part]
        plainer = _plainer(part)
        return part if plainer is part else copy(plainer, depth)

    return copy(data, 0)


def _plainer(part: Any) -> Any:
    """What a Python object stands for; one that stands for nothing is left to the schema."""
    if type(part).__module__.startswith("omegaconf."):
        from omegaconf import OmegaConf

        # References are left for later, so that they follow overrides and run no resolver.
        return OmegaConf.to_container(part, resolve=False)
    if isinstance(part, Mapping):
        return dict(part)
    if isinstance(part, PurePath | str):
        return "".join(part) if isinstance(part, str) else str(part)
    if isinstance(part, numbers.Real | Decimal):
        return int(part) if isinstance(part, numbers.Integral) else float(part)
    if isinstance(part, FunctionType):
        return _reference_to(part)
    if hasattr(part, "dtype") and not isinstance(part, numbers.Complex | type):
        return part.tolist()
    if isinstance(part, set | frozenset):
        return sorted(part, key=repr)
    if isinstance(part, range) and part[limits.STUDY_VALUES :]:
        raise _too_large()
    return list(part) if isinstance(part, tuple | list | range) else part


def _reference_to(function: FunctionType) -> str:
    module, name = function.__module__, function.__qualname__
    if getattr(sys.modules.get(module), name, None) is not function:
        cause = "must be defined at the top level of a module, so that a later run can find it"
        raise StudyError(cause, "simulator.function")
    return f"{module}:{name}"


def _too_large() -> StudyError:
    return StudyError(
        f"holds more than the limit of {limits.STUDY_VALUES:,} values once aliases are expanded"
    )


def _too_deep() -> StudyError:
    return StudyError(f"is nested deeper than the limit of {limits.NESTING}")


class _Builder:
    """Builds from the parser's events, so that limits apply before anything large exists."""

    def __init__(self, text: str) -> None:
        loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
        self.events: Iterator[Any] = iter(loader(text).get_event, None)
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.size = 0

    def document(self) -> Any:
        starts = (event for event in self.events if isinstance(event, yaml.DocumentStartEvent))
        documents = [self.value(next(self.events), 0) for _ in starts]
        filled = [document for document in documents if document is not None]
        if len(filled) > 1:
            raise StudyError("holds several YAML documents; a study is one")
        return filled[0] if filled else None

    def value(self, event: Any, depth: int) -> Any:
        size_before = self.size
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                cause = f"the alias *{event.anchor} has no finished anchor above"
                raise _at(event, cause + _QUOTE_THE_STAR)
            content, size = self.anchors[str(event.anchor)]
            self.grow(size)
            return content
        is_scalar = isinstance(event, yaml.ScalarEvent)
        self.grow(1 + len(event.value) // _CHARACTERS_IN_A_VALUE if is_scalar else 1)
        if depth > limits.NESTING:
            raise _too_deep()
        if event.tag not in (None, _TEXT_TAG):
            raise _at(event, f"tags such as {event.tag!r} are not allowed")
        if is_scalar:
            content = event.value if event.style or event.tag else _scalar(event.value)
        elif isinstance(event, yaml.SequenceStartEvent):
            content = [self.value(item, depth + 1) for item in self.until_end()]
        else:
            content = self.mapping(depth)
        if event.anchor:
            self.anchors[event.anchor] = content, self.size - size_before
        return content

    def mapping(self, depth: int) -> dict[str, Any]:
        own: dict[str, Any] = {}
        inherited: dict[str, Any] = {}
        for key in self.until_end():
            if not isinstance(key, yaml.ScalarEvent):
                raise _at(key, "a key must be a word")
            if key.value in own:
                raise _at(key, f"the key {key.value!r} is given twice")
            content = self.value(next(self.events), depth + 1)
            if key.value != "<<" or key.style:
                own[key.value] = content
                continue
            for parent in content if isinstance(content, list) else [content]:
                if not isinstance(parent, dict):
                    raise _at(key, "'<<' merges mappings only")
                inherited = parent | inherited
        return inherited | own

    def until_end(self) -> Iterator[Any]:
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            yield event

    def grow(self, size: int) -> None:
        self.size += size
        if self.size > limits.STUDY_VALUES:
            raise _too_large()


def _at(event: Any, cause: str) -> StudyError:
    return StudyError(cause, f"line {event.start_mark.line + 1}")


@lru_cache(maxsize=1024)  # a large system says the same few things many times
def _scalar(text: str) -> Any:
    if len(text) < 100 and _INTEGER.fullmatch(text):
        return int(text)
    if len(text) < 100 and _REAL.fullmatch(text):
        return float(text)
    return _WORDS.get(text.lower(), _WORDS_FOR_NUMBERS.get(text.lower(), text))
