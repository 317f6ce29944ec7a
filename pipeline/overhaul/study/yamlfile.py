"""YAML text to plain data, without the surprises of YAML 1.1.

`1e-3` is a number, `010` is ten, `no` and `12:00` are text, every key is text, and a key given
twice is an error. Aliases become copies, so changing one place never changes another.
"""

import math
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import yaml

from overhaul import limits
from overhaul.errors import StudyError
from overhaul.textfile import read_text

_INTEGER = re.compile(r"[-+]?[0-9]{1,18}(_[0-9]{3})*|[0-9]{19}")
_REAL = re.compile(r"[-+]?([0-9]+(_[0-9]{3})*(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False, ".inf": math.inf}
_TEXT_TAG = "tag:yaml.org,2002:str"
_HINTS = {"\t": "; indent with spaces, not tabs", "\xa0": "; the line has a no-break space"}


def read_yaml(path: Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        content = plain_copy(_Builder(text).document())
    except StudyError as error:
        raise StudyError(error.cause, error.key, str(path)) from None
    except yaml.MarkedYAMLError as error:
        row = error.problem_mark.line if error.problem_mark else 0
        line = "".join(text.split("\n")[row : row + 1])
        hint = next((hint for character, hint in _HINTS.items() if character in line), "")
        raise StudyError(f"not YAML: {error.problem}{hint}", f"line {row + 1}", str(path)) from None
    except yaml.YAMLError as error:
        raise StudyError(f"not YAML: {str(error).splitlines()[0]}", file=str(path)) from None
    if not isinstance(content, dict):
        found = "is empty" if content is None else "must hold a mapping of sections"
        raise StudyError(found, file=str(path))
    return content


def plain_copy(data: Any) -> Any:
    """A copy made of dicts, lists and scalars that shares nothing, within the size limits."""
    room = limits.STUDY_VALUES

    def copy(part: Any, depth: int) -> Any:
        nonlocal room
        room -= 1 + (len(part) // 50 if isinstance(part, str) else 0)
        if room < 0:
            raise _too_large()
        if depth > limits.NESTING:
            raise _too_deep()
        if part is None or type(part) in (str, int, float, bool):
            return part
        if isinstance(part, Mapping):
            return {str(key): copy(value, depth + 1) for key, value in part.items()}
        if isinstance(part, Path | str):
            return str(part)
        if hasattr(part, "tolist"):
            return copy(part.tolist(), depth)
        return [copy(item, depth + 1) for item in part] if hasattr(part, "__len__") else part

    return copy(data, 0)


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
        self.events: Iterator[Any] = yaml.parse(text, Loader=loader)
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
        line, size_before = f"line {event.start_mark.line + 1}", self.size
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise StudyError(f"the alias *{event.anchor} has no finished anchor above", line)
            content, size = self.anchors[str(event.anchor)]
            self.grow(size)
            return content
        self.grow(1)
        if depth > limits.NESTING:
            raise _too_deep()
        if event.tag not in (None, _TEXT_TAG):
            raise StudyError(f"tags such as {event.tag!r} are not allowed", line)
        if isinstance(event, yaml.ScalarEvent):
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
            line = f"line {key.start_mark.line + 1}"
            if not isinstance(key, yaml.ScalarEvent):
                raise StudyError("a key must be a word", line)
            if key.value in own:
                raise StudyError(f"the key {key.value!r} is given twice", line)
            content = self.value(next(self.events), depth + 1)
            if key.value != "<<" or key.style:
                own[key.value] = content
                continue
            for parent in content if isinstance(content, list) else [content]:
                if not isinstance(parent, dict):
                    raise StudyError("'<<' merges mappings only", line)
                inherited = parent | inherited
        return inherited | own

    def until_end(self) -> Iterator[Any]:
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            yield event

    def grow(self, size: int) -> None:
        self.size += size
        if self.size > limits.STUDY_VALUES:
            raise _too_large()


def _scalar(text: str) -> Any:
    if len(text) < 100 and _INTEGER.fullmatch(text):
        return int(text)
    if len(text) < 100 and _REAL.fullmatch(text):
        return float(text)
    return _WORDS.get(text.lower(), text)
