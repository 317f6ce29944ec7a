"""What a user can say about a failure log."""

from collections.abc import Sequence
from dataclasses import dataclass

from overhaul.tables.options import TableOptions


@dataclass(frozen=True, kw_only=True)
class LogOptions(TableOptions):
    time_unit: str = ""
    """Of the result. By default that of the file, or days if it has dates."""
    age_unit: str | None = None
    date_order: str | None = None
    since: str | None = None
    until: str | None = None
    failed: Sequence[str] = ()
    suspended: Sequence[str] = ()
