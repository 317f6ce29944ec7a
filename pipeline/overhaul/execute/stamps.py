"""Telling whether a worker would compute what the driver would."""

import platform
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from overhaul import engine
from overhaul.execute.sources import digest

REMEDY = "install the same Overhaul wherever workers run"
_DECISIVE = ("engine", "model", "execute", "study", "dataset")
_CODE = (".py", ".html", ".js", ".css")


@cache
def stamp() -> str:
    """Two checkouts may bear one version number, so the code itself counts too."""
    code = code_digest(*_DECISIVE)[:8]
    return f"Overhaul {_version_of('overhaul')} (engine {engine.SEMANTICS}, code {code})"


@cache
def code_digest(*folders: str) -> str:
    """Of Overhaul's own source in these folders of its package, less what editors hide there."""
    package = Path(__file__).parents[1]
    found = (file for folder in folders for file in (package / folder).rglob("*"))
    names = sorted(file.relative_to(package).as_posix() for file in found if file.suffix in _CODE)
    return digest(b"".join((package / name).read_bytes() for name in names if "/." not in name))


@cache
def versions() -> tuple[str, ...]:
    """What may change the last digits of a sum."""
    packages = (f"{name} {_version_of(name)}" for name in ("numba", "numpy", "scipy"))
    return *packages, f"{platform.system()} on {platform.machine()}"


def warning_about(theirs: tuple[str, ...]) -> str | None:
    pairs = zip(theirs, versions(), strict=True)
    differences = ", ".join(f"{there} (here {here})" for there, here in pairs if there != here)
    return f"a worker has {differences}; last digits may differ" if differences else None


def _version_of(package: str) -> str:
    try:
        return version(package)
    except PackageNotFoundError:
        return "of unknown version"
