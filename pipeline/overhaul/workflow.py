"""The verbs. Only this module knows the order of the stages.

Each takes a study (a path, the name of a shipped study, or a mapping) and overrides written as on
the command line. `at` sets parameters and pins variables.
"""

import os
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

from overhaul import findings, provenance, storing
from overhaul.dataset.batches import replications_in
from overhaul.dataset.estimates import CONFIRMATION, SEARCH
from overhaul.dataset.layout import Layout
from overhaul.dataset.naming import dataset_path
from overhaul.distributions import distribution_of
from overhaul.errors import StudyError
from overhaul.execute.progress import Progress
from overhaul.execute.runner import Runner
from overhaul.execute.simulator import Piece, Sums
from overhaul.optimise.asking import Meter, Observed, Request
from overhaul.optimise.brief import Finding
from overhaul.optimise.confirmation import measure
from overhaul.optimise.plan import Plan
from overhaul.problem.briefing import brief_of, headline
from overhaul.problem.goal import Goal
from overhaul.problem.problem import Problem, reading
from overhaul.problem.settings import Settings
from overhaul.problem.strategy import broken_relations, check_design, first_design
from overhaul.results import Checked, Distribution, Evaluation, Replications, Result
from overhaul.sampling import MemoryCache, Sampler
from overhaul.space import Bits, Choice, Point, Range
from overhaul.study.composition import Source

if TYPE_CHECKING:
    from overhaul.dataset.store import Store

Folder = str | os.PathLike[str] | None
Trial = list[tuple[Piece, Sums]]


def run(
    study: Source,
    overrides: Sequence[str] = (),
    *,
    at: Settings | None = None,
    out: Folder = None,
    progress: bool = False,
) -> Result:
    """Design, simulate, fit, optimise, confirm and report. Only what `out` lacks is simulated."""
    with reading(study, overrides, at) as problem, _runner(problem, progress) as runner:
        design = first_design(problem)
        Layout(problem.variable_kinds, ("",), {})  # refuses names that a dataset cannot hold
        from overhaul.dataset.store import Store, stored_counters
        from overhaul.optimise.search import search

        folder = provenance.output_folder(problem, out)
        path = dataset_path(folder, problem.physics)
        changed = provenance.what_changed(folder, problem)
        stream = SEARCH if problem.space.size > 1 else CONFIRMATION
        goal, trial = _goal(problem, runner, design[0], stream, stored_counters(path))
        brief = brief_of(goal, design)
        meter = Meter(brief.effort.budget)
        if problem.space.size > 1:
            Plan(brief, meter)  # refuses too small a budget
        warnings = [f"a new dataset was started, since this changed: {changed}"] if changed else []
        with Store.open(path, storing.layout_of(goal), write=True) as store:
            warnings += provenance.version_warnings(store.attrs)
            storing.describe(store, goal, None)
            sampler = _sampler(goal, store, runner, trial)
            finding = sampler.serve(search(brief, meter))
            confirmation = sampler.answer(_everything_at(goal, finding, CONFIRMATION))
            spread = _distributions(sampler, finding, CONFIRMATION)
            storing.publish(store, sampler)
            storing.describe(store, goal, finding)
        used = Replications(new=sampler.new, reused=meter.spent - sampler.new)
        return _result(goal, finding, confirmation, spread, used, path, "report.html", warnings)


def optimise(
    study: Source, overrides: Sequence[str] = (), *, at: Settings | None = None, out: Folder = None
) -> Result:
    """Fit and optimise on what `run` has stored, with new prices, objective or constraints."""
    with reading(study, overrides, at) as problem:
        from overhaul.dataset.store import Store, stored_counters
        from overhaul.optimise.direct.stored import best_stored
        from overhaul.optimise.stored import search_stored

        folder = provenance.output_folder(problem, out)
        path = dataset_path(folder, problem.physics)
        if (counters := stored_counters(path)) is None:
            changed = provenance.what_changed(folder, problem)
            other = f" (what is stored there differs in {changed})" if changed else ""
            raise StudyError(f"{folder} has no results for this model{other}; use 'run' first")
        if problem.space.size == 1:
            raise StudyError("there is nothing to optimise without a variable", "variables")
        goal = Goal(problem, problem.simulator.counters or counters)
        brief, meter = brief_of(goal, []), Meter(None)
        with Store.open(path, storing.layout_of(goal), write=False) as store:
            held = storing.searched_points(problem, store)
            if brief.inverse and brief.inverse.per_history:
                raise StudyError(
                    "needs 'run', which reuses what is stored", "objective.per_history"
                )
            searching = best_stored if brief.is_direct or brief.loop else search_stored
            finding = Sampler(goal, store, None).serve(searching(brief, meter, held))
            warnings = provenance.version_warnings(store.attrs)
        used = Replications(new=0, reused=meter.spent)
        return _result(goal, finding, None, {}, used, path, "optimise.html", warnings)


def evaluate(
    study: Source,
    overrides: Sequence[str] = (),
    *,
    at: Settings | None = None,
    progress: bool = False,
) -> Evaluation:
    """Simulate one point, with standard errors. Nothing is stored."""
    with reading(study, overrides, at) as problem, _runner(problem, progress) as runner:
        check_design(problem)
        point = problem.only_point()
        problem.check_points([point])
        goal, trial = _goal(problem, runner, point, SEARCH)
        effort = brief_of(goal, [point]).effort
        sampler = _sampler(goal, MemoryCache(), runner, trial)
        finding = sampler.serve(measure(Meter(effort.budget), point, effort, SEARCH))
        estimates = findings.estimates_of(
            goal, sampler.answer(_everything_at(goal, finding, SEARCH))
        )
        measures = findings.scalars_of(goal, estimates)
        replications = replications_in(finding.confirmation_batches)
        broken = [
            f"{text} does not hold at this point" for text in broken_relations(problem, point)
        ]
        noticed = findings.measure_warnings(measures, replications)
        return Evaluation(
            name=problem.study.name,
            point=point,
            replications=replications,
            measures=measures,
            distributions=_distributions(sampler, finding, SEARCH),
            curves=findings.curves_of(goal, estimates),
            units=findings.units_of(goal),
            warnings=[*problem.warnings, *broken, *finding.warnings, *noticed],
            _headline=headline(goal),
        )


def check(study: Source, overrides: Sequence[str] = (), *, at: Settings | None = None) -> Checked:
    """Raise StudyError for what `run` would refuse. A function of your own is called once."""
    with reading(study, overrides, at) as problem, _runner(problem, False) as runner:
        design = first_design(problem)
        goal, _ = _goal(problem, runner, design[0], SEARCH)
        storing.layout_of(goal)
        brief = brief_of(goal, design)
        if problem.space.size > 1:
            Plan(brief, Meter(brief.effort.budget))
        return Checked(
            name=problem.study.name,
            variables={variable.name: _declaration(variable) for variable in brief.space.variables},
            measures=list(
                dict.fromkeys(m.curve[0] if m.curve else n for n, m in goal.measures.items())
            ),
            objective=f"{goal.sense} {goal.objective_text}".strip(),
            constraints=[*problem.relations, *(c.text for c in goal.constraints)],
            design=design,
            study=problem.content,
            warnings=[*problem.warnings, *goal.warnings],
        )


def _runner(problem: Problem, progress: bool) -> Runner:
    return Runner(problem.simulator, problem.study.cluster, Progress(progress))


def _goal(
    problem: Problem,
    runner: Runner,
    point: Point,
    stream: int,
    stored: tuple[str, ...] | None = None,
) -> tuple[Goal, Trial]:
    """A user's function tells its measures only by being called: that first batch is kept."""
    if counters := problem.simulator.counters or stored:
        return Goal(problem, counters), []
    piece = Piece(point, problem.study.simulation.seed, stream, range(1), problem.keeps_histories)
    sums = runner.trial(piece)
    return Goal(problem, sums.counters), [(piece, sums)]


def _sampler(goal: Goal, cache: "Store | MemoryCache", runner: Runner, trial: Trial) -> Sampler:
    sampler = Sampler(goal, cache, runner)
    for piece, sums in trial:
        if not cache.batches(piece.point, piece.seed, piece.stream):
            sampler.keep(piece, sums)
    return sampler


def _everything_at(goal: Goal, finding: Finding, stream: int) -> Request:
    return Request("", [finding.point], finding.confirmation_batches, list(goal.nodes), stream)


def _distributions(sampler: Sampler, finding: Finding, stream: int) -> dict[str, Distribution]:
    names, batches = sampler.goal.distributions, finding.confirmation_batches
    observed = sampler.answer(Request("", [finding.point], batches, names, stream, singly=True))
    return {name: distribution_of(observed.resampled[name][0]) for name in names}


def _declaration(variable: Range | Choice) -> dict[str, object]:
    if isinstance(variable, Choice):
        return {"choices": list(variable.values)}
    if isinstance(variable, Bits):
        return {"bits": variable.length}
    bounds = {key: value for key, value in asdict(variable).items() if key not in ("name", "log")}
    return bounds | {"scale": "log" if variable.log else "linear"}


def _result(
    goal: Goal,
    finding: Finding,
    confirmation: Observed | None,
    distributions: dict[str, Distribution],
    used: Replications,
    dataset: Path,
    report_name: str,
    warnings: list[str],
) -> Result:
    from overhaul.report.page import write_report

    problem, optimum = goal.problem, findings.optimum_of(goal, finding, confirmation, distributions)
    noticed = findings.optimum_warnings(goal, optimum, finding)
    result = Result(
        name=problem.study.name,
        objective=f"{goal.sense} {goal.objective_text}".strip(),
        optimum=optimum,
        equations=findings.equations_of(problem.space, finding),
        rounds=finding.journal,
        replications=used,
        units=findings.units_of(goal),
        dataset_path=dataset,
        report=dataset.with_name(report_name),
        warnings=[*noticed, *finding.warnings, *problem.warnings, *goal.warnings, *warnings],
        _headline=headline(goal),
    )
    write_report(result, problem.space, finding, provenance.recipe(problem), provenance.versions())
    return result
