"""Writing a file so that a reader finds the old one or the new one, never a part."""

from pathlib import Path

from overhaul.errors import OverhaulError


def write_whole(path: Path, content: str | bytes) -> None:
    if isinstance(content, str):
        content = content.encode(errors="backslashreplace")
    draft = path.with_name(f".{path.name}.new")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    except OSError as error:
        raise OverhaulError(f"{path}: cannot write it: {error.strerror}") from None
