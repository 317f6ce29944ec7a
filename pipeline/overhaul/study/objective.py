"""What is to be made best, and within which limits."""

from typing import Any, Literal

from pydantic import Field

from overhaul import limits
from overhaul.errors import StudyError
from overhaul.study.laws import Law
from overhaul.study.section import Formulas, Section, Whole

Sense = Literal["minimise", "maximise"]
_SENSES: tuple[Sense, ...] = ("minimise", "maximise")


class Objective(Section):
    minimise: Formulas = ()
    """What is to be least: an expression, or a list of them for a Pareto front."""
    maximise: Formulas = ()
    """What is to be greatest; together with `minimise`, or as a list, it gives a Pareto front."""
    subject_to: Formulas = ()
    """Conditions on variables or on measures that the answer must meet."""
    per_history: dict[str, Law] | None = None
    """Asks for each history's own limit of the variable, with any requirements that it draws."""
    confirmed_points: Whole = Field(7, ge=1, le=50)
    """How many points of a Pareto front are confirmed by fresh replications."""

    @property
    def aims(self) -> list[tuple[Sense, str]]:
        return [(sense, text) for sense in _SENSES for text in getattr(self, sense)]

    @classmethod
    def longhand(cls, given: Any) -> Any:
        if isinstance(given, dict):
            if isinstance(given.get("per_history"), bool):
                given = given | {"per_history": {} if given["per_history"] else None}
            stated = {sense: given[sense] for sense in _SENSES if given.get(sense) is not None}
            for sense in (sense for sense, texts in stated.items() if texts == []):
                raise StudyError("must not be empty", sense)
            count = sum(len(texts) if isinstance(texts, list) else 1 for texts in stated.values())
            if count > limits.OBJECTIVES:
                raise StudyError(f"has more than the limit of {limits.OBJECTIVES} objectives")
        return given
