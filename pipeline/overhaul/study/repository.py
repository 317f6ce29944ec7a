"""The files that a `defaults:` list can name, as Hydra's resolver sees them.

Hydra is shown each file's defaults list and nothing else. The content stays plain data, because
OmegaConf takes seconds to copy a large system, and its file source cannot read `.yml` or UTF-16.
"""

import os
from pathlib import Path
from typing import Any

from hydra._internal.config_repository import ConfigRepository
from hydra.core.object_type import ObjectType
from hydra.plugins.config_source import ConfigResult
from omegaconf import ListConfig

from overhaul import limits, shipped
from overhaul.errors import StudyError, unknown
from overhaul.study.merging import british_key, in_british, merged
from overhaul.study.yamlfile import read_yaml
from overhaul.textfile import read_text

GROUPS = ("policy", "design", "surrogate", "optimiser", "cluster")
ROOT, BASE, STUDY = "_root", "_base", "_study"
_ALWAYS_LOADED = 3 + len(GROUPS)
NO_HYDRA_KEYS = "Hydra's own settings are not used: --out names the folder, cluster= the workers"


class Repository(ConfigRepository):
    """Looks beside the study, then in the shipped configuration, then in the shipped studies."""

    def __init__(self, study: dict[str, Any], path: Path | None, folder: Path) -> None:
        self.sources = []
        self.folders = (folder, shipped.CONF, shipped.STUDIES)
        self.paths = {STUDY: path, BASE: shipped.CONF / "base.yaml"}
        self.contents = {ROOT: {"defaults": [BASE, STUDY]}, STUDY: in_british(study)}
        self.picks: dict[str, set[str]] = {}
        """The groups of which each file picks an option."""
        self._loads = 0

    def body(self, name: str) -> dict[str, Any]:
        """The file's content, less its defaults and any section that only names an option."""
        content = self._content(name)
        left_empty = (key for key in GROUPS if key != "policy" and content.get(key) is None)
        dropped = {"defaults", *_options_named(content), *left_empty}
        return {key: value for key, value in content.items() if key not in dropped}

    def with_family(self, study: dict[str, Any]) -> dict[str, Any]:
        """A policy that names a family and has no rules of its own takes the family's."""
        policy, key = study.get("policy"), "policy.family"
        if isinstance(policy, str):
            policy, key = {"family": policy}, "policy"
        if not isinstance(policy, dict) or not policy.get("family") or "rules" in policy:
            return study
        name = str(policy["family"])
        if "${" in name:
            return study
        if not self.config_exists(f"policy/{name}"):
            raise StudyError(unknown(name, self.get_group_options("policy")), key)
        return study | {"policy": merged(self.body(f"policy/{name}"), policy)}

    def not_found(self, name: str) -> str:
        group, _, option = name.rpartition("/")
        if group and not self.group_exists(group):
            own = (file.parent.name for file in self.folders[0].glob("*/*.y*ml"))
            return unknown(group, {*GROUPS, *own}, "not a group")
        if not group and (own_file := self.paths[STUDY]) and own_file.stem == Path(name).stem:
            return "the files name each other in a circle"
        what = f"not an option of {group!r}" if group else "neither beside the study nor shipped"
        return unknown(option, self.get_group_options(group), what)

    def load_config(self, config_path: str) -> ConfigResult | None:
        self._loads += 1
        if self._loads > 2 * (limits.INCLUDED_FILES + _ALWAYS_LOADED):  # Hydra loads each twice
            cause = f"the files name each other in a circle, or over {limits.INCLUDED_FILES} times"
            raise StudyError(cause, "defaults")
        if not self.config_exists(config_path):
            group, _, option = config_path.rpartition("/")
            if group in GROUPS and option != "None":  # Hydra also asks for a group set to null
                raise StudyError(unknown(option, self.get_group_options(group)), group)
            return None
        entries = ListConfig(self._defaults(config_path))
        header = {"package": self._package(config_path)}
        defaults = self._create_defaults_list(config_path, entries)
        return ConfigResult("overhaul", config_path, ListConfig([]), header, defaults)

    def config_exists(self, config_path: str) -> bool:
        return config_path in self.contents or self.path_of(config_path) is not None

    def group_exists(self, config_path: str) -> bool:
        return any(map(os.path.isdir, (folder / config_path for folder in self.folders)))

    def get_group_options(
        self, group_name: str, results_filter: ObjectType | None = ObjectType.CONFIG
    ) -> list[str]:
        if not self.group_exists(group_name):
            return []
        files = (path for folder in self.folders for path in (folder / group_name).glob("*.y*ml"))
        return sorted({path.stem for path in files})

    def path_of(self, name: str) -> Path | None:
        if name not in self.paths:
            names = (name,) if name.endswith((".yaml", ".yml")) else (f"{name}.yaml", f"{name}.yml")
            # Unlike Path.is_file, this never raises, however odd the name.
            found = filter(os.path.isfile, (at / file for at in self.folders for file in names))
            own = self.paths[STUDY]
            self.paths[name] = next(
                (path for path in found if not (own and path.samefile(own))), None
            )
        return self.paths[name]

    def _content(self, name: str) -> dict[str, Any]:
        if name not in self.contents:
            path = self.path_of(name)
            self.contents[name] = in_british(read_yaml(path)) if path else {}
        return self.contents[name]

    def _package(self, name: str) -> str | None:
        path = self.path_of(name) if name not in (ROOT, STUDY) else None
        if path is None:
            return None
        for line in read_text(path).lstrip().splitlines():
            if not line.startswith("#"):
                break
            if (words := line[1:].split())[:1] == ["@package"] and len(words) == 2:
                return words[1]
        return None

    def _defaults(self, name: str) -> list[Any]:
        """The file's list, with `base`, `_self_` and the word `override` taken as read."""
        content = self._content(name)
        listed = [] if content.get("defaults") is None else content["defaults"]
        if not isinstance(listed, list):
            raise StudyError("must be a list, as in [base_study, {policy: block}]", "defaults")
        if len(listed) > limits.INCLUDED_FILES:
            raise StudyError(f"has more than {limits.INCLUDED_FILES} entries", "defaults")
        if name in (ROOT, BASE):
            return ["_self_", *listed]
        entries, overrides = [], []
        for entry in listed + [{group: content[group]} for group in _options_named(content)]:
            if not _is_entry(entry):
                cause = f"an entry is a file's name or 'group: option'; got {str(entry)[:60]!r}"
                raise StudyError(cause, "defaults")
            if "${" in str(entry):
                raise StudyError("cannot hold ${...} references", "defaults")
            if entry == "base" and self.path_of("base") == self.paths[BASE]:
                continue
            if isinstance(entry, dict) and len(entry) == 1:
                [(key, option)] = entry.items()
                group = british_key(key.removeprefix("override ").strip())
                if group.lstrip("/").partition("/")[0] == "hydra":
                    raise StudyError(NO_HYDRA_KEYS, "defaults")
                if group.lstrip("/") in GROUPS and option is not None:
                    self.picks.setdefault(name, set()).add(group.lstrip("/"))
                if group.lstrip("/") in GROUPS or key.startswith("override "):
                    overrides.append({f"override {group}": option})
                    continue
            entries.append(entry)
        return entries + ([] if "_self_" in entries else ["_self_"]) + overrides


def _is_entry(entry: Any) -> bool:
    if not isinstance(entry, dict) or len(entry) != 1:
        return isinstance(entry, str) and bool(entry)
    [(group, option)] = entry.items()
    options = option if isinstance(option, list) else [option]
    return bool(group.strip()) and (option is None or all(isinstance(x, str) for x in options))


def _options_named(content: dict[str, Any]) -> list[str]:
    """Groups given as one word, as in `cluster: serial`."""
    named = (group for group in GROUPS if isinstance(content.get(group), str))
    return [group for group in named if group != "policy" or "${" not in content[group]]
