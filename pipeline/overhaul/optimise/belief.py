"""What the evidence says of the objective and the constraints within one window."""

from functools import partial

import numpy as np
from scipy.optimize import nnls
from scipy.spatial.distance import cdist

from overhaul.errors import StudyError
from overhaul.optimise import windows
from overhaul.optimise.brief import Brief
from overhaul.optimise.evidence import Evidence
from overhaul.optimise.solve import Solution, solve
from overhaul.space import Array, Point, Range, Space
from overhaul.surrogate.kriging.frame import Frame
from overhaul.surrogate.kriging.process import Process

_NEAR = 4.0  # standard errors within which a constraint may turn out to bind
_ACTIVE = 0.01  # of a margin's spread
_STEP = 1e-3
_WARY = 1.5
_TIE_BREAK = 1e-6  # of the objective's spread: an idle variable stays in the middle


class Belief:
    """Target 0 is the objective, and the others are the margins."""

    def __init__(
        self, brief: Brief, window: Space, evidence: Evidence, earlier: "Belief | None" = None
    ) -> None:
        if not evidence.count:
            cause = "it or a constraint is infinite or 0/0 at every point simulated"
            raise StudyError(cause, "objective")
        self.brief, self.window, self.evidence = brief, window, evidence
        self.matrix = window.encode(evidence.points)
        self.box = windows.widened(window, window.encode([*evidence.points, *evidence.undefined]))
        self.frame = Frame(self.box)
        self.processes: list[Process] = [
            Process(
                self.frame,
                evidence.readings[target.name],
                is_objective=index == 0,
                like=earlier.processes[index] if earlier else None,
            )
            for index, target in enumerate(brief.targets)
        ]
        self.spreads = np.array([evidence.readings[t.name].means.std() or 1 for t in brief.targets])
        self._undefined = self.frame.places(window.encode(evidence.undefined))

    @property
    def is_rough(self) -> bool:
        return self.processes[0].is_rough and bool(self.brief.targets[0].inputs)

    def mean(self, index: int, matrix: Array) -> Array:
        target = self.brief.targets[index]
        if target.inputs:
            return self.processes[index].predict(matrix)
        return target.combine(matrix, {})

    def error(self, index: int, matrix: Array) -> Array:
        if self.brief.targets[index].inputs:
            return self.processes[index].errors(matrix)
        return np.zeros(len(matrix))

    def error_from(self, index: int, matrix: Array, origin: Array) -> Array:
        """Of each row's difference from one point."""
        process = self.processes[index]
        there = process.at(origin[None])
        errors = process.errors_from(process.at(matrix), there) * process.slope(there.means)
        return errors * bool(self.brief.targets[index].inputs)

    def spread(self, index: int, matrix: Array) -> Array:
        """The standard deviation of one replication."""
        process = self.processes[index]
        spreads = process.spreads(matrix) * process.slope(process.at(matrix).means)
        return spreads * bool(self.brief.targets[index].inputs)

    def noise_from(self, index: int, matrix: Array, origin: Array) -> Array:
        """What a simulated difference from one point would have, with the usual replications."""
        noise = self.processes[index].noise
        unlike = (1 - noise.correlation(matrix, origin[None])[:, 0]).clip(0)
        counts = np.sort(noise.replications[: self.evidence.count])
        # One point alone, such as the one for levelling, makes no difference more precise.
        return self.spread(index, origin[None]) * np.sqrt(2 * unlike / counts[-2:][0])

    def form(self, index: int) -> str:
        if not self.brief.targets[index].inputs:
            return "exact"
        return f"{'rough' if self.processes[index].is_rough else 'smooth'} Gaussian process"

    def margin(self, index: int, matrix: Array, back_off: float = 0.0) -> Array:
        """Less that many standard errors."""
        return self.mean(index, matrix) - (back_off and back_off * self.error(index, matrix))

    def margins(self, matrix: Array, back_off: float = 0.0) -> Array:
        """A row for each constraint."""
        rows = [self.margin(i, matrix, back_off) for i in range(1, len(self.processes))]
        return np.reshape(rows, (-1, len(matrix)))

    def shortfall(self, matrix: Array, back_off: float = 0.0) -> Array:
        return np.asarray((1 / self.spreads[1:]) @ np.maximum(-self.margins(matrix, back_off), 0))

    def definedness(self, matrix: Array, caution: float) -> Array:
        """Negative where a point without a value is nearer than `caution` times any other."""
        if not len(self._undefined):
            return np.ones(len(matrix))
        places = self.frame.places(matrix)
        to_defined = cdist(places, self.frame.places(self.matrix)).min(axis=1)
        return np.asarray(cdist(places, self._undefined).min(axis=1) - caution * to_defined)

    def optimum(
        self, back_off: float = 0.0, within: Space | None = None, caution: float = 1.0
    ) -> Solution:
        brief, space = self.brief, within or self.window
        margins = [
            partial(self.margin, i, back_off=back_off) for i in range(1, len(self.processes))
        ]
        if len(self._undefined):
            margins.append(partial(self.definedness, caution=caution))

        def objective(matrix: Array) -> Array:
            offsets = self.frame.shares(matrix) - 0.5
            return np.asarray(
                self.mean(0, matrix) + _TIE_BREAK * self.spreads[0] * (offsets**2).sum(axis=1)
            )

        starts = self.matrix[windows.holds(space, self.matrix) & space.allows(self.matrix)]
        found = solve(space, objective, margins, brief.method, brief.seed, starts, quick=True)
        starts = starts[self.shortfall(starts, back_off) == 0] if len(starts) else starts
        if not len(starts):
            return found
        known = starts[np.argmin(objective(starts))]

        def wary(matrix: Array) -> Array:
            """Doubt beyond what noise would leave is that of a place where nothing was tried."""
            untried = self.error_from(0, matrix, known) - self.noise_from(0, matrix, known)
            return np.asarray(objective(matrix) + _WARY * untried.clip(0))

        if wary(space.encode([found.point]))[0] <= objective(known[None])[0]:
            return found
        return solve(space, wary, margins, brief.method, brief.seed, starts, quick=True)

    def best_simulated(self, back_off: float = 0.0) -> list[Point]:
        """Those that the study allows, from the best on."""
        space, matrix = self.brief.space, self.matrix
        order = np.lexsort((self.mean(0, matrix), self.shortfall(matrix, back_off)))
        is_allowed = windows.holds(space, matrix) & space.allows(matrix)
        points = self.evidence.points
        return [points[row] for row in order if is_allowed[row]]

    def best_read(self) -> list[Point]:
        """For each of the two largest samples, the best point by its own means."""
        readings = [self.evidence.readings[target.name] for target in self.brief.targets]
        space, points, count = self.brief.space, self.evidence.points, self.evidence.count
        is_open = windows.holds(space, self.matrix) & space.allows(self.matrix)
        values = np.where(
            is_open & (self.shortfall(self.matrix) == 0), readings[0].means[:count], np.inf
        )
        batches = readings[0].batches[:count]
        groups = [np.where(batches == most, values, np.inf) for most in np.unique(batches)[:-3:-1]]
        return [points[int(np.argmin(group))] for group in groups if np.isfinite(group).any()]

    def level_cost(self, point: Point) -> float:
        """What backing off by one replication's standard deviation would cost."""
        row = self.window.encode([point])
        spreads = [self.spread(index, row)[0] for index in range(1, len(self.processes))]
        return float(self.prices(point) @ spreads)

    def may_bind(self, point: Point) -> bool:
        """Whether more replications could change what a constraint says of the point."""
        row = self.window.encode([point])
        return any(
            abs(self.mean(i, row)[0]) < _NEAR * self.error(i, row)[0]
            or self.prices(point)[i - 1] > 0
            for i in range(1, len(self.processes))
            if self.processes[i].noise.spreads.any()
        )

    def prices(self, point: Point) -> Array:
        """What a unit more of each margin would cost there: Lagrange's multipliers."""
        window, count = self.window, len(self.brief.margins)
        row = window.encode([point])
        unit = window.to_unit(row)[0]
        free = [
            i
            for i, v in enumerate(window.variables)
            if isinstance(v, Range) and v.levels == np.inf and _STEP < unit[i] < 1 - _STEP
        ]
        if not free or not count:
            return np.zeros(count)
        steps = _STEP * np.eye(len(unit))[free]
        around = np.vstack([row, window.from_unit(unit + steps), window.from_unit(unit - steps)])
        table = [self.mean(i, around) for i in range(count + 1)]
        values = np.nan_to_num([*table, *(limit(around) for limit in window.constraints)])
        slopes = np.subtract(*np.split(values[:, 1:], 2, axis=1)) / (2 * _STEP)
        sizes = np.linalg.norm(slopes, axis=1)
        is_active = np.abs(values[:, 0]) < _ACTIVE * sizes
        is_active[1 : count + 1] |= np.abs(values[1 : count + 1, 0]) < [
            _NEAR * self.error(i, row)[0] for i in range(1, count + 1)
        ]
        active = np.flatnonzero(is_active[1:] & (sizes[1:] > 0)) + 1
        prices = np.zeros(len(values))
        if len(active) and sizes[0] > 0:
            shares = nnls((slopes[active] / sizes[active, None]).T, slopes[0] / sizes[0])[0]
            prices[active] = shares * sizes[0] / sizes[active]
        return prices[1 : count + 1]
