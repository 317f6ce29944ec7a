"""What uncertain parameters do to an answer: to its interval, its value and the best settings."""

import copy
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from overhaul.analysis.survey import Held
from overhaul.analysis.variation import Smoother, Variation
from overhaul.averaging import Averager
from overhaul.dataset.batches import SIZES, replications_in, within
from overhaul.dataset.estimates import CONFIRMATION, Z95, Estimate, estimate_of
from overhaul.dataset.lanes import Mask
from overhaul.errors import StudyError
from overhaul.optimise.asking import Meter, Observed, Request, distinct
from overhaul.optimise.brief import Brief, Finding
from overhaul.optimise.confirmation import verdict_on, worst_of
from overhaul.problem.briefing import headline
from overhaul.problem.goal import Goal
from overhaul.results.uncertainty import Quarter, UncertainParameter, Uncertainty
from overhaul.sampling import Sampler
from overhaul.space import Array, Point

_SHARE_OF_BUDGET = 0.1
_SHARE_WITHOUT_A_BUDGET = 0.5  # of what the run has used
_MOST_MEASURES = 12
_WORTH_A_WARNING = 0.0025  # of the value: half of the usual 95% half-width


@dataclass(frozen=True)
class Widened(Observed):
    """Its intervals also count the error of averaging over only so many values."""

    variations: Mapping[str, Variation | None] = field(default_factory=dict)

    def estimate(self, name: str, row: int = 0) -> Estimate:
        plain, variation = super().estimate(name, row), self.variations.get(name)
        if variation is None or not variation.error:
            return plain
        se = math.hypot(plain.se, variation.error)
        half_width = math.hypot(plain.half_width, Z95 * variation.error)
        return Estimate(plain.mean, se, plain.mean - half_width, plain.mean + half_width)


def leaving_room(goal: Goal, brief: Brief) -> Brief:
    """With a part of any budget set aside, in which to measure regrets."""
    budget = brief.effort.budget
    if not (budget and goal.problem.lanes and _has_a_best(goal, brief)):
        return brief
    share = int(_SHARE_OF_BUDGET * budget)
    is_of_use = share >= 2 * goal.problem.lanes.count * 4 * len(goal.problem.uncertain)
    if not is_of_use or budget - share < 3 * (len(brief.design) + 1):
        return brief
    return replace(brief, effort=replace(brief.effort, budget=budget - share))


def widened(sampler: Sampler, finding: Finding, observed: Observed, stream: int) -> Observed:
    """Of one point. It warns where more values would do more than more replications."""
    goal = sampler.goal
    if not goal.problem.lanes:
        return observed
    smoother, batches = Smoother(goal.problem.uncertain, goal.problem.lanes), observed.batches
    names = filter(goal.is_by_history, observed.resampled)
    variations = {
        name: smoother.variation(values, SIZES[:batches])
        for name, values in _averager(sampler).by_value(
            finding.point, (sampler.seed, stream, batches), names
        )
    }
    name, lanes = _measure(goal), goal.problem.lanes.count
    least = max(observed.errors(name)[0], _WORTH_A_WARNING / Z95 * abs(observed.means(name)[0]))
    if (variation := variations.get(name)) and variation.error > least:
        finding.warnings.append(
            f"most of the error of {name} comes from averaging over only "
            f"{goal.problem.lanes.width} values of each parameter; raise uncertainty.values"
        )
    if lanes > 1 and replications_in(batches) < 2 * lanes:
        finding.warnings.append(
            f"with fewer than {2 * lanes} replications, two for each value of the uncertain "
            "parameters, the intervals are wide and a ratio may be biased"
        )
    return Widened(observed.points, batches, observed.resampled, variations)


class Movement:
    """How much an answer moves. `spent` counts the replications that it took to find out."""

    def __init__(
        self, sampler: Sampler, finding: Finding, confirmation: Observed | None, stream: int
    ) -> None:
        self._sampler, self._goal, self._finding = sampler, sampler.goal, finding
        self._confirmation, self._stream = confirmation, stream
        self._best: dict[tuple[str, int], Point] = {}
        self._batches = self.spent = 0

    def seek_best(self, brief: Brief, held: Held) -> None:
        """For each quarter, from the search's own replications that fell in it."""
        if not (self._goal.problem.lanes and _has_a_best(self._goal, brief) and held):
            return
        from overhaul.optimise.direct.stored import best_stored
        from overhaul.optimise.stored import search_stored

        searching = best_stored if brief.is_direct else search_stored
        lean = replace(brief, shown=(), space=getattr(self._finding, "space", None) or brief.space)
        for name in self._goal.problem.uncertain:
            for index in range(4):
                try:
                    found = self._within(name, index).serve(searching(lean, Meter(None), held))
                except StudyError:
                    continue  # too few of the replications fell in this quarter
                self._best[name, index] = found.point

    def measure_regrets(self, budget: int | None, used: int) -> None:
        """Simulate the quarters' best settings on the random numbers of the confirmation."""
        rivals = [
            point for point in distinct([*self._best.values()]) if point != self._finding.point
        ]
        lanes, most = self._goal.problem.lanes, self._finding.confirmation_batches
        if not (self._best and lanes):
            return
        allowed = budget - used if budget else _SHARE_WITHOUT_A_BUDGET * used
        batches = min(within(allowed / max(len(rivals), 1)), most)
        if replications_in(batches) < 2 * lanes.count:
            self._finding.warnings.append("too few replications were left to measure any regret")
            return
        self._sampler.answer(Request("Regrets", rivals, batches, (), CONFIRMATION))
        self._batches, self.spent = batches, len(rivals) * replications_in(batches)

    def result(self) -> Uncertainty | None:
        goal, seen = self._goal, self._confirmation
        if not goal.problem.lanes:
            return None
        variation = seen.variations.get(_measure(goal)) if isinstance(seen, Widened) else None
        shares = (variation and variation.shares) or {}
        names = sorted(goal.problem.uncertain, key=lambda name: -shares.get(name, 0))
        return Uncertainty(
            measure=_measure(goal),
            sd=variation.sd if variation else None,
            values=goal.problem.lanes.width,
            parameters={name: self._parameter(name, shares.get(name)) for name in names},
        )

    def _parameter(self, name: str, share: float | None) -> UncertainParameter:
        law, sizes = self._goal.problem.uncertain[name], SIZES[: self._batches]
        regrets, quarters = [self._regret(name, index) for index in range(4)], []
        for index, (values, regret) in enumerate(
            zip(np.split(law.values, 4), regrets, strict=True)
        ):
            there = self._answer_within(name, index)
            margins = [c.margin.name for c in self._goal.constraints]
            quarters.append(
                Quarter(
                    low=law.quartiles[index],
                    high=law.quartiles[index + 1],
                    mean=float(values.mean()),
                    measures={n: there.estimate(n) for n in self._shown()} if there else {},
                    constraints=worst_of(verdict_on(there.estimate(n)) for n in margins)
                    if there and margins and not self._goal.draws
                    else None,
                    best=self._best.get((name, index)),
                    regret=None if regret is None else estimate_of(regret, sizes),
                )
            )
        known = [regret for regret in regrets if regret is not None]
        return UncertainParameter(
            law=law.words,
            mean=law.mean,
            sd=law.sd,
            share=share,
            worth_knowing=estimate_of(np.mean(known, axis=0), sizes) if len(known) == 4 else None,
            quarters=quarters,
        )

    def _shown(self) -> list[str]:
        return list(dict.fromkeys([_measure(self._goal), *headline(self._goal)[:_MOST_MEASURES]]))

    def _answer_within(self, name: str, index: int) -> Observed | None:
        if self._confirmation is None:
            return None
        names = [*self._shown(), *(c.margin.name for c in self._goal.constraints)]
        request = Request(
            "", [self._finding.point], self._confirmation.batches, names, self._stream
        )
        return self._within(name, index).answer(request)

    def _regret(self, name: str, index: int) -> Array | None:
        """Resampled."""
        if not (self._batches and (name, index) in self._best and self._goal.objective):
            return None
        pair, loss = [self._finding.point, self._best[name, index]], self._goal.objective.name
        request = Request("", pair, self._batches, [loss], CONFIRMATION)
        answer, best = self._within(name, index).answer(request).resampled[loss]
        with np.errstate(all="ignore"):
            return np.asarray(answer - best)

    def _within(self, name: str, index: int) -> Sampler:
        """A reader of what is stored, which averages over one quarter of one parameter."""
        sampler = copy.copy(self._sampler)
        sampler.runner, sampler.measurer = (
            None,
            _averager(sampler).among(self._quarter(name, index)),
        )
        return sampler

    def _quarter(self, name: str, index: int) -> Mask:
        assert self._goal.problem.lanes is not None
        ranks = np.argsort(self._goal.problem.lanes.values[name], kind="stable").argsort()
        return np.asarray(4 * ranks // len(ranks) == index)


def _averager(sampler: Sampler) -> Averager:
    assert isinstance(sampler.measurer, Averager)
    return sampler.measurer


def _measure(goal: Goal) -> str:
    """An objective that is a variable does not vary with a parameter, but what limits it does."""
    names = [*headline(goal), *goal.measures]
    is_variable = goal.objective_text.strip() in goal.problem.space.names
    limiting = [n for c in goal.constraints for n in c.margin.inputs if n in goal.measures]
    return limiting[0] if is_variable and limiting else names[0]


def _has_a_best(goal: Goal, brief: Brief) -> bool:
    is_by_history = brief.inverse is not None and brief.inverse.per_history
    return len(goal.aims) == 1 and brief.space.size > 1 and not (brief.loop or is_by_history)
