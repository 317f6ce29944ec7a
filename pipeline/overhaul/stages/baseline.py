"""Simulating the baseline, on the confirmation's random numbers and in a dataset of its own."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from overhaul.dataset.batches import SIZES, covering, replications_in, within
from overhaul.dataset.estimates import CONFIRMATION, Estimate, estimate_of
from overhaul.dataset.naming import dataset_path
from overhaul.execute.open_cluster import OpenCluster
from overhaul.execute.runner import Runner
from overhaul.optimise.asking import Observed, Request
from overhaul.optimise.brief import Brief, Finding
from overhaul.optimise.confirmation import verdict_on
from overhaul.problem.briefing import headline
from overhaul.problem.goal import Goal
from overhaul.problem.reference import Reference, present_of, run_to_failure_of, with_event_limit
from overhaul.problem.spending import Spending, counter_means, spending_of
from overhaul.results import Replications
from overhaul.results.baseline import Baseline
from overhaul.space import Point
from overhaul.stages import findings, storing
from overhaul.stages.sampling import Sampler
from overhaul.study.cluster import Cluster

FOLDER = "baseline"
_SHARE_OF_BUDGET = 0.02
_FEWEST, _FIRST = 10, 20  # replications: the least worth having, and those of a first look
_ENOUGH_TO_JUDGE = 100
_OF_THE_SAVING, _OF_THE_VALUE = 0.02, 0.005  # a 95% half-width within either will do
_TIMES_AS_BUSY, _SPARE_EVENTS = 50, 100_000  # a history with more events is given up
_MOST_EVENTS = 30_000_000  # in all, past the first look: a second or two
_ADVICE = ", or raise simulation.max_events"  # which would not help here


@dataclass
class Outcome:
    baseline: Baseline | None
    used: Replications
    warnings: list[str]
    spending: Spending | None = None


class Yardstick:
    """Made before the search, so that it can refuse bad settings and set its share aside."""

    def __init__(self, goal: Goal, brief: Brief, is_wanted: bool = True) -> None:
        self._goal, self._is_wanted = goal, is_wanted
        self._present, self.warnings = present_of(goal) if is_wanted else (None, [])
        self.brief = brief
        """For the search, with what is left of a budget."""
        self._most_batches = len(SIZES)
        budget = brief.effort.budget
        if budget and self._reference:
            self._most_batches = within(max(_SHARE_OF_BUDGET * budget, _FEWEST))
            share = replications_in(self._most_batches)
            if budget >= max(10 * share, 3 * (len(brief.design) + 1) + share):
                self.brief = replace(brief, effort=replace(brief.effort, budget=budget - share))
                return
            if self._reference.kind == "present":
                self.warnings.append("the budget leaves nothing for the present settings")
            self._reference = None

    @cached_property
    def _reference(self) -> Reference | None:
        """Run to failure binds the whole study again, which `check` can do without."""
        return self._present or (run_to_failure_of(self._goal) if self._is_wanted else None)

    def measure(self, main: Sampler, finding: Finding, folder: Path) -> Outcome:
        """Whatever goes wrong here costs the run its baseline, and nothing more."""
        from overhaul.dataset.store import Store

        reference, warnings = self._reference, list(self.warnings)
        if reference is None:
            return Outcome(None, Replications(new=0, reused=0), warnings)
        goal, point, sampler = reference.goal, reference.point_beside(finding.point), None
        try:
            path = dataset_path(folder / FOLDER, goal.problem.physics)
            with Store.open(path, storing.layout_of(goal), write=True) as store:
                sampler = Sampler(goal, store, _runner_for(reference, main, finding))
                warnings += storing.mend(store, sampler)
                batches = self._settled(reference, main, sampler, finding)
                baseline = self._baseline(reference, main, sampler, finding, batches)
                spending = spending_of(goal, point, counter_means(goal, store, point, batches))
                storing.publish(store, sampler)
                storing.describe(store, goal, Finding(point))
        except Exception as error:
            what = "the present settings" if reference.kind == "present" else "run to failure"
            cause = getattr(error, "cause", str(error)).removesuffix(_ADVICE)
            warnings.append(
                f"there is no saving to report, since {what} could not be simulated: {cause}"
            )
            return Outcome(
                None, Replications(new=sampler.new if sampler else 0, reused=0), warnings
            )
        used = Replications(new=sampler.new, reused=max(baseline.replications - sampler.new, 0))
        return Outcome(baseline, used, warnings, spending)

    def _settled(self, reference: Reference, main: Sampler, own: Sampler, finding: Finding) -> int:
        """The batches that the saving needs, or as many as may be had."""
        name, point = reference.measure, reference.point_beside(finding.point)
        most = min(self._most_batches, finding.confirmation_batches)
        batches = min(covering(_FIRST), most)
        _ask(own, point, batches, [])
        if own.goal.problem.engine:
            affordable = within(_MOST_EVENTS / _events_in_a_history(own, point, batches))
            most = max(min(most, affordable), batches)
        batches = min(covering(_ENOUGH_TO_JUDGE), most)
        while True:
            theirs = _ask(own, point, batches, [name])
            gap = _difference(_ask(main, finding.point, batches, [name]), theirs, name)
            aim = max(_OF_THE_SAVING * abs(gap.mean), _OF_THE_VALUE * abs(theirs.means(name)[0]))
            if batches == most or 0 < gap.half_width <= aim:
                return batches
            # No difference at all may only mean that the events that matter are rare.
            growth = (gap.half_width / aim) ** 2 if gap.half_width > 0 < aim else np.inf
            wanted = replications_in(batches) * min(1.1 * growth, 30)
            batches = min(max(covering(wanted), batches + 1), most)

    def _baseline(
        self, reference: Reference, main: Sampler, own: Sampler, finding: Finding, batches: int
    ) -> Baseline:
        point, name = reference.point_beside(finding.point), reference.measure
        names = list(filter(reference.has, dict.fromkeys([name, *headline(self._goal)])))
        margins = {c.text: c.margin.name for c in own.goal.constraints}
        margins = {text: margin for text, margin in margins.items() if reference.has(margin)}
        trials = [own.goal.trials[each] for each in names if each in own.goal.trials]
        theirs = _ask(
            own, point, batches, list(dict.fromkeys([*names, *trials, *margins.values()]))
        )
        ours = _ask(main, finding.point, batches, names)
        with np.errstate(all="ignore"):
            saved = theirs.resampled[name][0] - ours.resampled[name][0]
            saved = (saved if reference.sense == "minimise" else -saved) + 0.0
            share = saved / np.abs(theirs.resampled[name][0])
        measures = findings.estimates_of(own.goal, theirs, names)
        return Baseline(
            kind=reference.kind,
            point=point,
            replications=replications_in(batches),
            measure=name,
            saving=estimate_of(saved, SIZES[:batches]),
            relative_saving=estimate_of(share, SIZES[:batches]),
            measures=measures,
            differences={each: _difference(ours, theirs, each) for each in names},
            verdicts={
                c.text: verdict_on(findings.margin_of(own.goal, c.margin, theirs, measures))
                for c in own.goal.constraints
                if c.text in margins
            },
        )


def _ask(sampler: Sampler, point: Point, batches: int, names: list[str]) -> Observed:
    return sampler.answer(Request("Baseline", [point], batches, names, CONFIRMATION))


def _difference(ours: Observed, theirs: Observed, name: str) -> Estimate:
    with np.errstate(all="ignore"):
        gaps = ours.resampled[name][0] - theirs.resampled[name][0]
    return estimate_of(gaps, SIZES[: ours.batches])


def _runner_for(reference: Reference, main: Sampler, finding: Finding) -> Runner:
    """The engine's little work is done here, so that it never waits in a cluster's queue."""
    assert main.runner is not None
    if reference.goal.problem.engine is None:
        return main.runner
    usual = _events_in_a_history(main, finding.point, finding.confirmation_batches)
    problem = with_event_limit(reference.goal.problem, int(_TIMES_AS_BUSY * usual) + _SPARE_EVENTS)
    return Runner(
        problem.simulator, OpenCluster(Cluster.checked({"kind": "serial"}), main.runner.progress)
    )


def _events_in_a_history(sampler: Sampler, point: Point, batches: int) -> float:
    """Roughly: the failures, tasks and phases that are counted, scaled up for a warm-up."""
    goal, engine = sampler.goal, sampler.goal.problem.engine
    assert engine is not None
    means = {n: float(x[0]) for n, x in counter_means(goal, sampler.cache, point, batches).items()}
    system, point = engine.model.system, point | goal.problem.typical
    events = sum(means[name] for name in engine.ledger.weights)
    events += sum(
        means[f"{name}.failures"] + part.count.at(point) for name, part in system.components.items()
    )
    if system.mission:
        lengths = [phase.length.at(point) for phase in system.mission.flown]
        events += means["operating_time"] / sum(lengths) * len(lengths)
    return events * (1 + engine.model.simulation.warm_up.at(point) / (means["span"] or 1.0))
