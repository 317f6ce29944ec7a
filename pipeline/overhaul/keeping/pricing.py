"""The formulas, with the prices in them, by which a dataset's sums become a table."""

import json
from contextlib import suppress

from overhaul.dataset.naming import differences
from overhaul.dataset.store import Store
from overhaul.errors import StudyError
from overhaul.problem.goal import Goal
from overhaul.problem.problem import Problem, reading
from overhaul.stages import storing
from overhaul.stages.formulas import Formulas


def of_study(problem: Problem, store: Store) -> Formulas:
    return storing.table_formulas(
        Goal(problem, problem.simulator.counters or store.layout.counters)
    )


def of_last_run(store: Store) -> Formulas | None:
    """The earliest datasets hold no formulas, but the study that they follow from."""
    if formulas := Formulas.decoded(store.formulas()):
        return formulas
    attrs = store.attrs
    # Reading a dataset must not run the code that it names.
    if "study" not in attrs or '"simulator"' in json.dumps(attrs["study"]):
        return None
    study = {key: part for key, part in attrs["study"].items() if key != "design"}
    with suppress(StudyError), reading(study, (), attrs.get("at")) as problem:
        if not differences(problem.physics, store.layout.physics):
            return of_study(problem, store)
    return None
