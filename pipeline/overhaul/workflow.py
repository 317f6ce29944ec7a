"""The verbs that take one study.

Each takes a study (a path, the name of a shipped study, or a mapping) and overrides written as on
the command line. `at` sets parameters and pins variables. A Dask `client` takes the place of the
study's cluster.
"""

import os
from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING

from overhaul.dataset.batches import replications_in
from overhaul.dataset.estimates import SEARCH
from overhaul.dataset.naming import dataset_path
from overhaul.errors import StudyError
from overhaul.execute.open_cluster import OpenCluster
from overhaul.execute.preview import for_a_check, preview, without_secrets
from overhaul.execute.progress import Progress
from overhaul.execute.runner import Runner
from overhaul.optimise.asking import Meter
from overhaul.optimise.confirmation import measure
from overhaul.optimise.plan import Plan
from overhaul.problem.briefing import brief_of, headline
from overhaul.problem.goal import Goal
from overhaul.problem.problem import Problem, reading
from overhaul.problem.settings import Settings
from overhaul.problem.strategy import broken_relations, check_design, first_design
from overhaul.results import Checked, Evaluation, Result
from overhaul.space import Bits, Choice, Range
from overhaul.stages import findings, provenance, storing
from overhaul.stages.analysis.uncertainty import Movement
from overhaul.stages.baseline import Yardstick
from overhaul.stages.concluding import Measurement
from overhaul.stages.remembering import recall, remember
from overhaul.stages.running import Run, conclude_stored, goal_of, sampler_of
from overhaul.stages.sampling import MemoryCache
from overhaul.study.composition import Source

if TYPE_CHECKING:
    from distributed import Client

Folder = str | os.PathLike[str] | None


def run(
    study: Source,
    overrides: Sequence[str] = (),
    *,
    at: Settings | None = None,
    out: Folder = None,
    progress: bool = False,
    client: "Client | None" = None,
) -> Result:
    """Design, simulate, fit, optimise, confirm and report. Only what `out` lacks is simulated."""
    with reading(study, overrides, at) as problem, _cluster(problem, progress, client) as cluster:
        runner = Runner(problem.simulator, cluster)
        job = Run(problem, runner, provenance.output_folder(problem, out), with_baseline=True)
        if finished := recall(job):
            return finished
        with job.opened() as (store, sampler):
            return remember(job, job.conclude(store, sampler, job.search(sampler)))


def optimise(
    study: Source, overrides: Sequence[str] = (), *, at: Settings | None = None, out: Folder = None
) -> Result:
    """Fit and optimise on what `run` has stored, with new prices, objective or constraints."""
    with reading(study, overrides, at) as problem:
        from overhaul.dataset.store import Store, stored_counters

        folder = provenance.output_folder(problem, out)
        path = dataset_path(folder, problem.physics)
        if (counters := stored_counters(path)) is None:
            changed = provenance.what_changed(folder, problem)
            other = f" (what is stored there differs in {changed})" if changed else ""
            raise StudyError(f"{folder} has no results for this model{other}; use 'run' first")
        if problem.space.size == 1:
            raise StudyError("there is nothing to optimise without a variable", "variables")
        goal = Goal(problem, problem.simulator.counters or counters)
        with Store.open(path, storing.layout_of(goal), write=False) as store:
            conclusion = conclude_stored(store, goal)
        return conclusion.written(path, "optimise.html")


def evaluate(
    study: Source,
    overrides: Sequence[str] = (),
    *,
    at: Settings | None = None,
    progress: bool = False,
    client: "Client | None" = None,
) -> Evaluation:
    """Simulate one point, with standard errors. Nothing is stored."""
    with reading(study, overrides, at) as problem, _cluster(problem, progress, client) as cluster:
        runner = Runner(problem.simulator, cluster)
        check_design(problem)
        point = problem.only_point()
        problem.check_points([point])
        goal, trial = goal_of(problem, runner, [point], SEARCH)
        effort = brief_of(goal, [point]).effort
        sampler = sampler_of(goal, MemoryCache(), runner, trial)
        finding = sampler.serve(measure(Meter(effort.budget), point, effort, SEARCH))
        measured = Measurement.of(sampler, finding, SEARCH)
        estimates = findings.estimates_of(goal, measured.observed)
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
            distributions=measured.distributions,
            curves=findings.curves_of(goal, estimates),
            units=findings.units_of(goal),
            warnings=[*problem.warnings, *broken, *finding.warnings, *noticed, *runner.warnings],
            uncertainty=Movement(sampler, finding, measured.observed, SEARCH).result(),
            _headline=headline(goal),
        )


def check(study: Source, overrides: Sequence[str] = (), *, at: Settings | None = None) -> Checked:
    """Raise StudyError for what `run` would refuse. A function of your own is called once."""
    with reading(study, overrides, at) as problem, for_a_check(problem.study.cluster) as cluster:
        runner = Runner(problem.simulator, cluster)
        design = first_design(problem)
        goal, _ = goal_of(problem, runner, design, SEARCH)
        storing.layout_of(goal)
        brief = (yardstick := Yardstick(goal, brief_of(goal, design))).brief
        if problem.space.size > 1:
            Plan(brief, Meter(brief.effort.budget))
        job_script, noticed = preview(problem.study.cluster, problem.simulator)
        return Checked(
            name=problem.study.name,
            variables={variable.name: _declaration(variable) for variable in brief.space.variables},
            measures=list(
                dict.fromkeys(m.curve[0] if m.curve else n for n, m in goal.measures.items())
            ),
            objective=goal.statement,
            constraints=[*problem.relations, *(c.text for c in goal.constraints)],
            design=design,
            study=without_secrets(problem.content),
            warnings=[*problem.warnings, *goal.warnings, *yardstick.warnings, *noticed],
            job_script=job_script,
        )


def _cluster(problem: Problem, progress: bool, client: "Client | None") -> OpenCluster:
    return OpenCluster(problem.study.cluster, Progress(progress), client)


def _declaration(variable: Range | Choice) -> dict[str, object]:
    if isinstance(variable, Choice):
        return {"choices": list(variable.values)}
    if isinstance(variable, Bits):
        return {"bits": variable.length}
    bounds = {key: value for key, value in asdict(variable).items() if key not in ("name", "log")}
    return bounds | {"scale": "log" if variable.log else "linear"}
