"""Writing a file so that a reader finds the old one or the new one, never a part."""

from contextlib import suppress
from pathlib import Path
from typing import Any, cast

from overhaul.errors import OverhaulError
from overhaul.locations import is_remote, reaching

# These show an object only once all of it has arrived, and have no folders to make.
_OBJECT_STORES = ("s3", "s3a", "gs", "gcs", "az", "abfs", "abfss", "memory")


def write_whole(path: Path, content: str | bytes) -> None:
    """The path may be remote. Its folder is made if need be."""
    if isinstance(content, str):
        content = content.encode(errors="backslashreplace")
    try:
        replace_file(path, content, f".{path.name}.new")
    except OSError as error:
        raise OverhaulError(f"{path}: cannot write it: {error.strerror}") from None


def is_in_object_store(path: Path) -> bool:
    return getattr(path, "protocol", "") in _OBJECT_STORES


def replace_file(path: Path, content: bytes, draft_name: str) -> None:
    with reaching(path):
        remote = cast(Any, path)
        if is_in_object_store(path):
            remote.fs.pipe_file(remote.path, content)
            return
        draft = path.with_name(draft_name)
        try:
            try:
                draft.write_bytes(content)
            except OSError:
                path.parent.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(content)
            if is_remote(path):
                remote.fs.mv(cast(Any, draft).path, remote.path)
            else:
                draft.replace(path)
        except OSError:
            with suppress(OSError):
                remove_file(draft)
            raise


def remove_file(path: Path) -> None:
    """If it is there. A remote `unlink` would take the name for a pattern."""
    remote = cast(Any, path)
    with suppress(FileNotFoundError), reaching(path):
        if is_remote(path):
            remote.fs.rm_file(remote.path)
        else:
            path.unlink()
