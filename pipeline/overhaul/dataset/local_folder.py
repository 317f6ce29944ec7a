"""A dataset on a file system of this machine."""

import os
import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from overhaul.dataset.folder import UNFINISHED, Folder
from overhaul.dataset.presence import busy, last_sign
from overhaul.errors import StudyError
from overhaul.outfile import replace_file


class LocalFolder(Folder):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        # Every alias of a dataset shares one lock, and a later chdir moves nothing.
        self.path = Path(os.path.realpath(path))

    def exists(self) -> bool:
        return self.path.exists()

    def zarr_store(self) -> Any:
        from zarr.storage import LocalStore

        return LocalStore(self.path, read_only=True)

    def keys(self) -> list[str]:
        files = (file for file in self.path.rglob("*") if file.is_file())
        return [file.relative_to(self.path).as_posix() for file in files]

    def read_all(self, keys: Sequence[str]) -> list[bytes | None]:
        return [_content(self.path / key) for key in keys]

    def write_all(self, files: Mapping[str, bytes]) -> None:
        if not self.path.exists():
            raise FileNotFoundError(None, "it was moved or deleted during the run")
        for key, content in files.items():
            file = self.path / key
            replace_file(file, content, file.name + UNFINISHED)

    def remove(self, key: str) -> None:
        if (self.path / key).is_dir():
            shutil.rmtree(self.path / key)
        else:
            (self.path / key).unlink(missing_ok=True)

    @contextmanager
    def locked(self) -> Iterator[None]:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        lock = FileLock(self.beside("lock"), thread_local=False)
        try:
            lock.acquire(timeout=0)
        except Timeout:
            raise busy(self.name, last_sign(self)) from None
        try:
            yield
        finally:
            lock.release()

    def confirm_lock(self) -> None:
        """The system holds it for as long as the process lives."""

    def clear_lock(self) -> bool:
        with self.locked():
            return False

    @contextmanager
    def built_aside(self, arrays: Iterable[str]) -> Iterator[Folder]:
        scratch = self.beside("new")
        shutil.rmtree(scratch, ignore_errors=True)
        scratch.mkdir()
        try:
            for array in arrays:
                _make_array_folder(scratch / array)
            yield LocalFolder(scratch)
            scratch.rename(self.path)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)

    def _cause(self, error: OSError) -> str:
        if isinstance(error, FileExistsError | NotADirectoryError):
            for parent in self.path.parents:
                if parent.is_file():
                    return f"{parent} is a file, not a folder"
        return super()._cause(error)


def _content(file: Path) -> bytes | None:
    try:
        return file.read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        return None


def _make_array_folder(path: Path) -> None:
    try:
        path.mkdir()
    except FileExistsError:
        twin = next(other.name for other in path.parent.iterdir() if other.samefile(path))
        raise StudyError(
            f"the output folder's file system cannot tell {path.name!r} from {twin!r}; "
            "rename the variable",
            "variables",
        ) from None
