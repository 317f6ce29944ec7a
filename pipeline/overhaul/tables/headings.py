"""The titles of columns: what each is called, its unit, and the role that it has in a table."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from overhaul.tables.rates import scaled_rate
from overhaul.units import unit_named

_NOTE = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_LONGEST_TITLE = 200
_BEFORE_A_UNIT = ("in", "per")
_OF_A_UNIT = {"in", "operating", "running", "calendar"}
_MULTIPLE = re.compile(r"\d|%|\b(k|thousands?|millions?|billions?|mio)\b|\b[km][$€£]|[$€£][km]\b")


def fold(text: str) -> str:
    """The form in which names are compared: without letter case, and with accents composed."""
    return " ".join(unicodedata.normalize("NFC", text).casefold().split())


@dataclass(frozen=True)
class Heading:
    """`Repair time (hrs)`, `repair_time_h` and `RepairTime in hours` are all the same."""

    words: tuple[str, ...]
    """All that stand outside brackets."""
    name: str
    """Those words run together, less a unit at their end."""
    note: str = ""
    """What stands in brackets."""
    unit: str | None = None
    is_rate: bool = False
    """Whether it is `per` that unit."""
    factor: float = 1.0
    """What a rate's cells are multiples of, as under `per million hours`."""

    @property
    def has_odd_multiple(self) -> bool:
        """As `hours (x 1000)` and `cost (k€)` have."""
        note = self.note.lower().removeprefix("1")
        is_plain_rate = self.is_rate and note.lstrip().startswith(("/", "per"))
        return bool(_MULTIPLE.search(note if is_plain_rate else self.note.lower()))

    @property
    def whole(self) -> str:
        return "".join(self.words)


@lru_cache(maxsize=4096)
def heading_of(title: str) -> Heading:
    title = title[:_LONGEST_TITLE]
    if rate := scaled_rate(title):
        rest, unit, factor = rate
        return replace(heading_of(rest), unit=unit, is_rate=True, factor=factor)
    note = " ".join(_NOTE.findall(title)).strip()
    words, noted = _words(_NOTE.sub(" ", title)), _words(note)
    ends_in_unit = len(words) > 1 and unit_named(words[-1])
    name = "".join(words[: -1 - (words[-2] in _BEFORE_A_UNIT)] if ends_in_unit else words)
    is_rate = noted[-2:-1] == ("per",)
    if noted and unit_named(noted[-1]) and (is_rate or _OF_A_UNIT.issuperset(noted[:-1])):
        return Heading(words, name, note, unit_named(noted[-1]), is_rate)
    if _MULTIPLE.search(note.lower()):
        return Heading(words, name, note)
    if ends_in_unit:
        return Heading(words, name, note, unit_named(words[-1]), words[-2] == "per")
    spelt_out = (unit_named(word) for word in words if len(word) > 2 and word.endswith("s"))
    return Heading(words, name, note, next(filter(None, spelt_out), None))


def _words(text: str) -> tuple[str, ...]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    before, slash, last = text.rpartition("/")
    if slash and unit_named(last) and text.strip().lower() != "f/s":  # failed or suspended
        text = f"{before} per {last}"
    return tuple(re.findall(r"[^\W_]+", fold(text)))


def roles_by_title(titles: dict[str, str]) -> dict[str, str]:
    """From each role's titles, which commas separate."""
    return {heading_of(x).whole: role for role, text in titles.items() for x in text.split(",")}


class Vocabulary:
    """The roles that a table's columns may have. Here, a title is the name of its role."""

    has_asides = False
    """Whether remarks and totals are looked for. In a design, `mean` may be a variable's value."""

    def __init__(self, roles: Sequence[str]) -> None:
        self.roles = roles

    def roles_of(self, title: str, cells: Sequence[str] = ()) -> list[str]:
        """Several, where it could mean any of them."""
        if title in self.roles:
            return [title]
        bare = fold(_NOTE.sub(" ", title[:_LONGEST_TITLE]))
        return [role for role in self.roles if fold(role) in (fold(title), bare)]

    def is_vague(self, title: str) -> bool:
        """Whether the title gives way to any other with the same role."""
        return False

    def suffices(self, roles: Sequence[str]) -> bool:
        """Whether a sheet with these columns may be the table."""
        return bool(roles)

    def has(self, role: str) -> bool:
        return role in self.roles

    @property
    def expected(self) -> str:
        return f"the columns {', '.join(self.roles)}"
