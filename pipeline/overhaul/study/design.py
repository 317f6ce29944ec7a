"""Which points the first round simulates."""

from typing import Annotated, Any, Literal

from pydantic import Field, PlainValidator, ValidationInfo

from overhaul.errors import StudyError
from overhaul.study.section import Section, Text, Texts, Whole


class _Levels(Section):
    levels: Whole


def _levels(given: Any, info: ValidationInfo) -> int | dict[str, int]:
    """One count for all the variables, or one for each."""

    def whole(count: Any, key: str) -> int:
        try:
            return _Levels.checked({"levels": count}, calculator=info.context).levels
        except StudyError as error:
            raise StudyError(error.cause, key) from None

    if isinstance(given, dict):
        return {name: whole(count, name) for name, count in given.items()}
    return whole(given, "")


class Design(Section):
    kind: Literal[
        "auto",
        "full_factorial",
        "fractional_factorial",
        "central_composite",
        "box_behnken",
        "plackett_burman",
        "morris",
        "latin_hypercube",
        "sobol",
        "table",
    ]
    """The pattern of the points."""
    points: Whole | None = Field(None, ge=1)
    """How many points a space-filling design has."""
    levels: Annotated[Any, PlainValidator(_levels)] = None
    """Values of a variable: in a full factorial, 3 or a count by name; in a Morris design, 4."""
    resolution: Whole | None = None
    """The least resolution of a fractional factorial; 4 if left out."""
    generators: str | None = None
    """A word for each variable of a fractional factorial, as in `a b c abc`."""
    trajectories: Whole | None = Field(None, ge=2)
    """How often a Morris design steps each variable; 10 if left out."""
    star: Literal["circumscribed", "inscribed", "face_centred"] | None = None
    """Where a central composite design has its star points; inscribed if left out."""
    centre: bool | None = None
    """Whether a classical design has a centre point."""
    file: str | None = None
    """Your own table of points, with a column for each variable."""
    sheet: Text | None = None
    """The sheet that holds the table, where several of a workbook could."""
    decimal: Literal[".", ","] | None = None
    """The table's decimal mark, where its numbers leave that in doubt."""
    columns: dict[str, Text] | None = None
    """The title of a variable's column in the table, where it is not the variable's name."""
    ignore: Texts | None = None
    """The titles of the table's columns that are not to be read."""
