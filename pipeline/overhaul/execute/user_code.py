"""Finding and importing the function that a study names."""

import importlib
import importlib.util
import inspect
import site
import sys
import sysconfig
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

from overhaul.errors import StudyError, unknown
from overhaul.execute.running_code import running_sources
from overhaul.execute.sources import KEY, digest, file_of, sources_of
from overhaul.study.cluster import concealed

MAIN = "__main__"
# What the last study added to this process, which the next one must not find.
_added_roots: list[str] = []
_added_packages: set[str] = set()


@dataclass(frozen=True)
class UserCode:
    module: str
    function: str
    root: Path | None
    """The folder that holds the module, unless it is installed or already running."""
    sources: dict[str, str]
    """A hash of the module, and of each module beside it that it imports."""

    def load(self) -> Callable[..., Any]:
        if self.root is not None and sources_of(self.module, self.root) != self.sources:
            raise StudyError(f"{self.module} was edited during the run; start it again", KEY)
        try:
            module = importlib.import_module(self.module) if self.root is None else self._fresh()
        except (Exception, SystemExit) as error:
            raise StudyError(f"importing {self.module} raised {failure(error)}", KEY) from error
        return _function_of(module, self.function)

    def files(self) -> Iterator[tuple[str, Path, Path]]:
        """The name, folder and file of each module that is not installed."""
        folders = _own_folders() if self.module == MAIN else [self.root] if self.root else []
        for name in sorted(self.sources.keys() - {MAIN}):
            # A script's sources name its globals too, which no file matches.
            for folder in folders:
                file = file_of(name, folder)
                if file and (self.root or digest(file.read_bytes()) == self.sources[name]):
                    yield name, folder, file
                    break

    def _fresh(self) -> ModuleType:
        """Import what is on disk now, and leave the caller's modules of the same names be."""
        packages = {_package_of(name) for name in self.sources}
        _take_modules(packages & _added_packages)
        theirs = _take_modules(packages)
        _added_packages.update(packages - theirs.keys())
        root, wrote_bytecode = str(self.root), sys.dont_write_bytecode
        sys.path.insert(0, root)
        sys.dont_write_bytecode = True
        importlib.invalidate_caches()
        try:
            return importlib.import_module(self.module)
        finally:
            # The folder stays on the path, last, for imports made inside the function.
            if root in sys.path:
                sys.path.remove(root)
            if root not in sys.path:
                sys.path.append(root)
                _added_roots.append(root)
            sys.dont_write_bytecode = wrote_bytecode
            sys.modules.update(theirs)


def find_code(reference: str, folders: Sequence[Path]) -> UserCode:
    """Runs none of the code of a module that is not installed."""
    module, _, function = (part.strip() for part in reference.rpartition(":"))
    module = module.removesuffix(".py")
    if not all(part.isidentifier() for part in (*module.split("."), function)):
        raise StudyError(
            f"must be module:function, as in my_model:simulate; got {reference!r}", KEY
        )
    forget_last_study()
    if module == MAIN:
        running = _function_of(sys.modules[MAIN], function)
        return UserCode(module, function, None, running_sources(running, _own_folders()))
    for root in (*folders, Path.cwd(), *_own_folders()):
        if file_of(module, root):
            return UserCode(module, function, root, sources_of(module, root))
    if (sources := installed_sources(module)) is None:
        nearby = [path.stem for folder in folders for path in folder.glob("*.py")]
        raise StudyError(unknown(module, nearby, "no module beside the study or installed"), KEY)
    return UserCode(module, function, None, sources)


def installed_sources(module: str) -> dict[str, str] | None:
    try:
        spec = importlib.util.find_spec(module)
    except (ImportError, ValueError):
        return None
    if spec is None or not spec.origin or not Path(spec.origin).is_file():
        return None
    origin = Path(spec.origin)
    root = origin.parents[module.count(".") + (origin.stem == "__init__")]
    sources = sources_of(module, root, within=_package_of(module))
    return sources or {module: digest(origin.read_bytes())}


def make_importable(folder: Path, files: Sequence[str]) -> None:
    """Until the next study, on a worker."""
    packages = {file.partition("/")[0].removesuffix(".py") for file in files}
    _added_packages.update(packages - sys.modules.keys())
    if str(folder) not in sys.path:
        sys.path.append(str(folder))
        _added_roots.append(str(folder))
    importlib.invalidate_caches()


def failure(error: BaseException) -> str:
    """The exception on one line, with the line of the user's code that it came from."""
    trace = error.__traceback__
    frames = []
    while trace is not None:
        frames.append((Path(trace.tb_frame.f_code.co_filename), trace.tb_lineno))
        trace = trace.tb_next
    ours = Path(__file__).parent
    theirs = [(f, n) for f, n in frames if f.parent != ours and "importlib" not in str(f)]
    near = [(file, line) for file, line in theirs if file.parent == theirs[0][0].parent]
    place = f" in {near[-1][0].name}, line {near[-1][1]}" if near else ""
    said = " ".join(concealed(str(error)[:2000]).split())[:300]  # it may be stored, and reported
    return f"{type(error).__name__}: {said}".rstrip(": ") + place


def _function_of(module: ModuleType, name: str) -> Callable[..., Any]:
    function = getattr(module, name, None)
    if not callable(function):
        own = [known for known, value in vars(module).items() if inspect.isfunction(value)]
        raise StudyError(unknown(name, own, f"no function of {module.__name__}"), KEY)
    return function


def _own_folders() -> list[Path]:
    """Those on the import path that hold neither Python, its installed packages nor Overhaul."""
    python = Path(sysconfig.get_path("stdlib")).resolve()
    installed = [
        *site.getsitepackages(),
        site.getusersitepackages(),
        str(Path(__file__).parents[2]),
    ]
    others = {Path(folder).resolve() for folder in installed}
    folders = (Path(entry).resolve() for entry in sys.path)
    return [f for f in folders if f not in others and not f.is_relative_to(python)]


def forget_last_study() -> None:
    _take_modules(_added_packages)
    sys.path[:] = [entry for entry in sys.path if entry not in _added_roots]
    _added_packages.clear()
    _added_roots.clear()


def _take_modules(packages: set[str]) -> dict[str, ModuleType]:
    names = [name for name in list(sys.modules) if _package_of(name) in packages]
    return {name: sys.modules.pop(name) for name in names}


def _package_of(module: str) -> str:
    return module.partition(".")[0]
