"""The schema of the tables that a study names: a parts list, and a failure log."""

from typing import Any, Literal

from overhaul.study.section import Section, Text, Texts


class TableFile(Section):
    file: Text
    """A CSV or xlsx file, beside the study or else in the current folder."""
    sheet: Text | None = None
    """The sheet that holds the table, where several of a workbook could."""
    decimal: Literal[".", ","] | None = None
    """The table's decimal mark, where its numbers leave that in doubt."""
    columns: dict[str, Text] = {}
    """The title of the column that has each role, where that is not a usual one."""
    ignore: Texts = ()
    """The titles of the columns that are not to be read."""

    @classmethod
    def longhand(cls, given: Any) -> Any:
        return {"file": given} if isinstance(given, str) else given


class PartsList(TableFile):
    """A table with a row for each component."""

    common: dict[str, Any] = {}
    """Keys of a component that every row takes, unless it gives its own."""


class FailureLog(TableFile):
    """A table of failures and suspensions, to which a law is fitted as the study is read."""

    component: Text | None = None
    """Whose rows to fit, where a column names components; by default this component's."""
    law: Texts = ()
    """The laws that compete by AIC; by default all that can be fitted."""
    since: Text | None = None
    """The date on which the log begins, where units were installed before it."""
    until: Text | None = None
    """The date on which the log ends, for the units that are still running."""
    age_unit: Text | None = None
    """The unit of ages that the file gives without one; by default the study's `time_unit`."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """The order of day, month and year, where the dates leave that in doubt."""
    failed: Texts = ()
    """Further words that mark a failure."""
    suspended: Texts = ()
    """Further words that mark a suspension."""
