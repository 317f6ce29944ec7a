"""Starting a study file, with what an editor needs to complete and check it."""

import json
import os
import re
import shlex
from pathlib import Path

from overhaul.errors import StudyError, unknown
from overhaul.outfile import write_whole
from overhaul.results.started import Started
from overhaul.shipped import STUDIES, shipped_studies
from overhaul.study.composition import words_in
from overhaul.study.json_schema import json_schema
from overhaul.study.yamlfile import read_yaml

_STARTER = Path(__file__).parent / "study" / "starter.yaml"
_SCHEMA = "overhaul.schema.json"
_KEYWORDS = ("true", "false", "null")


def new(path: str | os.PathLike[str] | None = None, *, template: str | None = None) -> Started:
    """Write a commented study that runs, or a copy of a shipped one with the files that it reads.

    Nothing of yours is overwritten.
    """
    source = _STARTER if template is None else _shipped(template)
    study = _study_path(path, template or "study")
    files = {study: _renamed(source.read_text("utf-8"), study).encode()}
    if template:
        files |= {study.with_name(file.name): file.read_bytes() for file in _read_by(source)}
    try:
        for file, content in files.items():
            if os.path.lexists(file) and (file == study or file.read_bytes() != content):
                raise StudyError("exists already; choose another name or folder", file=str(file))
        study.parent.mkdir(parents=True, exist_ok=True)
    except StudyError:
        raise
    except (OSError, ValueError) as error:
        raise StudyError(f"cannot write it: {error}", file=str(study)) from None
    files[study.with_name(_SCHEMA)] = json.dumps(json_schema(), indent=1).encode()
    for file, content in files.items():
        write_whole(file, content)
    return Started(path=study, files=list(files))


def _shipped(name: str) -> Path:
    known = shipped_studies()
    if name not in known:
        raise StudyError(unknown(name, known, "not a shipped study"), "--from")
    return known[name]


def _study_path(given: str | os.PathLike[str] | None, name: str) -> Path:
    path = Path(given or ".")
    if os.path.isdir(path) or os.fspath(given or "").endswith(("/", os.sep)):  # noqa: PTH112
        return path / f"{name}.yaml"
    return path if path.suffix.lower() in (".yaml", ".yml") else Path(f"{path}.yaml")


def _renamed(text: str, study: Path) -> str:
    is_plain = re.fullmatch(r"[^\W\d][\w-]*", study.stem) and study.stem.lower() not in _KEYWORDS
    name = study.stem if is_plain else json.dumps(study.stem.replace("${", r"\${"))
    text = re.sub(r"^name: .*", lambda _: f"name: {name}", text, count=1, flags=re.M)
    typed = shlex.quote(" ".join(study.name.splitlines()))
    text = re.sub(r"(?<= )FILE(?= )", lambda _: typed, text)
    return f"# yaml-language-server: $schema={_SCHEMA}\n{text}"


def _read_by(study: Path) -> list[Path]:
    """The tables and modules beside it that it names."""
    words, text = words_in(read_yaml(study)), study.read_text("utf-8")
    return [
        file
        for file in sorted(STUDIES.glob("*.*"))
        if file.suffix != ".yaml"
        if (file.stem in words if file.suffix == ".py" else file.name in text)
    ]
