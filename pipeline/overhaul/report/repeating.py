"""What it takes to repeat a run, with nothing in it that could be a credential."""

import base64
import gzip
import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import yaml

_LONGEST_SHOWN = 100_000  # characters; a longer study is packed into a link
_HIDDEN = "???"  # which a study reads as a value still to be given
_SECRET_NAME = re.compile(r"passw|secret|credential|(?<![a-z])(token|api_?key|access_?key)", re.I)
_USER_IN_URL = re.compile(r"(?<=://)[^/\s'\"]*@")
_QUERY_IN_URL = re.compile(r"(://[^\s?'\"]*)\?[^\s'\"]*")
_OF_THE_CLUSTER = re.compile(r"[+~]*cluster\b")


@dataclass(frozen=True)
class Recipe:
    study: str
    """As YAML, unless it is too long."""
    packed: str
    """Then a data URL of the same, gzipped."""
    settings: str
    """The `--at` options, each after a space."""


def recipe_of(recipe: Mapping[str, Any]) -> Recipe:
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    text = yaml.dump(
        _without_secrets(recipe["study"]),
        Dumper=dumper,
        allow_unicode=True,
        sort_keys=False,
        default_flow_style=None,
        width=100,
    )
    at = _without_secrets(recipe["at"]).items()
    settings = "".join(f" --at {shlex.quote(f'{name}={value}')}" for name, value in at)
    if len(text) <= _LONGEST_SHOWN:
        return Recipe(text, "", settings)
    packed = base64.b64encode(gzip.compress(text.encode(errors="replace"), 6, mtime=0)).decode()
    return Recipe("", f"data:application/gzip;base64,{packed}", settings)


def arguments_of(
    studies: Sequence[Any], overrides: Sequence[str], at: Mapping[str, Any], by: Sequence[str]
) -> list[str]:
    """Those of `compare`, or none if a study was a mapping."""
    if any(isinstance(study, Mapping) for study in studies):
        return []
    words = [*(Path(study).name for study in studies), *overrides]
    for name, value in at.items():
        words += ["--at", f"{name}={','.join(map(str, np.ravel(np.array(value, object))))}"]
    return words + [word for key in by for word in ("--by", key)]


def command_of(verb: str, given: Sequence[str]) -> str:
    """The cluster is left out, since it changes no result and its options may hold a key."""
    words = ["overhaul", verb]
    for word in (word for word in given if not _OF_THE_CLUSTER.match(word) or "=" not in word):
        key, equals, value = word.partition("=")
        is_secret = equals and _SECRET_NAME.search(word) and not _is_number(value)
        words.append(f"{key}={_HIDDEN}" if is_secret else _without_secrets(word))
    return shlex.join(words)


def _without_secrets(value: Any, name: str = "") -> Any:
    if isinstance(value, Mapping):
        return {key: _without_secrets(item, str(key)) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_without_secrets(item, name) for item in value]
    if not isinstance(value, str):
        return value
    if _SECRET_NAME.search(name) and not _is_number(value):
        return _HIDDEN
    return _QUERY_IN_URL.sub(r"\1", _USER_IN_URL.sub("", value)) if "://" in value else value


def _is_number(text: str) -> bool:
    return bool(re.fullmatch(r"[-+]?\d{0,9}\.?\d+([eE][-+]?\d+)?", text.strip()))
