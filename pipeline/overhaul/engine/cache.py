"""Where the compiled engine is kept between runs.

Numba checks only the file of the cached function, so a change to a callee would be served stale.
The folder is therefore named by a hash of all the engine's sources.
"""

import hashlib
import os
import tempfile
from pathlib import Path


def cache_folder(sources: Path = Path(__file__).parent) -> Path | None:
    """A writable folder for these sources, or None if there is none to be had."""
    digest = hashlib.sha256()
    for source in sorted(sources.glob("*.py")):
        digest.update(source.name.encode() + source.read_bytes())
    try:
        folder = _root() / f"engine-{digest.hexdigest()[:16]}"
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):
        return None
    return folder


def _root() -> Path:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(chosen) / "overhaul"
    usual = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return (Path(usual) if usual else Path.home() / ".cache") / "overhaul"
