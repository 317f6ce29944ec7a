"""The failures that reach a user as one message instead of a traceback."""

import difflib
from collections.abc import Iterable

_MOST_NAMES_LISTED = 16
_LONGEST_NAME = 200


class OverhaulError(Exception):
    """A failure whose message says all that the user needs."""


class StudyError(OverhaulError, ValueError):
    """Bad input. It reads `file: key: cause`, with the parts that are known."""

    def __init__(self, cause: str, key: str = "", file: str = "") -> None:
        super().__init__(cause, key, file)
        self.cause, self.key, self.file = cause, key, file

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.key, self.cause) if part)

    def under(self, section: str) -> "StudyError":
        return StudyError(self.cause, f"{section}.{self.key}".rstrip("."), self.file)


def unknown(name: object, known: Iterable[str], what: str = "unknown") -> str:
    """Say that a name is unknown, with the nearest valid spelling or else the valid ones."""
    by_folded = {candidate.casefold(): candidate for candidate in sorted(known)}
    name = str(name)[:_LONGEST_NAME]
    complaint = f"{name!r} is {what}"
    nearest = difflib.get_close_matches(name.casefold(), by_folded, n=1)
    if nearest:
        return f"{complaint}; did you mean {by_folded[nearest[0]]!r}?"
    names = list(by_folded.values())
    if not names:
        return complaint
    more = ", ..." if len(names) > _MOST_NAMES_LISTED else ""
    return f"{complaint}; expected one of: {', '.join(names[:_MOST_NAMES_LISTED])}{more}"
