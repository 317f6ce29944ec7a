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
    done: dict[Path, Any] = {}
    under_way: list[Path] = []
    characters = 0

    def resolved(tree: Any, path: Path) -> Any:
        if isinstance(tree, dict):
            return {key: resolved(value, (*path, key)) for key, value in tree.items()}
        if isinstance(tree, list):
            return [resolved(item, (*path, str(index))) for index, item in enumerate(tree)]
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

        return _REFERENCE.sub(as_text, tree)

    def referred(reference: str, origin: Path) -> Any:
        path, tree = _look_up(study, reference.strip(), origin)
        if path not in done:
            if path in under_way or len(under_way) > limits.NESTING // 4:
                raise StudyError(f"${{{reference}}} refers in a circle", ".".join(origin))
            under_way.append(path)
            done[path] = resolved(tree, path)
            under_way.pop()
        return done[path]

    result = resolved(study, ())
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
        if isinstance(tree, list):
            tree = {str(index): item for index, item in enumerate(tree)}
        if not isinstance(tree, dict) or part not in tree:
            known = tree if isinstance(tree, dict) else ()
            raise StudyError(f"in ${{{reference}}}, {unknown(part, known)}", key)
        tree = tree[part]
    return path, tree
