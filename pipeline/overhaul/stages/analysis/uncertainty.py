"""How much an answer moves with the uncertain parameters: its value, and the best settings."""

import copy
from dataclasses import replace
from functools import partial

import numpy as np

from overhaul.dataset.batches import SIZES, replications_in, within
from overhaul.dataset.estimates import CONFIRMATION, estimate_of
from overhaul.dataset.lanes import Mask
from overhaul.errors import StudyError
from overhaul.optimise.asking import Held, Meter, Observed, Request, distinct
from overhaul.optimise.brief import Brief, Finding
from overhaul.optimise.confirmation import Verdict, verdict_on, worst_of
from overhaul.problem.briefing import headline
from overhaul.problem.goal import Goal
from overhaul.results.uncertainty import Quarter, UncertainParameter, Uncertainty
from overhaul.space import Array, Point
from overhaul.stages.analysis.variation import Smoother
from overhaul.stages.analysis.widening import Widened, varying_measure
from overhaul.stages.averaging import Averager
from overhaul.stages.sampling import Sampler

_QUARTERS = 4
_SHARE_OF_BUDGET = 0.1
_SHARE_WITHOUT_A_BUDGET = 0.5  # of what the run has used
_OF_THE_RICHEST = 0.25
_MOST_MEASURES = 12


def leaving_room(goal: Goal, brief: Brief) -> Brief:
    """With a part of any budget set aside, in which to measure regrets."""
    budget = brief.effort.budget
    if not (budget and goal.problem.lanes and _has_a_best(goal, brief)):
        return brief
    share = int(_SHARE_OF_BUDGET * budget)
    is_of_use = share >= 2 * goal.problem.lanes.count * _QUARTERS * len(goal.problem.uncertain)
    if not is_of_use or budget - share < 3 * (len(brief.design) + 1):
        return brief
    return replace(brief, effort=replace(brief.effort, budget=budget - share))


class Movement:
    """`spent` counts the replications that it took to find out."""

    def __init__(
        self, sampler: Sampler, finding: Finding, confirmation: Observed | None, stream: int
    ) -> None:
        self._sampler, self._goal, self._finding = sampler, sampler.goal, finding
        self._confirmation, self._stream = confirmation, stream
        self._margins = [constraint.margin.name for constraint in self._goal.constraints]
        self._best: dict[tuple[str, int], Point] = {}
        self._batches = self.spent = 0

    def seek_best(self, brief: Brief, held: Held) -> None:
        """For each quarter, from the search's own replications that fell in it."""
        if not (self._goal.problem.lanes and _has_a_best(self._goal, brief) and held):
            return
        from overhaul.optimise.direct.stored import best_stored
        from overhaul.optimise.stored import search_stored

        searching = best_stored if brief.is_direct else partial(search_stored, with_equations=False)
        if brief.is_direct:  # those that left a race early have next to nothing in a quarter
            enough = _OF_THE_RICHEST * replications_in(max(batches for _, batches in held))
            held = [pair for pair in held if replications_in(pair[1]) >= enough]
        lean = replace(brief, shown=(), space=self._finding.space or brief.space)
        for name in self._goal.problem.uncertain:
            for index in range(_QUARTERS):
                try:
                    found = self._within(name, index).serve(searching(lean, Meter(None), held))
                except StudyError:
                    continue  # too few of the replications fell in this quarter
                self._best[name, index] = found.point

    def measure_regrets(self, budget: int | None, used: int) -> None:
        """Simulate the quarters' best settings on the random numbers of the confirmation."""
        lanes, answer = self._goal.problem.lanes, self._finding.point
        if not (self._best and lanes):
            return
        rivals = [point for point in distinct([*self._best.values()]) if point != answer]
        allowed = budget - used if budget else _SHARE_WITHOUT_A_BUDGET * used
        batches = min(within(allowed / max(len(rivals), 1)), self._finding.confirmation_batches)
        if replications_in(batches) < 2 * lanes.count:
            self._finding.warnings.append("too few replications were left to measure any regret")
            return
        self._sampler.answer(Request("Regrets", rivals, batches, (), CONFIRMATION))
        self._batches, self.spent = batches, len(rivals) * replications_in(batches)

    def result(self) -> Uncertainty | None:
        problem, seen = self._goal.problem, self._confirmation
        if not problem.lanes:
            return None
        measure = varying_measure(self._goal)
        variation = seen.variations[0].get(measure) if isinstance(seen, Widened) else None
        shares = (variation and variation.shares) or {}
        names = sorted(problem.uncertain, key=lambda name: -shares.get(name, 0))
        return Uncertainty(
            measure=measure,
            sd=variation.sd if variation else None,
            values=problem.lanes.width,
            parameters={name: self._parameter(name, shares.get(name)) for name in names},
        )

    def _parameter(self, name: str, share: float | None) -> UncertainParameter:
        law, sizes = self._goal.problem.uncertain[name], SIZES[: self._batches]
        quarters, regrets = [], []
        for index, values in enumerate(np.split(law.values, _QUARTERS)):
            there = self._answer_within(name, index)
            verdict = self._verdict(there)
            best, regret = self._best_and_regret(name, index, verdict)
            regrets += [] if regret is None else [regret]
            quarters.append(
                Quarter(
                    low=law.quartiles[index],
                    high=law.quartiles[index + 1],
                    mean=float(values.mean()),
                    measures={n: there.estimate(n) for n in self._shown()} if there else {},
                    constraints=verdict,
                    best=best,
                    regret=None if regret is None else estimate_of(regret, sizes),
                )
            )
        is_whole = len(regrets) == _QUARTERS
        return UncertainParameter(
            law=law.words,
            mean=law.mean,
            sd=law.sd,
            share=share,
            worth_knowing=estimate_of(np.mean(regrets, axis=0), sizes) if is_whole else None,
            quarters=quarters,
        )

    def _shown(self) -> list[str]:
        names = varying_measure(self._goal), *headline(self._goal)[:_MOST_MEASURES]
        return list(dict.fromkeys(names))

    def _answer_within(self, name: str, index: int) -> Observed | None:
        whole, problem = self._confirmation, self._goal.problem
        if not (isinstance(whole, Widened) and problem.lanes):
            return None
        request = Request("", whole.points, whole.batches, [*self._shown(), *self._margins])
        there = self._within(name, index).answer(replace(request, stream=self._stream))
        smoother, chosen = Smoother(problem.uncertain, problem.lanes), self._quarter(name, index)
        variations = {
            measure: smoother.among(variation, name, chosen)
            for measure in request.names
            if (variation := whole.variations[0].get(measure))
        }
        return Widened(there.points, there.batches, there.resampled, [variations])

    def _verdict(self, there: Observed | None, row: int = 0) -> Verdict | None:
        if there is None or not self._goal.constraints or self._goal.draws:
            return None
        return worst_of(verdict_on(there.estimate(name, row)) for name in self._margins)

    def _best_and_regret(
        self, name: str, index: int, verdict: Verdict | None
    ) -> tuple[Point | None, Array | None]:
        """The regret is resampled. There is none where only one of the two is feasible."""
        answer, best = self._finding.point, self._best.get((name, index))
        if not (best and self._batches and self._goal.objective) or verdict == "violated":
            return best, None
        loss = self._goal.objective.name
        request = Request("", [answer, best], self._batches, [loss, *self._margins], CONFIRMATION)
        both = self._within(name, index).answer(request)
        if not np.isfinite(both.means(loss)).all() or self._verdict(both, row=1) == "violated":
            return best, None
        regret = both.resampled[loss][0] - both.resampled[loss][1]
        if not both.difference(loss, 0, 1).high < 0:
            return best, regret
        # The answer has proved better than the search's choice, unless by breaking a constraint.
        return (best, None) if verdict == "undecided" else (answer, 0 * regret)

    def _within(self, name: str, index: int) -> Sampler:
        """A reader of what is stored, which averages over one quarter of one parameter."""
        sampler, averager = copy.copy(self._sampler), self._sampler.measurer
        assert isinstance(averager, Averager)
        sampler.measurer = averager.among(self._quarter(name, index))
        return sampler

    def _quarter(self, name: str, index: int) -> Mask:
        assert self._goal.problem.lanes is not None
        ranks = np.argsort(self._goal.problem.lanes.values[name], kind="stable").argsort()
        return np.asarray(_QUARTERS * ranks // len(ranks) == index)


def _has_a_best(goal: Goal, brief: Brief) -> bool:
    is_by_history = brief.inverse is not None and brief.inverse.per_history
    return len(goal.aims) == 1 and brief.space.size > 1 and not (brief.loop or is_by_history)
