"""A dataset as files in a local folder. Nothing else in the store touches the file system."""

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout
from zarr.storage import LocalStore

from overhaul.errors import OverhaulError, StudyError

_UNFINISHED = ".partial"  # as zarr names its own unfinished files


class Folder:
    def __init__(self, path: Path) -> None:
        self.name = str(path)
        # Every alias of a dataset shares one lock, and a later chdir moves nothing.
        self._path = Path(os.path.realpath(path))

    def exists(self) -> bool:
        return self._path.exists()

    def zarr_store(self, *, write: bool) -> LocalStore:
        return LocalStore(self._path, read_only=not write)

    def read(self, key: str) -> bytes | None:
        try:
            return (self._path / key).read_bytes()
        except (FileNotFoundError, NotADirectoryError):
            return None

    def write(self, key: str, content: bytes) -> None:
        """Replace a file in one step."""
        unfinished = self._path / (key + _UNFINISHED)
        unfinished.parent.mkdir(exist_ok=True)
        unfinished.write_bytes(content)
        unfinished.replace(self._path / key)

    def remove_chunks(self, array: str) -> None:
        with suppress(FileNotFoundError):
            shutil.rmtree(self._path / array / "c")

    def remove_unfinished(self) -> None:
        for leftover in list(self._path.rglob("*" + _UNFINISHED)):
            leftover.unlink()

    def lock(self) -> BaseFileLock:
        """Become the one writer. The system frees the lock when its process dies."""
        self._path.parent.mkdir(parents=True, exist_ok=True)
        lock = FileLock(self._beside("lock"), thread_local=False)
        try:
            lock.acquire(timeout=0)
        except Timeout:
            raise StudyError(
                "another run is writing this dataset; wait for it, or use another output folder",
                file=self.name,
            ) from None
        return lock

    @contextmanager
    def built_aside(self, arrays: Iterable[str]) -> Iterator["Folder"]:
        """A scratch folder that becomes this one once it is complete. Needs the lock."""
        scratch = self._beside("new")
        shutil.rmtree(scratch, ignore_errors=True)
        scratch.mkdir()
        try:
            for array in arrays:
                _make_array_folder(scratch / array)
            yield Folder(scratch)
            scratch.rename(self._path)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)

    @contextmanager
    def explaining(self, action: str, failure: type[OverhaulError]) -> Iterator[None]:
        """Turn a refusal by the operating system into one message."""
        try:
            yield
        except OSError as error:
            cause = error.strerror or str(error)
            if isinstance(error, FileExistsError | NotADirectoryError):
                files = (str(parent) for parent in self._path.parents if parent.is_file())
                cause = next((f"{file} is a file, not a folder" for file in files), cause)
            message = f"cannot {action} the dataset: {cause}"
            if failure is StudyError:
                raise StudyError(message, file=self.name) from error
            raise failure(f"{self.name}: {message}") from error

    def _beside(self, suffix: str) -> Path:
        return self._path.with_name(f".{self._path.name}.{suffix}")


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
