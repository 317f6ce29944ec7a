"""What the verbs write to a dataset and read from it, beside the simulated cells."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from overhaul.dataset.estimates import SEARCH
from overhaul.dataset.layout import Layout
from overhaul.errors import StudyError
from overhaul.execute.simulator import Piece
from overhaul.execute.tasks import size_of
from overhaul.optimise.asking import key_of
from overhaul.optimise.brief import Finding
from overhaul.optimise.effort import FEWEST
from overhaul.problem.goal import Goal
from overhaul.problem.problem import Problem
from overhaul.space import Choice, Point
from overhaul.stages import findings, provenance
from overhaul.stages.averaging import measurer_of
from overhaul.stages.formulas import Formulas
from overhaul.stages.measuring import Measurer
from overhaul.stages.sampling import Sampler, formulas_of

if TYPE_CHECKING:
    from overhaul.dataset.store import Store
    from overhaul.dataset.table import Table


def layout_of(goal: Goal) -> Layout:
    return Layout(goal.problem.variable_kinds, goal.counters, goal.problem.physics)


def describe(store: "Store", goal: Goal, finding: Finding | None) -> None:
    """Without a finding, the dataset shows that its last run has not ended."""
    units = findings.units_of(goal)
    attrs = provenance.description(goal.problem, store.attrs)
    attrs["rounds"], attrs["optimum"] = (finding.journal, finding.point) if finding else ([], None)
    store.describe(attrs, {name: units[name] for name in goal.problem.space.names if name in units})
    if finding is None:
        store.explain(table_formulas(goal).encoded())


def publish(store: "Store", sampler: Sampler) -> None:
    formulas = table_formulas(sampler.goal)
    store.explain(formulas.encoded())
    store.publish(table_of(store, formulas, sampler.measurer))


def table_of(store: "Store", formulas: Formulas, measurer: Measurer | None = None) -> "Table":
    """From the cells, with every seed and stream of a point pooled."""
    from overhaul.dataset.table import Table

    measurer = measurer or measurer_of(formulas, store.layout.counters, store)
    units, places = zip(*formulas.measures.values(), strict=True)
    results = measurer.tabulate(store.points, store.held())
    return Table(list(formulas.measures), units, *results, places)


def mend(store: "Store", sampler: Sampler) -> list[str]:
    """Simulate again the sums that a writer found damaged, and say what was wrong."""
    goal, runner = sampler.goal, sampler.runner
    for loss in store.repairs.losses:
        assert runner is not None, "only a run can mend"
        singly, rows = goal.problem.keeps_histories, []
        pieces = [Piece(*stretch, singly) for stretch in store.stretches(loss)]
        for piece, sums in runner.run(pieces, "Mending", lambda: None):
            rows.append(sums.values if loss.is_of_histories else sampler.totals(piece, sums))
        store.restore(loss, np.concatenate(rows))
        sampler.new += size_of(pieces)
    return store.repairs.warnings


def table_formulas(goal: Goal) -> Formulas:
    units = findings.units_of(goal)
    measures = {name: (units.get(name, ""), m.curve) for name, m in goal.measures.items()}
    return replace(formulas_of(goal), measures=measures)


def searched_points(problem: Problem, store: "Store") -> list[tuple[Point, int]]:
    wanted = problem.study.simulation.seed
    choices = [variable for variable in problem.space.variables if isinstance(variable, Choice)]
    failed = {key_of(failure.point) for failure in store.failures if failure.seed == wanted}
    integers = [name for name, kind in problem.variable_kinds.items() if kind == "integer"]
    searched = [
        (point, seed, batches)
        for point, seed, stream, batches in store.series()
        if stream == SEARCH and key_of(point) not in failed
        if all(point[choice.name] in choice.values for choice in choices)
        if all(isinstance(point[name], int) for name in integers)
    ]
    if held := [(point, batches) for point, seed, batches in searched if seed == wanted]:
        return [pair for pair in held if pair[1] >= FEWEST] or held
    seeds = ", ".join(map(str, sorted({seed for _, seed, _ in searched})))
    others = f", only for {seeds}" if seeds else ""
    raise StudyError(f"no search is stored for seed {wanted}{others}; use 'run' first")
