"""Finding, fingerprinting and importing the function that a study names."""

import ast
import hashlib
import importlib
import importlib.util
import inspect
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from overhaul.errors import StudyError, unknown

KEY = "simulator.function"
_our_roots: list[str] = []
_our_modules: set[str] = set()


@dataclass(frozen=True)
class UserCode:
    module: str
    function: str
    root: Path | None
    """The folder that holds the module, unless it is installed or already running."""
    sources: dict[str, str]
    """A hash of the module, and of each module beside it that it imports."""

    def load(self) -> Callable[..., Any]:
        try:
            module = importlib.import_module(self.module) if self.root is None else self._fresh()
        except (Exception, SystemExit) as error:
            raise StudyError(f"importing {self.module} raised {failure(error)}", KEY) from error
        function = getattr(module, self.function, None)
        if not callable(function):
            own = [name for name, value in vars(module).items() if inspect.isfunction(value)]
            raise StudyError(unknown(self.function, own, f"no function of {self.module}"), KEY)
        return function

    def _fresh(self) -> Any:
        """Import what is on disk now: another study may have had a module of the same name."""
        tops = {name.partition(".")[0] for name in self.sources}
        names = [name for name in sys.modules if name.partition(".")[0] in tops]
        displaced = {name: sys.modules.pop(name) for name in names}
        theirs = {n: m for n, m in displaced.items() if n.partition(".")[0] not in _our_modules}
        _our_modules.update(tops - theirs.keys())
        root, wrote_bytecode = str(self.root), sys.dont_write_bytecode
        path = [entry for entry in sys.path if entry not in _our_roots]
        sys.path[:], sys.dont_write_bytecode = [root, *path], True
        importlib.invalidate_caches()
        try:
            return importlib.import_module(self.module)
        finally:
            # The folder stays on the path, last, for imports made inside the function.
            _our_roots[:] = [] if root in path else [root]
            sys.path[:] = [*sys.path[1:], *_our_roots] if sys.path[0] == root else sys.path
            sys.dont_write_bytecode = wrote_bytecode
            sys.modules.update(theirs)


def find_code(reference: str, folders: Sequence[Path]) -> UserCode:
    """Runs none of the code of a module that lies in one of the folders."""
    module, _, function = (part.strip() for part in reference.rpartition(":"))
    module = module.removesuffix(".py")
    if not all(part.isidentifier() for part in (*module.split("."), function)):
        raise StudyError(
            f"must be module:function, as in my_model:simulate; got {reference!r}", KEY
        )
    if module == "__main__":
        return UserCode(module, function, None, {module: _hash(_running_source(function))})
    for root in (*folders, Path.cwd()):
        if _file_of(module, root):
            return UserCode(module, function, root, _sources(module, root))
    try:
        spec = importlib.util.find_spec(module)
    except (ImportError, ValueError):
        spec = None
    if spec is None or not spec.origin or not Path(spec.origin).is_file():
        nearby = [path.stem for folder in folders for path in folder.glob("*.py")]
        raise StudyError(unknown(module, nearby, "no module beside the study or installed"), KEY)
    origin = Path(spec.origin)
    root = origin.parents[module.count(".") + (origin.stem == "__init__")]
    sources = _sources(module, root, within=module.partition(".")[0])
    return UserCode(module, function, None, sources or {module: _hash(origin.read_bytes())})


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
    return f"{type(error).__name__}: {' '.join(str(error).split())[:300]}".rstrip(": ") + place


def _running_source(function: str) -> bytes:
    main = sys.modules["__main__"]
    try:
        whole = Path(getattr(main, "__file__", "")).is_file()
        return inspect.getsource(main if whole else getattr(main, function)).encode()
    except (OSError, TypeError, AttributeError):
        raise StudyError(f"cannot read the source of {function}; put it in a file", KEY) from None


def _file_of(module: str, root: Path) -> Path | None:
    stem = root.joinpath(*module.split("."))
    files = (stem / "__init__.py", stem.with_name(f"{stem.name}.py"))
    return next((file for file in files if file.is_file()), None)


def _sources(module: str, root: Path, within: str | None = None) -> dict[str, str]:
    hashes: dict[str, str] = {}
    pending = [module]
    while pending:
        name = pending.pop()
        if not name or name in hashes or within not in (None, name.partition(".")[0]):
            continue
        pending.append(name.rpartition(".")[0])
        if file := _file_of(name, root):
            try:
                source = file.read_bytes()
            except OSError as error:
                raise StudyError(f"cannot read {file.name}: {error.strerror}", KEY) from None
            hashes[name] = _hash(source)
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


def _hash(source: bytes) -> str:
    return hashlib.sha256(source.replace(b"\r\n", b"\n")).hexdigest()[:16]
