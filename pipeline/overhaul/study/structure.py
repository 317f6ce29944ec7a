"""The schema of a structure: when the system works."""

from typing import Any

from overhaul.study.section import Section, Text, Texts


class Structure(Section):
    one_of = (("works", "cut_sets"),)
    works: Text | None = None
    cut_sets: tuple[Texts, ...] | None = None

    @classmethod
    def longhand(cls, given: Any) -> Any:
        return given if isinstance(given, dict | list) else {"works": given}
