"""The schema of a structure: when the system works."""

from typing import Any

from overhaul.study.section import Section, Text, Texts


class Structure(Section):
    one_of = (("works", "cut_sets"),)
    works: Text | None = None
    """An expression of `and`, `or` and `atleast(k, ...)`. Bare text means the same."""
    cut_sets: tuple[Texts, ...] | None = None
    """Lists of components: the system is down while all of any one list are down."""

    @classmethod
    def longhand(cls, given: Any) -> Any:
        return given if isinstance(given, dict | list) else {"works": given}
