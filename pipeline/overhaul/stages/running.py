"""The stages of a run in their order, for a problem that has been read and a runner handed in."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from overhaul.dataset.estimates import CONFIRMATION, SEARCH
from overhaul.dataset.folder import folder_at
from overhaul.dataset.layout import Layout
from overhaul.dataset.naming import dataset_path
from overhaul.errors import StudyError
from overhaul.execute.runner import Runner
from overhaul.execute.simulator import Piece, Sums
from overhaul.optimise.asking import Asking, Held, Meter
from overhaul.optimise.brief import Brief, Finding
from overhaul.optimise.plan import Plan
from overhaul.problem.briefing import brief_of
from overhaul.problem.goal import Goal
from overhaul.problem.problem import Problem
from overhaul.problem.strategy import first_design
from overhaul.results import Replications, Result
from overhaul.space import Point
from overhaul.stages import provenance, storing
from overhaul.stages.analysis.sensitivity import sensitivity_of
from overhaul.stages.analysis.survey import design_if_any, held_by, survey, survey_stored
from overhaul.stages.analysis.uncertainty import Movement, leaving_room
from overhaul.stages.baseline import Yardstick
from overhaul.stages.concluding import Conclusion, Measurement
from overhaul.stages.fronts import front_brief
from overhaul.stages.gathering import gather
from overhaul.stages.sampling import MemoryCache, Sampler
from overhaul.study.cluster import LOCAL

if TYPE_CHECKING:
    from overhaul.dataset.store import Store

Trial = list[tuple[Piece, Sums]]


class Run:
    """Making one refuses bad input, and simulates nothing but a user's function's first batch."""

    def __init__(
        self, problem: Problem, runner: Runner, folder: Path, with_baseline: bool = False
    ) -> None:
        design = first_design(problem)
        Layout(problem.variable_kinds, ("",), {})  # refuses names that a dataset cannot hold
        from overhaul.dataset.presence import reserving
        from overhaul.dataset.store import stored_counters

        self.runner, self.path = runner, dataset_path(folder, problem.physics)
        changed = provenance.what_changed(folder, problem)
        stream = SEARCH if problem.space.size > 1 else CONFIRMATION
        stored = stored_counters(self.path, to_mend=True)
        # A function's first call may wait for hours in a queue, and no dataset exists before it.
        may_wait = not (problem.simulator.counters or stored) and runner.cluster.kind not in LOCAL
        with reserving(folder_at(self.path), self._watch) if may_wait else nullcontext():
            self.goal, self._trial = goal_of(problem, runner, design, stream, stored)
        self._yardstick = Yardstick(self.goal, brief_of(self.goal, design), with_baseline)
        self.brief = leaving_room(self.goal, self._yardstick.brief)
        self.meter = Meter(self.brief.effort.budget)
        if problem.space.size > 1:
            Plan(self.brief, self.meter)  # refuses too small a budget
        self.warnings = (
            [f"a new dataset was started, since this changed: {changed}"] if changed else []
        )
        self._new = 0

    @contextmanager
    def opened(self) -> Iterator[tuple["Store", Sampler]]:
        """A comparison opens its runs in turn, since several may share a dataset."""
        from overhaul.dataset.store import Store

        layout = storing.layout_of(self.goal)
        with Store.open(self.path, layout, write=True, watch=self._watch) as store:
            noticed = provenance.version_warnings(store.attrs)
            self.warnings += [text for text in noticed if text not in self.warnings]
            storing.describe(store, self.goal, None)
            sampler = Sampler(self.goal, store, self.runner)
            self.warnings += storing.mend(store, sampler)
            keep_trial(sampler, self._trial)
            yield store, sampler
            self._new += sampler.new

    def _watch(self) -> dict[str, Any]:
        return self.runner.progress.now

    def search(self, sampler: Sampler) -> Finding:
        from overhaul.optimise.search import search

        if self.goal.has_front:
            from overhaul.optimise.front.search import search_front

            return sampler.serve(search_front(front_brief(self.goal, self.brief), self.meter))
        searching = survey if self.goal.is_survey else search
        return sampler.serve(searching(self.brief, self.meter))

    def conclude(
        self, store: "Store", sampler: Sampler, finding: Finding, report_name: str = "report.html"
    ) -> Result:
        if self.brief.space.size > 1 and (error := self.runner.failure_at(finding.point)):
            raise type(error)(f"the best point failed while it was confirmed: {error}")
        confirmation = Measurement.of(sampler, finding, CONFIRMATION)
        held = held_by(self.meter)
        sensitivity = sensitivity_of(sampler, self.brief, finding, held)
        movement = Movement(sampler, finding, confirmation.observed, CONFIRMATION)
        movement.seek_best(self.brief, held)
        movement.measure_regrets(self._yardstick.brief.effort.budget, self.meter.spent)
        storing.publish(store, sampler)
        storing.describe(store, self.goal, finding)
        new, spent = self._new + sampler.new, self.meter.spent + movement.spent
        other = self._yardstick.measure(sampler, finding, self.path.parent)
        conclusion = Conclusion(
            goal=self.goal,
            finding=finding,
            confirmation=confirmation,
            sensitivity=sensitivity,
            uncertainty=movement.result(),
            evidence=gather(store, sampler, finding, other),
            used=Replications(
                new=new + other.used.new, reused=max(spent - new, 0) + other.used.reused
            ),
            warnings=[*self.runner.warnings, *self.warnings, *other.warnings],
        )
        return conclusion.written(self.path, report_name)


def conclude_stored(store: "Store", goal: Goal) -> Conclusion:
    """Search what `run` has stored, and simulate nothing."""
    sampler, meter = Sampler(goal, store, None), Meter(None)
    brief = replace(brief_of(goal, []), design=design_if_any(goal.problem))
    held = storing.searched_points(goal.problem, store)
    finding = sampler.serve(_search_stored(goal, brief, meter, held))
    sensitivity = sensitivity_of(sampler, brief, finding, held)
    movement = Movement(sampler, finding, None, SEARCH)
    movement.seek_best(brief, held)
    return Conclusion(
        goal=goal,
        finding=finding,
        confirmation=None,
        sensitivity=sensitivity,
        uncertainty=movement.result(),
        evidence=gather(store, sampler, finding),
        used=Replications(new=0, reused=meter.spent),
        warnings=provenance.version_warnings(store.attrs),
    )


def _search_stored(goal: Goal, brief: Brief, meter: Meter, held: Held) -> Asking[Finding]:
    from overhaul.optimise.direct.stored import best_stored
    from overhaul.optimise.front.stored import stored_front
    from overhaul.optimise.stored import search_stored

    if brief.inverse and brief.inverse.per_history:
        raise StudyError("needs 'run', which reuses what is stored", "objective.per_history")
    if goal.has_front:
        return stored_front(front_brief(goal, brief), meter, held)
    if goal.is_survey:
        return survey_stored(brief, meter, held)
    return (best_stored if brief.is_direct or brief.loop else search_stored)(brief, meter, held)


def goal_of(
    problem: Problem,
    runner: Runner,
    points: Sequence[Point],
    stream: int,
    stored: tuple[str, ...] | None = None,
) -> tuple[Goal, Trial]:
    """A user's function tells its measures only by being called: that first batch is kept."""
    if counters := problem.simulator.counters or stored:
        return Goal(problem, counters), []
    seed, singly = problem.study.simulation.seed, problem.keeps_histories
    piece, sums = runner.first_sound([Piece(p, seed, stream, range(1), singly) for p in points])
    return Goal(problem, sums.counters), [(piece, sums)]


def sampler_of(goal: Goal, cache: "Store | MemoryCache", runner: Runner, trial: Trial) -> Sampler:
    sampler = Sampler(goal, cache, runner)
    keep_trial(sampler, trial)
    return sampler


def keep_trial(sampler: Sampler, trial: Trial) -> None:
    for piece, sums in trial:
        if not sampler.cache.batches(piece.point, piece.seed, piece.stream):
            sampler.keep(piece, sums)
