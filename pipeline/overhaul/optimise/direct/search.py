"""Direct search: race a small space whole; in a large one, evolve and then climb."""

import math

import numpy as np

from overhaul.dataset.batches import covering, replications_in, within
from overhaul.errors import StudyError
from overhaul.optimise.as_good import among_ties
from overhaul.optimise.asking import Asking, Meter, Observed, distinct, key_of
from overhaul.optimise.brief import Brief, Finding
from overhaul.optimise.confirmation import confirm
from overhaul.optimise.direct.moves import POPULATION, combined, neighbours
from overhaul.optimise.direct.race import back_off, race, settle_feasibility
from overhaul.optimise.effort import FEWEST, sized
from overhaul.optimise.fitting import Fit
from overhaul.optimise.judging import scale_of, ties_with_first, violations
from overhaul.optimise.plan import Plan
from overhaul.optimise.windows import allowed
from overhaul.space import Bits, Point

_MOST_GENERATIONS = 30
_IDLE_GENERATIONS = 6
_MOST_CLIMBS = 12
_FIRST_STAGE = 1 / 8  # of the replications that the last stage has
_FEWEST_TO_DROP_ON = 100  # fewer could miss a rare, costly event altogether
_FOR_EVOLUTION = 0.35  # of a budget
_FOR_CLIMBING = 0.45
_HOPELESS = 1e30


def search_directly(brief: Brief, meter: Meter) -> Asking[Finding]:
    return (yield from _Search(brief, meter).run())


class _Search:
    def __init__(self, brief: Brief, meter: Meter) -> None:
        assert brief.objective is not None
        self.brief, self.meter, self.plan = brief, meter, Plan(brief, meter)
        self.objective = brief.objective.name
        self.finding = Finding(brief.design[0])
        self.stages = self._planned_stages()

    def run(self) -> Asking[Finding]:
        brief, finding = self.brief, self.finding
        if brief.effort.precision:
            yield from self._size_by_precision()
        if brief.covers_space:
            finalists = brief.design
        else:
            finalists = yield from self._climb((yield from self._evolve()))
        # A budget is spent to its end, on whatever is still in doubt.
        top = within(max(self.plan.spare, 0) / 2) if brief.effort.budget else 0
        stages = range(self.stages.start, max(self.stages.stop, top))
        standing = yield from self._race("Racing", finalists, stages, self.plan.spare)
        assert standing is not None, "the plan leaves enough for a first stage"
        if not brief.effort.budget:
            most = self.plan.batches_for_levelling(standing.batches)
            standing = yield from settle_feasibility(brief, self.meter, standing, most)
        if not np.isfinite(standing.means(self.objective)[0]):
            raise StudyError("it is infinite or 0/0 at every point simulated", "objective")
        finding.point = standing.points[0]
        finding.predicted = {name: float(standing.means(name)[0]) for name in brief.shown}
        finding.tied = ties_with_first(brief, standing)
        finding.as_good = among_ties(brief.space, finding.point, [tie for tie, _ in finding.tied])
        if brief.covers_space and not any(isinstance(v, Bits) for v in brief.space.variables):
            everywhere = yield from self.meter.ask("Fitting", finalists, stages.start, brief.names)
            Fit(brief, brief.space, everywhere).describe(finding)
        yield from confirm(self.meter, brief, finding, standing.batches)
        return finding

    def _planned_stages(self) -> range:
        brief = self.brief
        if not brief.effort.budget:
            return self._stages_up_to(brief.effort.batches_for_one_point())
        # Halving makes each of the four stages cost about as much as the first.
        entries = 4 * len(brief.design)
        if not brief.covers_space:
            entries = round(_MOST_GENERATIONS * POPULATION / 2 / _FOR_EVOLUTION)
        first = max(self.plan.spare / entries, min(self.plan.spare / len(brief.design) / 4, 20))
        return range(within(max(first, FEWEST)), within(max(first / _FIRST_STAGE, FEWEST)))

    def _stages_up_to(self, batches: int) -> range:
        first = covering(max(_FIRST_STAGE * replications_in(batches), _FEWEST_TO_DROP_ON))
        return range(min(first, batches), batches)

    def _size_by_precision(self) -> Asking[None]:
        """The last stage gets what the best of a first look needs."""
        first = self.stages.stop
        look = yield from self._race("First look", self.brief.design, range(first, first), math.inf)
        assert look is not None
        best = look.points[:1]
        batches, missed = yield from sized(self.meter, self.brief.effort, "Sizing", best)
        self.stages = self._stages_up_to(batches)
        self.finding.warnings += missed

    def _evolve(self) -> Asking[list[Point]]:
        """Every candidate gets the first stage's replications, so fitness is one fixed function."""
        from overhaul.optimise.direct.evolution import Evolution  # loads pymoo

        brief, meter, batches = self.brief, self.meter, self.stages.start
        evolution = Evolution(brief.space, brief.design, POPULATION, brief.seed)
        stop_at = meter.spent + _FOR_EVOLUTION * self.plan.spare
        best, idle, scales = None, 0, None
        for generation in range(1, _MOST_GENERATIONS + 1):
            offspring = evolution.ask()
            points = allowed(brief.space, distinct(offspring))
            allowance = self.plan.spare if generation == 1 else stop_at - meter.spent
            if not points or meter.cost(points, batches) > allowance:
                break
            observed = yield from meter.ask(
                f"Generation {generation}", points, batches, brief.names
            )
            if scales is None:
                scales = [scale_of(observed.means(margin.name)) for margin in brief.margins]
            values = observed.means(self.objective)
            shortfalls = violations(brief, observed, [0.0] * len(brief.margins), scales)
            usable = np.isfinite(values) & np.isfinite(shortfalls)
            scores = {key_of(points[i]): (values[i], shortfalls[i]) for i in np.flatnonzero(usable)}
            told = [scores.get(key_of(point), (_HOPELESS, _HOPELESS)) for point in offspring]
            evolution.tell(*np.array(told).T)
            fittest = evolution.survivors()[0]
            meter.note(solver="ga", proposal=fittest)
            best, idle = fittest, idle + 1 if fittest == best else 0
            if idle >= _IDLE_GENERATIONS:
                break
        return allowed(brief.space, evolution.survivors()) if best else brief.design

    def _climb(self, population: list[Point]) -> Asking[list[Point]]:
        """Race the best against its neighbours, until it stays the best. Returns the last few."""
        space, budget = self.brief.space, self.brief.effort.budget or math.inf
        stop_at = self.meter.spent + min(_FOR_CLIMBING * budget, self.plan.spare)
        point, others, finalists = population[0], population[1:], population[:1]
        for number in range(1, _MOST_CLIMBS + 1):
            rivals = [point, *others, *neighbours(space, point)]
            allowance = stop_at - self.meter.spent
            standing = yield from self._race(
                f"Climb {number}", rivals, self.stages, allowance, True
            )
            if standing is None:
                break
            finalists = list(standing.points)
            if finalists[0] == point or self._is_as_good(point, standing):
                break
            better = finalists[: finalists.index(point)] if point in finalists else finalists
            point, others = (
                finalists[0],
                [*finalists[1:4], *allowed(space, combined(point, better))],
            )
        return finalists

    def _is_as_good(self, point: Point, standing: Observed) -> bool:
        """A step that gains less than its own error is not worth a race of its neighbours."""
        if point not in standing.points:
            return False
        row = list(standing.points).index(point)
        loss = standing.difference(self.objective, row, 0)
        is_feasible = violations(self.brief, standing, back_off(self.brief, standing))[row] == 0
        return bool(is_feasible and loss.mean <= loss.se)

    def _race(
        self,
        label: str,
        points: list[Point],
        stages: range,
        allowance: float,
        halving: bool = False,
    ) -> Asking[Observed | None]:
        halving = halving or bool(self.brief.effort.budget)
        standing = yield from race(
            self.brief,
            self.meter,
            label,
            points,
            stages,
            halving=halving,
            allowance=max(allowance, 0),
        )
        return standing
