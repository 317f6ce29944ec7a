"""Hashing a user's module and the modules beside it that it imports, without running them."""

import ast
import hashlib
from collections.abc import Iterator
from pathlib import Path

from overhaul.errors import StudyError

KEY = "simulator.function"


def file_of(module: str, root: Path) -> Path | None:
    stem = root.joinpath(*module.split("."))
    files = (stem / "__init__.py", stem.with_name(f"{stem.name}.py"))
    return next((file for file in files if file.is_file()), None)


def sources_of(module: str, root: Path, within: str | None = None) -> dict[str, str]:
    hashes: dict[str, str] = {}
    pending = [module]
    while pending:
        name = pending.pop()
        if not name or name in hashes or within not in (None, name.partition(".")[0]):
            continue
        pending.append(name.rpartition(".")[0])
        if file := file_of(name, root):
            try:
                source = file.read_bytes()
            except OSError as error:
                raise StudyError(f"cannot read {file.name}: {error.strerror}", KEY) from None
            hashes[name] = digest(source)
            pending += _imports(
                source, name if file.stem == "__init__" else name.rpartition(".")[0]
            )
    return hashes


def _imports(source: bytes, package: str) -> Iterator[str]:
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):
        return  # importing it will say what is wrong
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package.rsplit(".", node.level - 1)[0] if node.level else ""
            origin = ".".join(part for part in (base, node.module) if part)
            yield from (f"{origin}.{alias.name}".lstrip(".") for alias in node.names)


def digest(source: bytes) -> str:
    return hashlib.sha256(source.replace(b"\r\n", b"\n")).hexdigest()[:16]
