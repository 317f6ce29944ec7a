"""From a file or mapping and its overrides to one plain study.

Hydra parses the overrides and resolves the defaults list; the pieces it names are merged here.
"""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hydra._internal.defaults_list import create_defaults_list
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from hydra.errors import HydraException
from omegaconf.errors import OmegaConfBaseException

from overhaul.errors import StudyError, unknown
from overhaul.shipped import shipped_studies
from overhaul.study.interpolation import interpolated
from overhaul.study.merging import british_key, in_british, merged, with_value, without
from overhaul.study.repository import GROUPS, ROOT, STUDY, Repository
from overhaul.study.yamlfile import plain_copy, read_yaml

Source = str | os.PathLike[str] | Mapping[str, Any]


@dataclass(frozen=True)
class Composed:
    content: dict[str, Any]
    folders: tuple[Path, ...]
    """Where the files that the study names are looked for."""
    repository: Repository

    def family(self, name: str, key: str) -> dict[str, Any]:
        if not self.repository.config_exists(f"policy/{name}"):
            raise StudyError(unknown(name, self.repository.get_group_options("policy")), key)
        return self.repository.body(f"policy/{name}")


def locate(study: str | os.PathLike[str]) -> Path:
    path, known = Path(study), shipped_studies()
    if os.path.exists(path) and not os.path.isdir(path):  # noqa: PTH110, PTH112 (they never raise)
        return path
    if str(study) in known:
        return known[str(study)]
    nearby = [str(file) for file in path.parent.glob("*.y*ml")]
    raise StudyError(unknown(study, [*known, *nearby], "neither a file nor a shipped study"))


def compose(source: Path | Mapping[str, Any], overrides: Sequence[str] = ()) -> Composed:
    path = source if isinstance(source, Path) else None
    folder = path.absolute().parent if path else Path.cwd()
    repository = Repository(read_yaml(path) if path else plain_copy(source), path, folder)
    parsed = [_parsed(override) for override in overrides]
    choices = [override for override in parsed if _chooses_option(override, repository)]
    try:
        defaults = create_defaults_list(repository, ROOT, choices, False, False).defaults
    except RecursionError:
        raise StudyError("the files name each other in a circle", "defaults") from None
    except (HydraException, OmegaConfBaseException, ValueError, AssertionError) as error:
        if isinstance(error, StudyError):
            raise
        cause = str(error).strip().split("\n")[0].replace(STUDY, "the study")
        raise StudyError(cause, "defaults") from None
    pieces = [(str(default.config_path), default.package or "") for default in defaults]
    content = _merge_pieces(repository, pieces, {choice.key_or_group for choice in choices})
    for override in parsed:
        if not any(override is choice for choice in choices):
            content = _overridden(content, override)
    content = {"name": path.stem if path else "study"} | in_british(content)
    included = (repository.path_of(name) for name, package in pieces if not package)
    folders = dict.fromkeys([folder, *(file.absolute().parent for file in included if file)])
    return Composed(interpolated(content), tuple(folders), repository)


def _parsed(text: str) -> Override:
    key, equals, value = text.partition("=")
    sign = key[: len(key) - len(key.lstrip("+~"))]
    key = british_key(key[len(sign) :])
    parser = OverridesParser.create()
    # Hydra's grammar takes neither é in a key nor brackets in an expression unless quoted.
    stand_in = key if key.isascii() and " " not in key else "key"
    spellings = [value]
    if not re.search(r"""^[\[{]|['"\\]|^[^(]*,""", value):
        spellings.append(f"'{value}'")
    for spelling in spellings:
        try:
            override = parser.parse_override(f"{sign}{stand_in}{equals}{spelling}")
        except (HydraException, RecursionError):
            continue
        if override.is_sweep_override():
            raise StudyError(f"{value!r} is several values; for a list write [{value}]", key)
        if stand_in != key:
            override.key_or_group = key
        return override
    raise StudyError(f"cannot read the override {text[:80]!r}; write key=value, as in name=pumps")


def _chooses_option(override: Override, repository: Repository) -> bool:
    key, value = override.key_or_group, override.value()
    if key in GROUPS and not override.is_delete():
        override.type = type(override.type).CHANGE
        return isinstance(value, str)
    is_own_group = key not in GROUPS and bool(repository.get_group_options(key))
    return is_own_group and not isinstance(value, dict)


def _merge_pieces(
    repository: Repository, pieces: list[tuple[str, str]], chosen: set[str]
) -> dict[str, Any]:
    """An option chosen on the command line outranks the file, and a family replaces its policy."""
    has_family = any(package == "policy" for _, package in pieces)
    content: dict[str, Any] = {}
    for name, package in sorted(pieces, key=lambda piece: piece[1] in chosen & set(GROUPS)):
        body = repository.body(name)
        if not package and has_family and (name != STUDY or "policy" in chosen):
            body.pop("policy", None)
        own_design = body.get("design")
        if "design" in chosen and isinstance(own_design, dict) and "kind" in own_design:
            del body["design"]
        for part in reversed(package.split(".") if package else []):
            body = {part: body}
        content = merged(content, body)
    return content


def _overridden(content: dict[str, Any], override: Override) -> dict[str, Any]:
    key = override.key_or_group
    if override.is_delete():
        return without(content, key)
    return with_value(content, key, override.value(), override.is_add() or override.is_force_add())
