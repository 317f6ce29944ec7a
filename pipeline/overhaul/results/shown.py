"""How a result shows itself in a notebook."""

from typing import Any


class Shown:
    def _repr_html_(self) -> str:
        from overhaul.report.notebook import html_of

        return html_of(self)


class ShownList(list[Any], Shown):
    pass
