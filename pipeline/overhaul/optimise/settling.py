"""From the last round's proposal to the answer: level the constraints, then try its rivals."""

import itertools
import math

import numpy as np

from overhaul.dataset.batches import covering, replications_in, within
from overhaul.dataset.estimates import Estimate
from overhaul.optimise import windows
from overhaul.optimise.asking import CHECKING, Asking, Observed, distinct
from overhaul.optimise.cliffs import cliff_probes
from overhaul.optimise.fitting import Fit, within_data
from overhaul.optimise.judging import CLEARLY, ties_with_first
from overhaul.optimise.levelling import AMPLE_BACK_OFF, BACK_OFF, back_off_at, level, negligible
from overhaul.optimise.plan import Plan
from overhaul.optimise.steering import Steering
from overhaul.space import Choice, Point, Value

_MOST_NEIGHBOURS = 16
_MOST_PROBES = 6
_FINALISTS_IF_ROUGH = 5
_MOST_STEPS = 20
_FOR_LEVEL = 0.78  # of what it shares with confirmation
_DEAR = 5.0  # times a negligible loss
_SLACK = 0.3  # standard errors: a point that was placed on the back-off must not fail by noise


def proposal_of(steering: Steering, fit: Fit | None, back_off: float, *, safe: bool) -> Point:
    """The optimum of the surfaces if there are any, and otherwise of the belief.

    A `safe` one will not be simulated before it is the answer, so it keeps to what is known.
    """
    belief = steering.belief
    if fit is None:
        domain = within_data(belief.window, belief.matrix) if safe else None
        return belief.optimum(back_off, domain, caution=3.0 if safe else 1.0).point
    point = fit.optimum().point
    for _ in range(2 if steering.brief.margins else 0):
        believed = belief.margins(belief.window.encode([point]), back_off)[:, 0]
        predicted = [fit.at(margin, point) for margin in steering.brief.margins]
        point = fit.optimum(list(np.nan_to_num(believed - predicted))).point
    return point


class Settler:
    def __init__(self, steering: Steering, plan: Plan, batches: int, fit: Fit | None) -> None:
        """`batches` are the last round's. With a `fit`, its surfaces propose."""
        self.steering, self.plan, self.batches, self.fit = steering, plan, batches, fit
        self.brief, self.meter = steering.brief, steering.meter
        self.back_off = BACK_OFF
        self.batches_to_confirm = batches
        self.tied: list[tuple[Point, Estimate]] = []
        self.overruled = False
        """Whether a simulated point proved better than the surfaces' own."""

    def settle(self) -> Asking[Point]:
        steering = self.steering
        point = proposal_of(steering, self.fit, 0, safe=False) if self.fit else steering.point
        if steering.belief.may_bind(point):
            point = yield from self._levelled(point)
        for _ in range(_MOST_STEPS):
            winner = yield from self._checked(point)
            has_stepped = self._discrete(winner) != self._discrete(point)
            self.overruled |= bool(self.fit) and winner != point and not has_stepped
            point, most = winner, self.brief.rounds_in_all or math.inf
            self.meter.note(proposal=point)
            if not has_stepped or len(self.meter.rounds) + 3 > most:
                break
        return point

    def _levelled(self, point: Point) -> Asking[Point]:
        steering, brief, plan = self.steering, self.brief, self.plan
        row = steering.window.encode([point])
        tolerated = negligible(brief, steering.belief.mean(0, row)[0])
        batches = self._batches_for_levelling(point, tolerated)
        if self.meter.cost([point], batches) <= max(plan.spare, 0):
            yield from level(brief, self.meter, point, batches)
            yield from steering.learn()
        belief, levelled = steering.belief, replications_in(batches)
        errors = [belief.error(index + 1, row)[0] for index in range(len(brief.margins))]
        cost = float(belief.prices(point) @ errors)
        confirmed = max(self.meter.left, 1) if brief.effort.budget else levelled
        self.back_off = back_off_at(cost, tolerated, levelled, confirmed)
        # A short back-off takes a larger sample to show.
        wanted = levelled * min(AMPLE_BACK_OFF / self.back_off, 1.5)
        most = math.inf if brief.effort.budget else self.meter.spent / 2
        self.batches_to_confirm = covering(min(wanted, most))
        point = proposal_of(steering, self.fit, self.back_off, safe=False)
        self.meter.note(proposal=point)
        return point

    def _batches_for_levelling(self, point: Point, tolerated: float) -> int:
        brief, plan = self.brief, self.plan
        cost = self.steering.belief.level_cost(point)
        if brief.effort.budget:
            spare = plan.spare - plan.for_the_end + self.meter.held([point])
            # What is left serves the verdict too; equally, if backing off is cheap.
            both = max(spare + plan.for_confirmation, 0)
            is_cheap = AMPLE_BACK_OFF * cost <= tolerated * math.sqrt(both / 2)
            return max(within(min(both * (0.5 if is_cheap else _FOR_LEVEL), spare)), self.batches)
        needed = (BACK_OFF * cost / (_DEAR * tolerated)) ** 2 if tolerated else 0
        times = min(
            max(needed / replications_in(self.batches), brief.levelling), brief.most_levelling
        )
        return plan.batches_for_levelling(self.batches, times)

    def _checked(self, point: Point) -> Asking[Point]:
        steering, belief = self.steering, self.steering.belief
        finalists = _FINALISTS_IF_ROUGH if belief.is_rough else 1
        rivals = [point, *belief.best_simulated(self.back_off)[:finalists], *belief.best_read()]
        if self.fit and self._discrete(point):
            rivals.append(belief.optimum(self.back_off).point)
        rivals = distinct([*rivals, *self._neighbours(point), *cliff_probes(belief, _MOST_PROBES)])
        batches = self._batches_for_checking(rivals)
        spare = max(self.plan.spare - self.brief.test_points * replications_in(batches), 0)
        while rivals and self.meter.cost(rivals, batches) > spare:
            rivals.pop()
        if not rivals:
            return proposal_of(steering, self.fit, self.back_off, safe=True)
        names = [target.name for target in self.brief.targets]
        observed = yield from self.meter.ask(CHECKING, rivals, batches, names)
        steering.windows.append(windows.widened(steering.window, steering.window.encode(rivals)))
        yield from steering.learn()
        best = self._winner(observed)
        if best is None:
            return proposal_of(steering, None, self.back_off, safe=True)
        if self._discrete(point):
            others = [
                r for r, p in enumerate(rivals) if self._discrete(p) != self._discrete(rivals[best])
            ]
            self.tied = ties_with_first(self.brief, observed.taking(np.array([best, *others])))
        return rivals[best]

    def _batches_for_checking(self, rivals: list[Point]) -> int:
        if not self.brief.effort.budget:
            return self.batches
        spare = self.plan.spare - self.brief.test_points * self.meter.rounds[0]["replications"]
        batches, least = self.batches, covering(self.meter.rounds[0]["replications"])
        if self.steering.belief.is_rough and not self.brief.margins:
            batches = max(batches, within(max(spare, 0)))
        while batches > least and self.meter.cost(rivals, batches) > spare:
            batches -= 1
        return batches

    def _winner(self, observed: Observed) -> int | None:
        """The proposal is row 0. None if it has failed, and no other can take its place."""
        belief, name = self.steering.belief, self.brief.targets[0].name
        matrix = belief.window.encode(observed.points)
        values = belief.mean(0, matrix)
        is_defined = np.isfinite([means[:, 0] for means in observed.resampled.values()]).all(axis=0)
        shortfalls = belief.shortfall(matrix, self.back_off)
        shortfalls[0] = belief.shortfall(matrix[:1], min(self.back_off, BACK_OFF + 1) - _SLACK)[0]
        is_fit = is_defined & (shortfalls == 0)
        if not is_fit[0] and (self.brief.space.size == math.inf or not is_fit.any()):
            return None
        # Between close points of a smooth function, the belief knows more than their own means.
        is_plain = belief.is_rough or self.brief.space.size < math.inf
        doubts = belief.error_from(0, matrix, matrix[0]) * (
            0 if is_plain else CLEARLY if self.fit else 1
        )
        best = int(np.argmin(np.where(is_fit, values + doubts, np.inf)))
        gaps, errors = observed.differences(name, best)
        # What simulation shows beyond doubt stands, whatever the belief makes of it.
        surely = np.where(is_fit, np.nan_to_num(gaps + (CLEARLY + 0.5) * errors), 0)
        return int(np.argmin(surely)) if surely.min() < 0 else best

    def _discrete(self, point: Point) -> Point:
        return {
            v.name: point[v.name] for v in self.brief.space.variables if 1 < v.levels < math.inf
        }

    def _neighbours(self, point: Point) -> list[Point]:
        """The most promising changes of one integer or choice, or of two integers."""
        space, belief = self.brief.space, self.steering.belief
        steps: list[tuple[str, Value]] = []
        swaps: list[tuple[str, Value]] = []
        for variable in space.variables:
            name = variable.name
            if isinstance(variable, Choice):
                swaps += [(name, value) for value in variable.values if value != point[name]]
            elif variable.integer:
                steps += [(name, int(point[name]) + step) for step in (-1, 1)]
        pairs = [dict(pair) for pair in itertools.combinations(steps, 2) if len(dict(pair)) == 2]
        singles = [dict([change]) for change in (*steps, *swaps)]
        moved = windows.allowed(space, [point | change for change in (*singles, *pairs)])
        if not moved:
            return []
        matrix, origin = space.encode(moved), space.encode([point])
        hopes = belief.mean(0, matrix) - CLEARLY * belief.error_from(0, matrix, origin[0])
        order = np.lexsort((hopes, belief.shortfall(matrix, -CLEARLY)))
        is_hopeful = (hopes <= belief.mean(0, origin)) | bool(self.fit) | belief.is_rough
        count = min(max(is_hopeful.sum(), 2), len(singles) + 4, _MOST_NEIGHBOURS)
        return [moved[row] for row in order[:count]]
