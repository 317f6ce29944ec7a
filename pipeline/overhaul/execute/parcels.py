"""A simulator packed with the user's files, for workers that may not see them."""

import pickle
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from overhaul import limits
from overhaul.errors import StudyError
from overhaul.execute.function_simulator import functions_in
from overhaul.execute.simulator import Simulator
from overhaul.execute.sources import KEY, digest
from overhaul.execute.user_code import (
    MAIN,
    UserCode,
    failure,
    forget_last_study,
    installed_sources,
    make_importable,
)

Files = dict[str, bytes]
"""By their paths within a folder."""
_FILES = "cluster.files"


def parcel_of(simulator: Simulator, extras: Sequence[str] | None) -> bytes:
    """With `extras` None the workers are on this machine, and no file is packed."""
    import cloudpickle

    folders: dict[str, Files] = {}
    if extras is not None:
        codes = [function.code for function in functions_in(simulator)]
        for code in codes:
            for name, folder, file in code.files():
                if digest(source := _read(file, KEY)) != code.sources[name]:
                    raise StudyError(f"{name} was edited during the run; start it again", KEY)
                folders.setdefault(str(folder), {})[file.relative_to(folder).as_posix()] = source
        if extras:
            root = _root_of(codes)
            folders[str(root)] |= dict(_extra_files(root, extras))
    return pickle.dumps((folders, cloudpickle.dumps(simulator)))


def unpacked(parcel: bytes, scratch: Path) -> Simulator:
    folders, pickled = pickle.loads(parcel)
    forget_last_study()
    places = {folder: _place_of(Path(folder), files, scratch) for folder, files in folders.items()}
    for folder, files in folders.items():
        make_importable(places[folder], [name for name in files if name.endswith(".py")])
    try:
        simulator: Simulator = pickle.loads(pickled)
    except Exception as error:  # a function of a script brings along whatever the script imports
        raise StudyError(failure(error), KEY) from None
    for function in functions_in(simulator):
        code = function.code
        if code.root is not None:
            function.code = replace(code, root=places.get(str(code.root), code.root))
        elif code.module != MAIN and installed_sources(code.module) != code.sources:
            raise StudyError(f"{code.module} is not installed there, or in another version", KEY)
    return simulator


def _root_of(codes: list[UserCode]) -> Path:
    if not codes or codes[0].root is None:
        cause = "needs a simulator.function in a module that is beside the study, not installed"
        raise StudyError(cause, _FILES)
    return codes[0].root


def _extra_files(root: Path, patterns: Sequence[str]) -> Iterator[tuple[str, bytes]]:
    room = limits.SENT_BYTES
    for pattern in patterns:
        if Path(pattern).is_absolute() or ".." in Path(pattern).parts:
            raise StudyError(f"{pattern!r} must lie within {root}, and be relative to it", _FILES)
        try:
            found = [root / pattern] if (root / pattern).exists() else sorted(root.glob(pattern))
            within = (inner for path in found for inner in (path, *sorted(path.rglob("*"))))
            files = [file for file in within if file.is_file()]
            room -= sum(file.stat().st_size for file in files)
        except (OSError, ValueError) as error:
            raise StudyError(f"cannot read {pattern[:80]!r}: {error}", _FILES) from None
        if not files:
            raise StudyError(f"{pattern!r} matches no file in {root}", _FILES)
        if room < 0:
            raise StudyError(f"exceed the limit of {limits.SENT_BYTES // 10**6} MB", _FILES)
        yield from ((file.relative_to(root).as_posix(), _read(file, _FILES)) for file in files)


def _read(file: Path, key: str) -> bytes:
    try:
        return file.read_bytes()
    except OSError as error:
        raise StudyError(f"cannot read {file.name}: {error.strerror}", key) from None


def _place_of(original: Path, files: Files, scratch: Path) -> Path:
    """The original folder if the worker sees it unchanged: it may hold more that is needed."""
    try:
        if all((original / name).read_bytes() == content for name, content in files.items()):
            return original
    except OSError:
        pass
    copy = Path(tempfile.mkdtemp(prefix="overhaul-", dir=scratch))
    for name, content in files.items():
        (copy / name).parent.mkdir(parents=True, exist_ok=True)
        (copy / name).write_bytes(content)
    return copy
