"""What the verbs write to a dataset and read from it, beside the simulated cells."""

from collections import defaultdict
from typing import TYPE_CHECKING

from overhaul import findings, provenance
from overhaul.dataset.estimates import SEARCH
from overhaul.dataset.layout import Layout
from overhaul.errors import StudyError
from overhaul.optimise.asking import key_of
from overhaul.optimise.brief import Finding
from overhaul.optimise.plan import FEWEST
from overhaul.problem.goal import Goal
from overhaul.problem.problem import Problem
from overhaul.sampling import Sampler
from overhaul.space import Choice, Point

if TYPE_CHECKING:
    from overhaul.dataset.store import Store


def layout_of(goal: Goal) -> Layout:
    return Layout(goal.problem.variable_kinds, goal.counters, goal.problem.physics)


def describe(store: "Store", goal: Goal, finding: Finding | None) -> None:
    """Without a finding, the dataset shows that its last run has not ended."""
    units = findings.units_of(goal)
    attrs = provenance.description(goal.problem, store.attrs)
    attrs["rounds"], attrs["optimum"] = (finding.journal, finding.point) if finding else ([], None)
    store.describe(attrs, {name: units[name] for name in goal.problem.space.names if name in units})


def publish(store: "Store", sampler: Sampler) -> None:
    held = defaultdict(list)
    for point, seed, stream, batches in store.series():
        held[key_of(point)].append((seed, stream, batches))
    points, measures, units = store.points, sampler.goal.measures, findings.units_of(sampler.goal)
    table = sampler.tabulate(points, [held[key_of(point)] for point in points])
    places = [measure.curve for measure in measures.values()]
    store.publish(list(measures), [units.get(name, "") for name in measures], *table, places)


def searched_points(problem: Problem, store: "Store") -> list[tuple[Point, int]]:
    wanted = problem.study.simulation.seed
    choices = [variable for variable in problem.space.variables if isinstance(variable, Choice)]
    failed = {key_of(failure.point) for failure in store.failures if failure.seed == wanted}
    searched = [
        (point, seed, batches)
        for point, seed, stream, batches in store.series()
        if stream == SEARCH and key_of(point) not in failed
        if all(point[choice.name] in choice.values for choice in choices)
    ]
    if held := [(point, batches) for point, seed, batches in searched if seed == wanted]:
        return [pair for pair in held if pair[1] >= FEWEST] or held
    seeds = ", ".join(map(str, sorted({seed for _, seed, _ in searched})))
    others = f", only for {seeds}" if seeds else ""
    raise StudyError(f"no search is stored for seed {wanted}{others}; use 'run' first")
