"""Rounds of design, each where the belief from those before leaves the optimum in doubt."""

import math

import numpy as np

from overhaul.dataset.batches import replications_in, within
from overhaul.design.build import default_points
from overhaul.optimise import windows
from overhaul.optimise.allocation import Allowance, allocate
from overhaul.optimise.asking import Asking, journalled
from overhaul.optimise.cliffs import cliff_probes
from overhaul.optimise.doubt import Doubt
from overhaul.optimise.effort import FEWEST, replications_needed, sized
from overhaul.optimise.gaps import gap_probes
from overhaul.optimise.levelling import BACK_OFF
from overhaul.optimise.plan import Plan
from overhaul.optimise.steering import Steering
from overhaul.space import Point

_MOST_POINTS = 80
_SETTLED = 1e-7  # a loss that is this share of the objective, or of its spread, is none
_LITTLE_GAIN = 0.9
_GAPS = 3  # points of an early round that go where nothing was tried


class Rounds:
    def __init__(self, steering: Steering, plan: Plan) -> None:
        self.steering, self.plan, self.meter = steering, plan, steering.meter
        self.warnings: list[str] = []
        self.batches = 0
        """Of the latest round."""
        self._done = 0

    def run(self) -> Asking[None]:
        steering, plan, points = self.steering, self.plan, self.steering.brief.design
        self.batches = yield from self._sized(points, share=plan.first_share)
        while points:
            yield from self.meter.ask(self._label, points, self.batches, ())
            self._done += 1
            yield from steering.learn()
            solver = steering.propose()
            self.meter.note(
                window=windows.bounds_of(steering.window),
                design=journalled(points),
                forms={
                    t.name: steering.belief.form(i) for i, t in enumerate(steering.brief.targets)
                },
                solver=solver,
                proposal=steering.point,
            )
            plan.is_rough = steering.belief.is_rough
            left = plan.designs_left(self._done, steering.belief.may_bind(steering.point))
            points = (yield from self._next(left)) if left else []

    @property
    def _label(self) -> str:
        return f"Round {self._done + 1}"

    def _sized(self, points: list[Point], share: float = 0, guess: float = 0) -> Asking[int]:
        effort = self.steering.brief.effort
        sizing = sized(self.meter, effort, self._label, points, share=share, guess=guess)
        batches, missed = yield from sizing
        self.warnings += [text for text in missed if text not in self.warnings]
        return batches

    def _next(self, left: int) -> Asking[list[Point]]:
        """None if more would tell nothing, or cannot be paid for."""
        steering, effort = self.steering, self.steering.brief.effort
        before = steering.brief, list(steering.windows), steering.belief, steering.point
        doubt = steering.doubt()
        steering.move(doubt, left)
        if has_moved := steering.has_left_its_belief:
            yield from steering.learn()
            steering.propose()
            doubt = steering.doubt()
        guess = yield from self._needed_for_precision()
        allowance = self._allowance(doubt, left)
        probes = cliff_probes(steering.belief, allowance.most_points // 2)
        probes += [steering.point] * has_moved
        window, rng = steering.window, steering.rng
        gaps = gap_probes(steering.belief, window, _GAPS * (left > 2), rng)
        found = allocate(doubt, window, [*probes, *gaps], allowance, self.meter, rng)
        is_idle = not effort.budget and found.doubt_left > _LITTLE_GAIN
        if not found.points or (
            not probes and self._done > 1 and (is_idle or self._is_settled(doubt))
        ):
            steering.brief, steering.windows, steering.belief, steering.point = before
            return []
        self.batches = found.batches
        if effort.precision:
            self.batches = yield from self._sized(found.points, guess=guess)
        return found.points

    def _is_settled(self, doubt: Doubt) -> bool:
        belief = doubt.belief
        size = min(abs(belief.mean(0, doubt.centre[None])[0]), 1000 * belief.spreads[0])
        return bool(doubt.loss <= _SETTLED * size and self._done > 2)

    def _needed_for_precision(self) -> Asking[float]:
        """By the points that the window holds already, so that one request is enough as a rule."""
        steering, precision = self.steering, self.steering.brief.effort.precision
        if precision is None:
            return 0.0
        points, batches = zip(*steering.held_for(steering.window), strict=True)
        known = yield from self.meter.ask("Reading", points, min(batches), precision.names)
        return 1.2 * replications_needed(known, precision.names, precision.relative)

    def _allowance(self, doubt: Doubt, left: int) -> Allowance:
        brief, plan = self.steering.brief, self.plan
        usual = min(default_points(brief.space), _MOST_POINTS)
        # While there is time to act on it, a round has points enough to show a wrong belief.
        fewest = min((doubt.belief.frame.variables + 1) * (2 if left > 2 else 1), usual)
        if not brief.effort.budget:
            return Allowance(math.inf, [self.batches], fewest, max(round(0.75 * usual), fewest))
        levelling = 0.0
        if doubt.belief.may_bind(doubt.point):
            levelling = plan.for_levelling(
                BACK_OFF * doubt.belief.level_cost(doubt.point), doubt.loss
            )
        first = self.meter.rounds[0]["replications"]
        spend = max(
            plan.for_design(left, levelling), min(fewest * first, plan.for_design(1, levelling))
        )
        most = min(round(1.3 * usual), _MOST_POINTS)
        counts = np.geomspace(most, min(fewest, most), 4)
        topped_up = spend / fewest + replications_in(self.batches) * (left <= 2)
        sizes = [replications_in(self.batches), *(spend / counts), topped_up]
        ladder = [within(max(size, first, FEWEST)) for size in sizes]
        affordable = [b for b in ladder[:-1] if fewest * replications_in(b) <= spend] + ladder[-1:]
        return Allowance(spend, list(dict.fromkeys(affordable)), fewest, most)
