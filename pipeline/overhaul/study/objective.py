"""What is to be made best, and within which limits."""

from typing import Any

from overhaul.errors import StudyError
from overhaul.study.laws import Law
from overhaul.study.section import Formula, Formulas, Section


class Objective(Section):
    minimise: Formula | None = None
    maximise: Formula | None = None
    subject_to: Formulas = ()
    per_history: dict[str, Law] | None = None

    @classmethod
    def longhand(cls, given: Any) -> Any:
        if isinstance(given, dict):
            if isinstance(given.get("per_history"), bool):
                given = given | {"per_history": {} if given["per_history"] else None}
            senses = [key for key in ("minimise", "maximise") if given.get(key) is not None]
            if len(senses) > 1:
                raise StudyError("needs one of minimise and maximise; got both")
            if senses and isinstance(given[senses[0]], list):
                if len(given[senses[0]]) != 1:
                    raise StudyError("takes one expression; put others under subject_to", *senses)
                return given | {senses[0]: given[senses[0]][0]}
        return given
