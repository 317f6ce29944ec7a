"""How a search divides its effort between rounds, levelling and confirmation."""

import math

from overhaul.dataset.batches import covering, replications_in, within
from overhaul.design.build import default_points
from overhaul.errors import StudyError
from overhaul.optimise.asking import Meter
from overhaul.optimise.brief import Brief
from overhaul.space import Choice, Point

FEWEST = 2  # replications that give a standard error
_FEWEST_FOR_MORE_ROUNDS = 10
_CONFIRMATION_SHARE = 0.1
_LEVELLING_SHARE = 0.15
_POINTS_ON_A_LINE = 9  # close points share their noise, so more replications tell more
_GROWTH = 2.0
"""Each round has this many times the replications of the one before: early ones only locate."""


class Plan:
    def __init__(self, brief: Brief, meter: Meter) -> None:
        self._brief, self._meter = brief, meter
        self.later_points = default_points(brief.space)
        if brief.effort.budget and len(brief.space.variables) == 1:
            self.later_points = min(self.later_points, _POINTS_ON_A_LINE)
        discrete = [v for v in brief.space.variables if 1 < v.levels < math.inf]
        neighbours = sum(v.levels - 1 if isinstance(v, Choice) else 3 for v in discrete)
        self._last_points = 1 + min(2 * neighbours, brief.space.size) + brief.test_points
        self.rounds = 1 if brief.covers_space else brief.rounds
        budget = brief.effort.budget or 0
        self.for_confirmation = max(_CONFIRMATION_SHARE * budget, FEWEST)
        self._for_levelling = _LEVELLING_SHARE * budget * bool(brief.margins)
        if budget:
            self._fit_into(budget)

    def batches_for_round(self, number: int, points: list[Point]) -> int:
        if not self._brief.effort.budget:
            return self._brief.effort.batches_for_one_point()
        # What earlier rounds spent on the same points counts towards this one.
        held = self._meter.held(points)
        even = self._per_point(number, len(points), held, growth=1)
        growing = self._per_point(number, len(points), held, _GROWTH)
        return within(max(growing, min(even, 2 * _FEWEST_FOR_MORE_ROUNDS), FEWEST))

    def batches_for_levelling(self, batches: int) -> int:
        effort, has = self._brief.effort, replications_in(batches)
        if effort.budget:
            return max(within(min(self._for_levelling, self.spare)), batches)
        return max(min(covering(self._brief.levelling * has), within(effort.most)), batches)

    @property
    def spare(self) -> float:
        """The replications that may still go to anything but confirmation."""
        return self._meter.left - self.for_confirmation

    def _per_point(self, number: int, points: int, held: int, growth: float) -> float:
        later = [growth**ahead for ahead in range(self.rounds - number + 1)]
        shares = points + self.later_points * sum(later[1:]) + self._last_points * later[-1]
        return (self.spare + held - self._for_levelling) / shares

    def _fit_into(self, budget: int) -> None:
        points = len(self._brief.design)
        least = FEWEST * (points + 1)
        if budget < least:
            cause = f"is too small: {points:,} design points and a confirmation need {least:,}"
            raise StudyError(cause, "simulation.budget")
        self.for_confirmation = min(self.for_confirmation, budget - FEWEST * points)
        while self.rounds > 1 and self._per_point(1, points, 0, 1) < _FEWEST_FOR_MORE_ROUNDS:
            self.rounds -= 1
