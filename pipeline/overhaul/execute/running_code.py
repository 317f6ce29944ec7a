"""Hashing a function of the running script or notebook, which has no file to stand for it.

What counts is all that the function can reach by name: its code, the other functions and classes
of the script, the present values of the globals that they read, and the user's own modules.
"""

import dis
import inspect
import io
import pickle
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from overhaul.execute.sources import digest, sources_of


def running_sources(function: Callable[..., Any], folders: Sequence[Path]) -> dict[str, str]:
    reach = _Reach()
    hashes = {"__main__": reach.digest_of(function)}
    while pending := sorted(reach.values.keys() - hashes.keys()):
        hashes |= {name: reach.digest_of(reach.values[name]) for name in pending}
    for module in sorted(reach.modules):
        hashes |= next(filter(None, (sources_of(module, folder) for folder in folders)), {})
    return hashes


class _Reach:
    def __init__(self) -> None:
        self.values: dict[str, Any] = {}
        """The globals met so far."""
        self.modules: set[str] = set()
        self._open: set[int] = set()

    def digest_of(self, value: Any) -> str:
        reach, written = self, io.BytesIO()

        class Describing(pickle.Pickler):
            def persistent_id(self, part: Any) -> str | None:
                return reach._stand_in(part)

        try:
            Describing(written, protocol=5).dump(value)
        except Exception:  # an open file or a lock, say
            return digest(written.getvalue() + type(value).__qualname__.encode())
        return digest(written.getvalue())

    def _stand_in(self, part: Any) -> str | None:
        """Text for what pickle would store by name, in no fixed order, or not at all."""
        if type(part) in (float, int):
            return None  # first, for the speed of long lists
        if type(part) is str:
            return part  # or equal strings would count by their identity
        if id(part) in self._open:
            return "again"
        self._open.add(id(part))
        try:
            content = self._content(part)
            return None if content is None else self.digest_of(content)
        finally:
            self._open.remove(id(part))

    def _content(self, part: Any) -> list[Any] | None:
        if isinstance(part, ModuleType):
            self.modules.add(part.__name__)
            return [part.__name__]
        if part is np.random.mtrand._rand:
            return []  # every SciPy distribution holds it, and each process seeds it anew
        if isinstance(part, set | frozenset):
            return sorted(map(self.digest_of, part))
        if isinstance(part, CodeType):
            return [part.co_code, part.co_consts, part.co_names, part.co_varnames]
        if isinstance(part, FunctionType | type):
            if part.__module__ != "__main__":
                self.modules.add(part.__module__ or "")
                return [part.__module__, part.__qualname__]
            return self._of_class(part) if isinstance(part, type) else self._of_function(part)
        if isinstance(part, property | cached_property):
            return [part.fget if isinstance(part, property) else part.func]
        if callable(part) or isinstance(part, classmethod):
            wrapped = getattr(part, "__wrapped__", None)  # as under numba.njit or functools.cache
            return [wrapped] if inspect.isfunction(wrapped) else None
        return None

    def _of_class(self, kind: type) -> list[Any]:
        members = {name: self.digest_of(value) for name, value in vars(kind).items()}
        members.pop("__slotnames__", None)  # left there by pickling
        return [kind.__bases__, members]

    def _of_function(self, function: FunctionType) -> list[Any]:
        for step in _instructions(function.__code__):
            if step.opname == "IMPORT_NAME":
                self.modules.add(step.argval)
            elif (
                step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in function.__globals__
            ):
                self.values[step.argval] = function.__globals__[step.argval]
        enclosed = [self.digest_of(cell.cell_contents) for cell in function.__closure__ or ()]
        return [function.__code__, function.__defaults__, function.__kwdefaults__, enclosed]


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)
