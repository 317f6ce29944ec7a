"""From a file or mapping and its overrides to one plain study.

Hydra parses the overrides and resolves the defaults list; the pieces it names are merged here.
"""

import os
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hydra._internal.defaults_list import create_defaults_list
from hydra.core.override_parser.types import Override
from hydra.errors import HydraException, MissingConfigException
from omegaconf.errors import OmegaConfBaseException

from overhaul.errors import StudyError, unknown
from overhaul.shipped import shipped_studies
from overhaul.study.data_files import DataFiles, in_full
from overhaul.study.interpolation import interpolated
from overhaul.study.merging import in_british, merged
from overhaul.study.overrides import overridden, parse_override
from overhaul.study.repository import GROUPS, NO_HYDRA_KEYS, ROOT, STUDY, Repository
from overhaul.study.yamlfile import plain_copy, read_yaml

Source = str | os.PathLike[str] | Mapping[str, Any]
DesignOptions = Mapping[str, Collection[str]]
"""The options that each kind of design takes."""


@dataclass(frozen=True)
class Composed:
    content: dict[str, Any]
    folders: tuple[Path, ...]
    """Where the files that the study names are looked for."""
    repository: Repository
    words: frozenset[str]
    """Every name that a value mentions, also inside `${...}`."""
    files: DataFiles


def locate(study: str | os.PathLike[str]) -> Path:
    path, known = Path(study), shipped_studies()
    if os.path.exists(path) and not os.path.isdir(path):  # noqa: PTH110, PTH112 (they never raise)
        return path
    if str(study) in known:
        return known[str(study)]
    is_folder = os.path.isdir(path)  # noqa: PTH112
    try:
        nearby = [str(file) for file in (path if is_folder else path.parent).glob("*.y*ml")]
    except (OSError, ValueError):
        nearby = []
    if is_folder:
        raise StudyError(unknown(study, nearby, "a folder, not a study file"))
    names = [name for name in nearby if Path(name).stem == path.name] or [*known, *nearby]
    raise StudyError(unknown(study, names, "neither a file nor a shipped study"))


def compose(
    source: Path | Mapping[str, Any], overrides: Sequence[str], design_options: DesignOptions
) -> Composed:
    path = source if isinstance(source, Path) else None
    folder = path.absolute().parent if path else Path.cwd()
    repository = Repository(read_yaml(path) if path else plain_copy(source), path, folder)
    parsed = [parse_override(override) for override in overrides]
    choices = [override for override in parsed if _chooses_option(override, repository)]
    pieces = _in_order(_pieces(repository, choices), repository, choices)
    content = repository.with_family(_merge_pieces(repository, pieces, design_options))
    included = (repository.path_of(name) for name, package in pieces if not package)
    folders = (*dict.fromkeys([folder, *(file.absolute().parent for file in included if file)]),)
    files = DataFiles(folders)
    # Overrides of components come last, since others may choose the table that lists them.
    for override in sorted(parsed, key=_is_of_components):
        if not any(override is choice for choice in choices):
            content = files.with_parts(content) if _is_of_components(override) else content
            content = overridden(in_full(content), override)
            if override.key_or_group in ("policy", "policy.family"):
                content = repository.with_family(content)
    if any(key.partition("/")[0] == "hydra" for key in content):
        raise StudyError(NO_HYDRA_KEYS, "hydra")
    content = files.with_parts({"name": path.stem if path else "study"} | in_british(content))
    resolved = interpolated(content)
    if resolved.get("policy") != content.get("policy"):  # a reference may have named a family
        resolved = repository.with_family(resolved)
    return Composed(files.with_fits(resolved), folders, repository, words_in(content), files)


def _is_of_components(override: Override) -> bool:
    return f"{override.key_or_group}.".startswith("system.components.")


def words_in(tree: Any) -> frozenset[str]:
    def texts(part: Any) -> Iterator[str]:
        if isinstance(part, str):
            yield part
        elif isinstance(part, dict | list):
            for child in part.values() if isinstance(part, dict) else part:
                yield from texts(child)

    return frozenset(re.findall(r"\w+", " ".join(texts(tree))))


def _chooses_option(override: Override, repository: Repository) -> bool:
    key, value = override.key_or_group, override.value()
    if key in GROUPS and not override.is_delete():
        override.type = type(override.type).CHANGE
        return isinstance(value, str) and "${" not in value
    is_own_group = key not in GROUPS and bool(repository.get_group_options(key))
    return is_own_group and not isinstance(value, dict)


def _pieces(repository: Repository, choices: list[Override]) -> list[tuple[str, str]]:
    """Each file to merge, with the key that its content goes under."""
    try:
        defaults = create_defaults_list(repository, ROOT, choices, False, False).defaults
    except RecursionError:
        raise StudyError("the files name each other in a circle", "defaults") from None
    except MissingConfigException as error:
        raise StudyError(repository.not_found(str(error.missing_cfg_file)), "defaults") from None
    except (HydraException, OmegaConfBaseException, ValueError, AssertionError) as error:
        if isinstance(error, StudyError):
            raise
        lines = str(error).strip().replace(f"'{STUDY}'", "the study").split("\n")
        hints = [line for line in lines[1:] if line.startswith(("To append", "Did you mean"))]
        raise StudyError(" ".join([lines[0], *hints]), "defaults") from None
    return [(str(default.config_path), default.package or "") for default in defaults]


def _in_order(
    pieces: list[tuple[str, str]], repository: Repository, choices: list[Override]
) -> list[tuple[str, str]]:
    """An option goes just before the file that picks it, or last if the command line does.

    Hydra would put it where its group is first named, below every file that sets the same keys.
    """
    places: dict[str, float] = {}
    for place, (name, _) in sorted(enumerate(pieces), key=lambda pair: pair[1][0] == STUDY):
        places |= dict.fromkeys(repository.picks.get(name, ()), place - 0.5)
    places |= {choice.key_or_group: len(pieces) for choice in choices}
    ranks = [
        places.get(package, place) if package in GROUPS else place
        for place, (_, package) in enumerate(pieces)
    ]
    return [pieces[place] for place in sorted(range(len(pieces)), key=ranks.__getitem__)]


def _merge_pieces(
    repository: Repository, pieces: list[tuple[str, str]], design_options: DesignOptions
) -> dict[str, Any]:
    """A family replaces the policy below it, and a kind of design drops what it does not take."""
    content: dict[str, Any] = {}
    first_of_policy = next((name for name, package in pieces if package == "policy"), None)
    for name, package in pieces:
        body = repository.body(name)
        if name == first_of_policy:
            content.pop("policy", None)
        if package == "design" and isinstance(content.get("design"), dict):
            kept = design_options.get(str(body.get("kind")), content["design"])
            foreign = {key for keys in design_options.values() for key in keys if key not in kept}
            content["design"] = {k: v for k, v in content["design"].items() if k not in foreign}
        for part in reversed(package.split(".") if package else []):
            body = {part: body}
        content = _without_nulled(merged(content, body), content)
    return content


def _without_nulled(content: dict[str, Any], inherited: dict[str, Any]) -> dict[str, Any]:
    """A null takes away a name that an earlier file gave, so a parameter can become a variable."""
    for section in ("parameters", "variables", "measures", "outputs", "scenarios"):
        names, earlier = content.get(section), inherited.get(section)
        if isinstance(names, dict) and isinstance(earlier, dict):
            kept = {name: x for name, x in names.items() if x is not None or name not in earlier}
            content = content | {section: kept}
    return content
