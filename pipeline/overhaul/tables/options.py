"""What a user can say about a table to settle a doubt, and how a message asks for it."""

import json
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from overhaul.errors import StudyError


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    sheet: str | None = None
    decimal: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    """The title of the column that has each role."""
    ignore: Sequence[str] = ()
    key: str = ""
    """Where the study gives these options. Empty on the command line."""

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise StudyError(f"must be . or , and not {self.decimal!r}", self.name("decimal"))

    def name(self, option: str) -> str:
        if self.key:
            return f"{self.key}.{option}"
        return "--column" if option == "columns" else "--" + option.replace("_", "-")

    def setting(self, option: str, value: str) -> str:
        """As the user would write it."""
        if self.key:
            return f"{self.name(option)}: {_in_yaml(value)}"
        return f"{self.name(option)} {shlex.quote(value)}"

    def column(self, role: str, title: str = "TITLE") -> str:
        if self.key:
            return self.setting(f"columns.{role}", title)
        return self.setting("columns", f"{role}={title}")


def _in_yaml(text: str) -> str:
    return text if text.replace("-", "_").isidentifier() else json.dumps(text, ensure_ascii=False)
