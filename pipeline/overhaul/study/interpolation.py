"""Hydra's `${a.b}` references. Resolvers read the environment or run code, so they are refused."""

import re
from typing import Any

from overhaul import limits
from overhaul.errors import StudyError, unknown
from overhaul.study.yamlfile import plain_copy

_REFERENCE = re.compile(r"(\\?)\$\{([^{}]*)\}")
Path = tuple[str, ...]


def interpolated(study: dict[str, Any]) -> dict[str, Any]:
    """The study with every reference replaced.

    OmegaConf would do this without a limit on what nested references expand to.
    """
    done: dict[Path, tuple[Any, int]] = {}
    under_way: list[Path] = []
    characters = values = 0

    def resolved(tree: Any, path: Path) -> Any:
        nonlocal values
        values += 1
        if isinstance(tree, dict):
            return {key: resolved(value, (*path, key)) for key, value in tree.items()}
        if isinstance(tree, list):
            return [resolved(item, (*path, str(index))) for index, item in enumerate(tree)]
        if tree == "???":
            key = ".".join(path)
            raise StudyError(f"is left open with ???; give it, as in {key}=...", key)
        if not isinstance(tree, str) or "${" not in tree:
            return tree
        if (whole := _REFERENCE.fullmatch(tree)) and not whole[1]:
            return referred(whole[2], path)

        def as_text(match: re.Match[str]) -> str:
            nonlocal characters
            value = match[0][1:] if match[1] else referred(match[2], path)
            if isinstance(value, dict | list):
                raise StudyError(f"{match[0]} is not a number or text", ".".join(path))
            characters += len(str(value))
            if characters > limits.FILE_BYTES:
                raise StudyError(
                    "references expand past the limit on a file's size", ".".join(path)
                )
            return str(value)

        if "${" in _REFERENCE.sub("", tree):
            raise StudyError("has a ${ that is nested or never closed", ".".join(path))
        return _REFERENCE.sub(as_text, tree)

    def referred(reference: str, origin: Path) -> Any:
        nonlocal values
        path, tree = _look_up(study, reference.strip(), origin)
        if path in done:
            values += done[path][1]
        else:
            if path in under_way:
                raise StudyError(f"${{{reference}}} refers in a circle", ".".join(origin))
            if sum(map(len, under_way)) > limits.NESTING:
                raise StudyError("references lead through too many others", ".".join(origin))
            under_way.append(path)
            before = values
            done[path] = resolved(tree, path), values - before
            under_way.pop()
        if values > limits.STUDY_VALUES:
            cause = f"references expand past the limit of {limits.STUDY_VALUES:,} values"
            raise StudyError(cause, ".".join(origin))
        return done[path][0]

    try:
        result = resolved(study, ())
    except RecursionError:
        raise StudyError(f"references are nested past the limit of {limits.NESTING}") from None
    return plain_copy(result) if done else result


def _look_up(study: Any, reference: str, origin: Path) -> tuple[Path, Any]:
    key = ".".join(origin)
    if ":" in reference:
        raise StudyError(f"${{{reference}}} is not allowed: only other keys can be named", key)
    levels_up = len(reference) - len(reference.lstrip("."))
    parts = reference.lstrip(".").replace("[", ".").replace("]", "").split(".")
    path = (*(origin[:-levels_up] if levels_up else ()), *parts)
    tree = study
    for part in path:
        if isinstance(tree, list) and re.fullmatch("[0-9]{1,9}", part) and int(part) < len(tree):
            tree = {part: tree[int(part)]}
        if not isinstance(tree, dict) or part not in tree:
            known = tree if isinstance(tree, dict) else ()
            raise StudyError(f"in ${{{reference}}}, {unknown(part, known)}", key)
        tree = tree[part]
    return path, tree
