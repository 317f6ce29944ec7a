"""Putting the content of a study's data files in place of their names.

The study that comes out holds components and laws alone. It is what the fingerprint, the workers
and the stored record see, so none of them needs the files.
"""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeGuard

from overhaul.errors import StudyError, unknown
from overhaul.study.interpolation import interpolated
from overhaul.study.merging import merged, value_at
from overhaul.study.sources import FailureLog, PartsList
from overhaul.tables.options import TableOptions

if TYPE_CHECKING:
    from overhaul.study.fitted_lives import FittedLives
    from overhaul.study.parts import Parts

PARTS = "system.components_from"
_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")


class DataFiles:
    def __init__(self, folders: Sequence[Path]) -> None:
        self._folders = folders
        self._parts: Parts | None = None
        self._components: Any = None
        self._lives: FittedLives | None = None
        self._planned: set[str] = set()
        self.warnings: list[str] = []

    def with_parts(self, study: dict[str, Any]) -> dict[str, Any]:
        """What the study itself says of a component is laid over its row."""
        if (given := value_at(study, PARTS)) is None:
            return study
        from overhaul.study.parts import read_parts

        named = {key: study.get(key) for key in ("name", "time_unit", "parameters")}
        if "${" in str([given, named["time_unit"]]):
            named = interpolated(named | {"system": {"components_from": given}})
            given = value_at(named, PARTS)
        source = PartsList.checked(given, PARTS)
        options = TableOptions(**source.model_dump(exclude={"file", "common"}), key=PARTS)
        parts = read_parts(self._path(source.file, PARTS), options, str(named["time_unit"] or ""))
        common, own = _with_fit_in_full(source.common), study["system"].get("components") or {}
        if not isinstance(own, dict):
            raise StudyError("must be a mapping of components", "system.components")
        rows = {x: merged(common, _with_fit_in_full(y.content)) for x, y in parts.by_name.items()}
        kept = {x: y for x, y in merged(rows, own).items() if y is not None or x not in rows}
        self._parts, self._components = parts, kept
        self.warnings += [*parts.warnings, *_never_repaired(parts, kept)]
        system = {key: x for key, x in study["system"].items() if key != "components_from"}
        return study | {"system": system | {"components": kept}}

    def with_fits(self, study: dict[str, Any]) -> dict[str, Any]:
        components = self._components = value_at(study, "system.components")
        if isinstance(components, str) and components.lower().endswith(_SUFFIXES):
            raise StudyError(
                f"to read a table, write components_from: {components}", "system.components"
            )
        if not isinstance(components, dict):
            return study
        time_unit = str(study.get("time_unit") or "")
        self._planned = _with_planned_work(value_at(study, "policy.rules"), components)
        fitted = {}
        with self.blaming_rows():
            for name, component in components.items():
                if _is_fit(life := value_at(_with_fit_in_full(component), "life")):
                    fitted[name] = component | {"life": self._law(life, name, time_unit, "")}
        if isinstance(scenarios := study.get("scenarios"), dict):
            study = study | {
                "scenarios": {
                    name: self._scenario(changes, components, time_unit, f"scenarios.{name}.")
                    for name, changes in scenarios.items()
                }
            }
        return study | {"system": study["system"] | {"components": components | fitted}}

    @contextmanager
    def blaming_rows(self) -> Iterator[None]:
        """An error in what a table gave names its file, row and column."""
        try:
            yield
        except StudyError as error:
            parts = None if error.file else self._parts
            raise (parts and parts.located(error, self._components)) or error from None

    def _scenario(self, changes: Any, components: Any, time_unit: str, prefix: str) -> Any:
        """Its keys may be dotted or nested, and may amend the main study's fit."""
        lives: dict[str, Any] = {}

        def without_fits(tree: Any, path: list[str]) -> Any:
            if not isinstance(tree, dict) or path[:2] != ["system", "components"][: len(path)]:
                return tree
            kept = {}
            for key, value in tree.items():
                below, life = [*path, *key.split(".")], value
                if below[:2] == PARTS.split("."):
                    cause = "cannot change in a scenario; change the components by their keys"
                    raise StudyError(cause, prefix + PARTS)
                for part in reversed(below[4:]):
                    life = {part: life}
                is_life = below[:2] == ["system", "components"] and below[3:4] == ["life"]
                if is_life and _is_fit(life := _with_fit_in_full({"life": life})["life"]):
                    main = value_at(_with_fit_in_full(components.get(below[2])), "life")
                    lives[below[2]] = merged(lives.get(below[2], main), life, "life")
                elif (rest := without_fits(value, below)) != {} or value == {}:
                    kept[key] = rest
            return kept

        changes = without_fits(changes, [])
        for name, life in lives.items():
            law = self._law(life, name, time_unit, prefix)
            if "weibull" in law:  # it is merged with the main study's, which may have a location
                law = {"weibull": law["weibull"] | {"location": 0}}
            changes[f"system.components.{name}.life"] = law
        return changes

    def _law(self, life: dict[str, Any], name: str, time_unit: str, prefix: str) -> dict[str, Any]:
        from overhaul.study.fitted_lives import FittedLives

        key = f"{prefix}system.components.{name}.life"
        if others := [kind for kind in life if kind != "fit" and life[kind] is not None]:
            raise StudyError(f"needs one kind of law; got fit and {others[0]}", key)
        source = FailureLog.checked(life["fit"], key := f"{key}.fit")
        self._lives = self._lives or FittedLives(self.warnings, self._planned)
        return self._lives.law(self._path(source.file, key), source, name, time_unit, key)

    def _path(self, name: str, key: str) -> Path:
        places = [folder / name for folder in (*self._folders, Path.cwd())]
        for path in filter(os.path.isfile, places):
            return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
        nearby = (file.name for file in self._folders[0].glob("*.*") if file.suffix in _SUFFIXES)
        raise StudyError(unknown(name, nearby, "no file beside the study"), f"{key}.file")


def in_full(study: dict[str, Any]) -> dict[str, Any]:
    """With a mapping in place of each bare file name, so that an override can add an option."""
    if not isinstance(system := study.get("system"), dict):
        return study
    if isinstance(source := PartsList.longhand(system.get("components_from")), dict):
        common = {"common": _with_fit_in_full(source["common"])} if "common" in source else {}
        system = system | {"components_from": source | common}
    if isinstance(components := system.get("components"), dict):
        system = system | {"components": {x: _with_fit_in_full(y) for x, y in components.items()}}
    return study | {"system": system}


def _with_fit_in_full(component: Any) -> Any:
    life = component.get("life") if isinstance(component, dict) else None
    if isinstance(life, str) and life.lower().endswith(_SUFFIXES):
        life = {"fit": life}
    if _is_fit(life):
        return component | {"life": life | {"fit": FailureLog.longhand(life["fit"])}}
    return component


def _is_fit(life: Any) -> TypeGuard[dict[str, Any]]:
    return isinstance(life, dict) and life.get("fit") is not None


def _with_planned_work(rules: Any, components: dict[str, Any]) -> set[str]:
    """Those that the rules, as yet unchecked, may work on before they fail."""
    names: set[str] = set()
    for rule in rules.values() if isinstance(rules, dict) else ():
        if isinstance(rule, dict) and (rule.get("when") != "failure" or rule.get("to")):
            targets = rule.get("to") or rule.get("of") or "all"
            names.update(map(str, targets if isinstance(targets, list) else [targets]))
    for name, component in components.items() if "all" in names else ():
        if isinstance(tasks := value_at(component, "tasks"), dict) and {*tasks} - {"corrective"}:
            names.add(name)
    return names


def _never_repaired(parts: "Parts", components: dict[str, Any]) -> list[str]:
    """Empty cells are more often a slip than a wish that the part stay failed."""
    from overhaul.tables.table import some_of

    rows = (name for name in parts.by_name if name in components)
    names = [name for name in rows if value_at(components[name], "tasks.corrective") is None]
    listed = some_of(names)
    cause = "no corrective cost or time is given, so these stay failed until a rule reaches them"
    return [f"{parts.table.grid.path.name}: {cause}: {listed}"] if names else []
