"""How a search divides its effort between rounds, levelling and confirmation."""

import math

import numpy as np

from overhaul.dataset.batches import covering, replications_in, within
from overhaul.errors import StudyError
from overhaul.optimise.asking import Meter
from overhaul.optimise.brief import Brief
from overhaul.optimise.effort import FEWEST
from overhaul.space import Choice

FIRST_SHARE = 0.12
"""Of a budget, for the first of several rounds. It only has to locate."""
_CONFIRMATION_SHARE = 0.1
_LEVELLING_SHARE = 0.15  # where nothing tells what levelling is worth
_CHECKING_SHARE, _CHECKING_SHARE_IF_ROUGH = 0.02, 0.2
_FEWEST_TO_LOCATE = 10
_TAIL = 2.5  # a wrong shape costs far more in a bad run than on average
_GROWTH = 1.7  # of the replications, from one round to the next


class Plan:
    def __init__(self, brief: Brief, meter: Meter) -> None:
        self._brief, self._meter = brief, meter
        self._budget = budget = brief.effort.budget or 0
        points = len(brief.design)
        if budget and budget < (least := FEWEST * (points + 1)):
            cause = f"is too small: {points:,} design points and a confirmation need {least:,}"
            raise StudyError(cause, "simulation.budget")
        self.is_single = brief.covers_space or (brief.rounds == 1 and not brief.rounds_in_all)
        """Whether the first design is the only one."""
        self.is_rough = False
        """Whether the objective has shown steps, so that only simulation can pick a winner."""
        self.for_confirmation = max(_CONFIRMATION_SHARE * budget, FEWEST)
        if budget:
            self.for_confirmation = min(self.for_confirmation, budget - FEWEST * points)
        discrete = [v for v in brief.space.variables if 1 < v.levels < math.inf]
        self._neighbours = sum(v.levels - 1 if isinstance(v, Choice) else 2 for v in discrete)

    @property
    def spare(self) -> float:
        """The replications that may still go to anything but confirmation."""
        return self._meter.left - self.for_confirmation

    @property
    def first_share(self) -> float:
        """Of a budget, for each point of the first round."""
        brief, points = self._brief, len(self._brief.design)
        last_points = 1 + min(2 * self._neighbours, brief.space.size) + brief.test_points
        levelling = _LEVELLING_SHARE * self._budget * bool(brief.margins)
        whole = (self.spare - levelling) / (points + last_points)
        if self.is_single:
            return whole
        # A constraint needs most of a budget for its level.
        share = FIRST_SHARE / (2 if brief.margins else 1)
        return min(max(share * self._budget / points, min(_FEWEST_TO_LOCATE, whole / 2)), whole)

    @property
    def for_the_end(self) -> float:
        """Of a budget, for checking the proposal against its rivals, and for test points."""
        first = self._meter.rounds[0]["replications"]
        share = _CHECKING_SHARE * (1 + bool(self._neighbours))
        if self.is_rough and not self._brief.margins:
            share = _CHECKING_SHARE_IF_ROUGH
        checking = max(share * self._budget, first)
        return float(checking + self._brief.test_points * first)

    def designs_left(self, done: int, levelling: bool) -> int:
        """After that many. Without a budget, confirmation may need a second look."""
        brief = self._brief
        if self.is_single:
            return 0
        if not brief.rounds_in_all:
            return brief.rounds - done
        ending = levelling + 1 + bool(brief.test_points) + (1 if self._budget else 2)
        # Reaching a precision takes rounds of its own, which must not crowd out the search.
        return max(brief.rounds_in_all - len(self._meter.rounds) - ending, 3 - done, 0)

    def for_design(self, designs_left: int, for_levelling: float) -> float:
        """Of a budget, for the next of that many rounds."""
        shares = _GROWTH ** np.arange(designs_left)
        return float(max(self.spare - self.for_the_end - for_levelling, 0) / shares.sum())

    def for_levelling(self, level_cost: float, shape_loss: float) -> float:
        """The part of what is left that makes the two losses least together.

        Backing off costs `level_cost` over the root of it. `shape_loss` falls in proportion as the
        search goes on.
        """
        left = max(self.spare - self.for_the_end, 1)
        parts = left * np.linspace(0.2, 0.9, 15)
        spent = self._meter.spent
        losses = level_cost / np.sqrt(parts) + _TAIL * shape_loss * spent / (spent + left - parts)
        return float(parts[np.argmin(losses)])

    def batches_for_levelling(self, batches: int, times: float = 0) -> int:
        effort, has = self._brief.effort, replications_in(batches)
        if effort.budget:
            return max(within(min(_LEVELLING_SHARE * self._budget, self.spare)), batches)
        wanted = covering((times or self._brief.levelling) * has)
        return max(min(wanted, within(effort.most)), batches)
