"""From the last surfaces' proposal to the answer: level the constraints, then try its rivals."""

import itertools
import math
from dataclasses import replace

import numpy as np

from overhaul.dataset.estimates import Estimate
from overhaul.errors import StudyError
from overhaul.optimise.asking import Asking, Meter, Observed, distinct, key_of
from overhaul.optimise.fitting import Fit
from overhaul.optimise.judging import CLEARLY, clearly_beats, leader, ties_with_first
from overhaul.optimise.plan import Plan
from overhaul.optimise.windows import allowed
from overhaul.space import Array, Choice, Point, Range, Space, Value

BACK_OFF = 2.5
"""Standard errors by which the answer stays inside a constraint."""
_MOST_DIAGONALS = 8
_MOST_STEPS = 20
_MOST_CORRECTIONS = 2


class Settler:
    def __init__(self, fit: Fit, meter: Meter, plan: Plan) -> None:
        self.fit, self.brief, self.meter, self.plan = fit, fit.brief, meter, plan
        self.batches = fit.observed.batches
        self.levelling_batches = 0
        self.tied: list[tuple[Point, Estimate]] = []
        self.overruled = False
        """Whether a simulated point proved better than the surfaces' own."""
        # Added to the margins that the surfaces predict, and to those simulated like the round's.
        self._predicted_offsets = np.zeros(len(self.brief.margins))
        self._simulated_offsets = np.zeros(len(self.brief.margins))
        self._back_off = np.zeros(len(self.brief.margins))

    def settle(self, point: Point) -> Asking[Point]:
        if any(self.fit.may_bind(margin, point) for margin in self.brief.margins):
            point = yield from self._levelled(point)
        point = yield from self._against_the_simulated(point)
        return (yield from self._among_neighbours(point))

    def _ask(self, label: str, points: list[Point], batches: int = 0) -> Asking[Observed | None]:
        """None if the budget does not stretch to it."""
        batches = batches or self.batches
        if self.meter.cost(points, batches) > max(self.plan.spare, 0):
            return None
        return (yield from self.meter.ask(label, points, batches, self.brief.names))

    def _levelled(self, point: Point) -> Asking[Point]:
        """Common random numbers shift a whole surface, by an error that no residual shows."""
        batches = self.plan.batches_for_levelling(self.batches)
        precise = yield from self._ask("Levelling", [point], batches)
        usual = yield from self._ask("Levelling", [point])
        if precise is None or usual is None:
            return point
        self.levelling_batches = batches
        margins = self.brief.margins
        true = np.array([precise.means(margin.name)[0] for margin in margins])
        errors = np.array([precise.errors(margin.name)[0] for margin in margins])
        self._back_off = _finite(BACK_OFF * errors)
        shift = _finite(true - [usual.means(margin.name)[0] for margin in margins])
        # Half the back-off: a point that is on the limit by the surface must not fail by noise.
        self._simulated_offsets = shift - self._back_off / 2
        self._predicted_offsets = _finite(true - self._predicted(point)) - self._back_off
        anchor = point
        for _ in range(_MOST_CORRECTIONS):
            point = self.fit.optimum(list(self._predicted_offsets)).point
            if (pair := (yield from self._ask("Levelling", [point, anchor]))) is None:
                break
            moves = [pair.difference(margin.name, 0, 1) for margin in margins]
            wanted = true + [move.mean for move in moves] - self._predicted(point) - self._back_off
            surprise = _finite(wanted - self._predicted_offsets)
            clear = np.abs(surprise) > [CLEARLY * move.se for move in moves]
            if not clear.any():
                return point
            self._predicted_offsets += surprise * clear
        return self.fit.optimum(list(self._predicted_offsets)).point

    def _predicted(self, point: Point) -> list[float]:
        return [self.fit.at(margin, point) for margin in self.brief.margins]

    def _against_the_simulated(self, point: Point) -> Asking[Point]:
        offsets = list(self._simulated_offsets)
        everything = self.meter.searched(self.batches)
        pool = yield from self.meter.ask("Checking", everything, self.batches, self.brief.names)
        # A rival to a real-valued point keeps the whole back-off, or it would win by lacking it.
        rest = self._back_off / 2 * (self.brief.space.size == math.inf)
        best = pool.points[leader(self.brief, pool, list(self._simulated_offsets - rest))]
        pair = yield from self._ask("Checking", [point, best])
        if pair is None or leader(self.brief, pair, offsets) == 0:
            return point
        if self.brief.space.size < math.inf:
            return best
        self.overruled = clearly_beats(self.brief, pair, offsets)
        return best if self.overruled else point

    def _among_neighbours(self, point: Point) -> Asking[Point]:
        """Step to the best neighbour in the integers and choices, until none is better."""
        tried = set()
        for _ in range(_MOST_STEPS):
            tried.add(key_of(self._discrete(point)))
            settings = [s for s in self._moves(point) if key_of(self._discrete(s)) not in tried]
            tried.update(key_of(self._discrete(setting)) for setting in settings)
            rivals = distinct([point, *map(self._tuned, settings)])
            while self.meter.cost(rivals, self.batches) > self.plan.spare and len(rivals) > 1:
                rivals.pop()
            observed = (yield from self._ask("Neighbours", rivals)) if rivals[1:] else None
            best = leader(self.brief, observed, list(self._simulated_offsets)) if observed else 0
            if best == 0:
                self.tied = ties_with_first(self.brief, observed) if observed else []
                break
            point = rivals[best]
        return point

    def _discrete(self, point: Point) -> Point:
        return {v.name: point[v.name] for v in self.brief.space.variables if v.levels < math.inf}

    def _moves(self, point: Point) -> list[Point]:
        """Every change of one variable, then the most promising changes of two integers."""
        space = self.brief.space
        steps: list[tuple[str, Value]] = []
        swaps: list[tuple[str, Value]] = []
        for variable in space.variables:
            name = variable.name
            if isinstance(variable, Choice):
                swaps += [(name, value) for value in variable.values if value != point[name]]
            elif variable.integer:
                steps += [(name, int(point[name]) + step) for step in (-1, 1)]
        pairs = itertools.combinations(steps, 2)
        diagonals = allowed(space, [point | dict(pair) for pair in pairs if len(dict(pair)) == 2])
        promise: Array | list[float] = (
            self.fit.predict(self.fit.objective, space.encode(diagonals)) if diagonals else []
        )
        best = [diagonals[row] for row in np.argsort(promise, kind="stable")[:_MOST_DIAGONALS]]
        return allowed(space, [point | dict([change]) for change in (*steps, *swaps)]) + best

    def _tuned(self, point: Point) -> Point:
        """With the continuous variables at their best for these integers and choices."""
        domain, discrete = self.fit.domain, self._discrete(point)
        row = domain.encode([point])
        if len(discrete) == len(point) or np.isnan(self.fit.predict(self.fit.objective, row)[0]):
            return point
        variables = [
            replace(v, low=float(point[v.name]), high=float(point[v.name]))
            if isinstance(v, Range) and v.name in discrete
            else v
            for v in domain.variables
        ]
        held = [
            lambda matrix, column=column: 0.5 - np.abs(matrix[:, column] - row[0, column])
            for column, variable in enumerate(variables)
            if isinstance(variable, Choice)
        ]
        part = Space(tuple(variables), (*domain.constraints, *held))
        try:
            return self.fit.optimum(list(self._predicted_offsets), part).point
        except StudyError:
            return point


def _finite(values: Array) -> Array:
    return np.nan_to_num(values, posinf=0, neginf=0)
