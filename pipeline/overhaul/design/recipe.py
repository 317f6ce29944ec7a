"""What a study asks of its design, and which options go with which kind."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path

from overhaul import limits
from overhaul.errors import StudyError, unknown

OPTIONS = {
    "auto": ("points",),
    "full_factorial": ("levels", "centre"),
    "fractional_factorial": ("resolution", "generators", "centre"),
    "central_composite": ("star", "centre"),
    "box_behnken": ("centre",),
    "plackett_burman": (),
    "morris": ("trajectories", "levels"),
    "latin_hypercube": ("points",),
    "sobol": ("points",),
    "table": ("file", "sheet", "decimal", "columns", "ignore"),
}


@dataclass(frozen=True)
class Recipe:
    """A kind of design and its options. None stands for the kind's default."""

    kind: str = "auto"
    points: int | None = None
    levels: int | Mapping[str, int] | None = None
    resolution: int | None = None
    generators: str | None = None
    trajectories: int | None = None
    star: str | None = None
    centre: bool | None = None
    file: Path | None = None
    sheet: str | None = None
    decimal: str | None = None
    columns: Mapping[str, str] | None = None
    ignore: tuple[str, ...] | None = None
    time_unit: str = ""
    """The study's, and no option: that of durations in a table."""


def check_options(recipe: Recipe) -> None:
    if recipe.kind not in OPTIONS:
        raise StudyError(unknown(recipe.kind, OPTIONS), key="design.kind")
    allowed = OPTIONS[recipe.kind]
    for option in (field.name for field in fields(recipe)):
        if option not in ("kind", "time_unit", *allowed) and getattr(recipe, option) is not None:
            takes = ", ".join(allowed) or "no option"
            cause = f"does not apply to the kind {recipe.kind!r}, which takes {takes}"
            raise StudyError(cause, key=f"design.{option}")
    if recipe.points is not None:
        if recipe.points < 1:
            raise StudyError(f"must be at least 1, not {recipe.points}", key="design.points")
        check_size(recipe.points, "design.points")


def check_size(points: int, key: str) -> None:
    if points > limits.DESIGN_POINTS:
        cause = f"asks for {points:,} points; the limit is {limits.DESIGN_POINTS:,}"
        raise StudyError(cause, key=key)
