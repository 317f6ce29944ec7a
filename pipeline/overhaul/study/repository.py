"""The files that a `defaults:` list can name, as Hydra's resolver sees them.

Hydra is shown each file's defaults list and nothing else. The content stays plain data, because
OmegaConf takes seconds to copy a large system, and its file source cannot read `.yml` or UTF-16.
"""

from pathlib import Path
from typing import Any

from hydra._internal.config_repository import ConfigRepository
from hydra.core.object_type import ObjectType
from hydra.plugins.config_source import ConfigResult
from omegaconf import ListConfig

from overhaul import shipped
from overhaul.errors import StudyError, unknown
from overhaul.study.merging import british_key, in_british
from overhaul.study.yamlfile import read_yaml
from overhaul.textfile import read_text

GROUPS = ("policy", "design", "surrogate", "optimiser", "cluster")
ROOT, BASE, STUDY = "_root", "_base", "_study"


class Repository(ConfigRepository):
    """Looks beside the study, then in the shipped configuration, then in the shipped studies."""

    def __init__(self, study: dict[str, Any], path: Path | None, folder: Path) -> None:
        self.sources = []
        self.folders = (folder, shipped.CONF, shipped.STUDIES)
        self.paths = {STUDY: path, BASE: shipped.CONF / "base.yaml"}
        self.contents = {ROOT: {"defaults": [BASE, STUDY]}, STUDY: in_british(study)}

    def body(self, name: str) -> dict[str, Any]:
        """The file's content, less its defaults and any section that only names an option."""
        content = self._content(name)
        dropped = {"defaults", *_options_named(content), *(g for g in GROUPS if not content.get(g))}
        return {key: value for key, value in content.items() if key not in dropped}

    def load_config(self, config_path: str) -> ConfigResult | None:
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
        return any((folder / config_path).is_dir() for folder in self.folders)

    def get_group_options(
        self, group_name: str, results_filter: ObjectType | None = ObjectType.CONFIG
    ) -> list[str]:
        files = (path for folder in self.folders for path in (folder / group_name).glob("*.y*ml"))
        return sorted({path.stem for path in files})

    def path_of(self, name: str) -> Path | None:
        if name not in self.paths:
            names = (name,) if name.endswith((".yaml", ".yml")) else (f"{name}.yaml", f"{name}.yml")
            found = (folder / file for folder in self.folders for file in names)
            own = self.paths[STUDY]
            self.paths[name] = next(
                (path for path in found if path.is_file() and not (own and path.samefile(own))),
                None,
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
        listed = content.get("defaults") or []
        if not isinstance(listed, list) or len(listed) > 1000:
            raise StudyError("must be a list, of at most 1,000 entries", "defaults")
        if name in (ROOT, BASE):
            return [*listed, "_self_"]
        entries, overrides = [], []
        for entry in listed + [{group: content[group]} for group in _options_named(content)]:
            if "${" in str(entry):
                raise StudyError("cannot hold ${...} references", "defaults")
            if entry == "base" and self.path_of("base") == self.paths[BASE]:
                continue
            if isinstance(entry, dict) and len(entry) == 1:
                [(key, option)] = entry.items()
                group = british_key(key.removeprefix("override ").strip())
                if group.lstrip("/") in GROUPS or key.startswith("override "):
                    overrides.append({f"override {group}": option})
                    continue
            entries.append(entry)
        return entries + ([] if "_self_" in entries else ["_self_"]) + overrides


def _options_named(content: dict[str, Any]) -> list[str]:
    """Groups given as one word, as in `cluster: serial`."""
    return [group for group in GROUPS if isinstance(content.get(group), str)]
