"""A dataset behind a URL.

No server frees a dead writer's lock, so the lock is a file that names its holder. The next writer
takes it over once the holder is known to be gone. Should that be wrong, the holder finds out
before its next write, and stops.
"""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, cast

from overhaul.dataset.folder import UNFINISHED, Folder
from overhaul.dataset.naming import ROOT_DOCUMENT
from overhaul.dataset.presence import SILENCE_SECONDS, Sign, busy, last_sign
from overhaul.errors import OverhaulError
from overhaul.locations import reaching
from overhaul.outfile import is_in_object_store, remove_file, replace_file

_REQUESTS_AT_ONCE = 16


class RemoteFolder(Folder):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._claim: bytes | None = None

    @property
    def _fs(self) -> Any:
        return cast(Any, self.path).fs

    def exists(self) -> bool:
        """Without a rename, a creation that was cut short leaves files, but never a cell."""
        if self.read(ROOT_DOCUMENT) is not None:
            return True
        with reaching(self.path):
            return bool(self._fs.exists(_key(self.path / "cell_sum" / "c")))

    def zarr_store(self) -> Any:
        from zarr.storage import FsspecStore

        with reaching(self.path):
            return FsspecStore.from_mapper(self._fs.get_mapper(_key(self.path)), read_only=True)

    def keys(self) -> list[str]:
        with reaching(self.path):
            found = self._fs.find(_key(self.path))
        return [file.partition(f"{_key(self.path).strip('/')}/")[2] for file in found]

    def read_all(self, keys: Sequence[str]) -> list[bytes | None]:
        return self._each(lambda key: self._content(self.path / key), keys)

    def write_all(self, files: Mapping[str, bytes]) -> None:
        def write(key: str) -> None:
            file = self.path / key
            replace_file(file, files[key], file.name + UNFINISHED)

        self._each(write, list(files))

    def remove(self, key: str) -> None:
        with suppress(FileNotFoundError), reaching(self.path):
            files = self._fs.find(_key(self.path / key))
            self._each(self._fs.rm_file, files)  # `rm` would take their names for patterns

    @contextmanager
    def locked(self) -> Iterator[None]:
        claim = json.dumps(Sign.of_this_process().as_dict()).encode()
        if not self._claimed(claim):
            holder = self._holder()
            if holder is None or not holder.is_alive:
                self._remove_lock()
            if not self._claimed(claim):
                raise busy(self.name, holder, self._advice(holder))
        self._claim = claim
        try:
            yield
        finally:
            with suppress(OSError):  # a lock that stays is taken over later
                if self._content(self.beside("lock")) == claim:
                    self._remove_lock()

    def confirm_lock(self) -> None:
        if self._content(self.beside("lock")) != self._claim:
            raise OverhaulError(
                f"{self.name}: this run's lock was cleared or taken over, so it writes no more; "
                "what it saved is intact"
            )

    def clear_lock(self) -> bool:
        if self._content(self.beside("lock")) is None:
            return False
        if (holder := self._holder()) and holder.is_here and holder.is_alive:
            raise busy(self.name, holder)
        self._remove_lock()
        remove_file(self.beside("run"))
        return True

    @contextmanager
    def built_aside(self, arrays: Iterable[str]) -> Iterator[Folder]:
        yield self

    def _each(self, request: Any, keys: Sequence[str]) -> list[Any]:
        with reaching(self.path):
            is_concurrent = self._fs.async_impl and len(keys) > 1
        if not is_concurrent:
            return list(map(request, keys))
        with ThreadPoolExecutor(_REQUESTS_AT_ONCE) as pool:
            return list(pool.map(request, keys))

    def _content(self, file: Path) -> bytes | None:
        try:
            with reaching(file):
                return bytes(self._fs.cat_file(_key(file)))
        except FileNotFoundError:
            return None

    def _claimed(self, claim: bytes) -> bool:
        lock = self.beside("lock")
        # Not every store refuses to create a file twice, so look before and after.
        if self._content(lock) is None:
            with suppress(FileExistsError), reaching(lock):
                if not is_in_object_store(lock):
                    lock.parent.mkdir(parents=True, exist_ok=True)
                self._fs.pipe_file(_key(lock), claim, mode="create")
        return self._content(lock) == claim

    def _holder(self) -> Sign | None:
        """As it was last heard from."""
        holder, sign = Sign.parsed(self._content(self.beside("lock"))), last_sign(self)
        is_same = holder and sign and holder.process == sign.process
        return sign if is_same and sign and holder and sign.heard >= holder.heard else holder

    def _remove_lock(self) -> None:
        remove_file(self.beside("lock"))

    def _advice(self, holder: Sign | None) -> str:
        if holder is None or holder.is_here:
            return ""
        return (
            f". If that run is dead, its lock lapses after {SILENCE_SECONDS:.0f} s of silence, "
            f"or clear it now: overhaul unlock {self.name}"
        )


def _key(file: Path) -> str:
    return str(cast(Any, file).path)
