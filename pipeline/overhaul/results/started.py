"""What `new` returns."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from overhaul.results import plain
from overhaul.results.shown import Shown


@dataclass(frozen=True, kw_only=True)
class Started(Shown):
    path: Path
    """Of the study."""
    files: list[Path]
    """All that were written."""

    def as_dict(self) -> dict[str, Any]:
        return dict(plain(self))
