"""A dataset as files. Nothing else in the store knows where they are."""

import errno
import hashlib
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

from overhaul.errors import OverhaulError, StudyError
from overhaul.locations import is_remote

UNFINISHED = ".partial"
FILES_AT_ONCE = 64


class Folder(ABC):
    """Each method fails with an OSError, which `explaining` words."""

    def __init__(self, path: Path) -> None:
        self.name, self.path = str(path), path

    @abstractmethod
    def exists(self) -> bool: ...

    @abstractmethod
    def zarr_store(self) -> Any:
        """For reading."""

    @abstractmethod
    def keys(self) -> list[str]:
        """Of every file."""

    @abstractmethod
    def read_all(self, keys: Sequence[str]) -> list[bytes | None]:
        """None for a file that is not there."""

    @abstractmethod
    def write_all(self, files: Mapping[str, bytes]) -> None:
        """Replace each file in one step, in no particular order."""

    @abstractmethod
    def remove(self, key: str) -> None:
        """A file or a folder, if it is there."""

    @abstractmethod
    def locked(self) -> AbstractContextManager[None]:
        """Be the one writer."""

    @abstractmethod
    def confirm_lock(self) -> None:
        """Raise if the lock has been taken away."""

    @abstractmethod
    def clear_lock(self) -> bool:
        """Whether there was one left to clear."""

    @abstractmethod
    def built_aside(self, arrays: Iterable[str]) -> AbstractContextManager["Folder"]:
        """Where to build this dataset, which exists once that is complete. Needs the lock."""

    def read(self, key: str) -> bytes | None:
        return self.read_all([key])[0]

    def write(self, key: str, content: bytes) -> None:
        self.write_all({key: content})

    def remove_unfinished(self) -> None:
        for key in [key for key in self.keys() if key.endswith(UNFINISHED)]:
            self.remove(key)

    def digest(self) -> bytes:
        """Of the name and content of every file."""
        keys, digest = sorted(self.keys()), hashlib.sha256()
        for first in range(0, len(keys), FILES_AT_ONCE):
            some = keys[first : first + FILES_AT_ONCE]
            for key, content in zip(some, self.read_all(some), strict=True):
                digest.update(
                    key.encode(errors="replace") + hashlib.sha256(content or b"").digest()
                )
        return digest.digest()

    def beside(self, suffix: str) -> Path:
        return self.path.with_name(f".{self.path.name}.{suffix}")

    @contextmanager
    def explaining(self, action: str, failure: type[OverhaulError]) -> Iterator[None]:
        """Turn a refusal by the operating system or the server into one message."""
        try:
            yield
        except OSError as error:
            message = f"cannot {action} the dataset: {self._cause(error)}"
            if failure is StudyError and not is_out_of_room(error):
                raise StudyError(message, file=self.name) from error
            if is_out_of_room(error):
                message += "; what was saved is intact, so make room and run the same command again"
            raise OverhaulError(f"{self.name}: {message}") from error

    def _cause(self, error: OSError) -> str:
        return error.strerror or str(error)


def is_out_of_room(error: OSError) -> bool:
    return error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def folder_at(path: Path) -> Folder:
    from overhaul.dataset.local_folder import LocalFolder
    from overhaul.dataset.remote_folder import RemoteFolder

    return RemoteFolder(path) if is_remote(path) else LocalFolder(path)
