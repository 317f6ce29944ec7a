"""The search: rounds of design, fit and optimise in moving windows, then confirmation."""

import math
from typing import Any

from overhaul.dataset.batches import replications_in
from overhaul.dataset.estimates import CONFIRMATION, SEARCH
from overhaul.design.build import Recipe, build_design
from overhaul.optimise import windows
from overhaul.optimise.asking import Asking, Meter
from overhaul.optimise.brief import Brief, Finding
from overhaul.optimise.confirmation import confirm, measure, precision_missed
from overhaul.optimise.control_loop import tighten
from overhaul.optimise.direct.search import search_directly
from overhaul.optimise.effort import reach_precision
from overhaul.optimise.fitting import Fit, errors_at
from overhaul.optimise.inverse.histories import invert_histories
from overhaul.optimise.inverse.mean import invert_mean
from overhaul.optimise.judging import clearly_beats, leader
from overhaul.optimise.plan import Plan
from overhaul.optimise.settling import Settler
from overhaul.space import Point, Space

_MOST_POINTS_JOURNALLED = 200


def search(brief: Brief, meter: Meter) -> Asking[Finding]:
    if brief.space.size == 1:
        return (yield from measure(meter, brief.design[0], brief.effort, CONFIRMATION))
    if brief.inverse:
        invert = invert_histories if brief.inverse.per_history else invert_mean
        return (yield from invert(brief, meter))
    if brief.loop:
        return (yield from tighten(brief, brief.loop, meter))
    if brief.is_direct:
        return (yield from search_directly(brief, meter))
    return (yield from _Search(brief, meter).run())


class _Search:
    def __init__(self, brief: Brief, meter: Meter) -> None:
        self.brief, self.meter, self.plan = brief, meter, Plan(brief, meter)
        self.journal: list[dict[str, Any]] = []
        self.warnings: list[str] = []

    def run(self) -> Asking[Finding]:
        fit, proposal = yield from self._rounds()
        batches = fit.observed.batches
        settler = Settler(fit, self.meter, self.plan)
        point = yield from settler.settle(proposal)
        if not windows.holds(fit.domain, fit.domain.encode([point]))[0]:
            fit = yield from self._fit(windows.widened(fit.window, point), batches)
        finding = fit.finding(point)
        finding.journal, finding.tied = self.journal, settler.tied
        finding.warnings += dict.fromkeys(self.warnings)
        if settler.overruled:
            finding.warnings.append(
                "a simulated point proved better than the surfaces' optimum and is the answer; "
                "more optimiser.rounds or design.points may find a better one"
            )
        yield from self._test(fit, finding)
        yield from confirm(self.meter, self.brief, finding, max(batches, settler.levelling_batches))
        return finding

    def _rounds(self) -> Asking[tuple[Fit, Point]]:
        brief, plan = self.brief, self.plan
        window, points, number = brief.space, brief.design, 1
        while True:
            batches = yield from self._simulate(number, points)
            fit = yield from self._fit(window, batches)
            solution = fit.optimum()
            self._record(number, fit, points, solution.point, solution.method)
            if number == plan.rounds:
                return fit, solution.point
            window = yield from self._next_window(fit, solution.point, plan.rounds - number)
            number += 1
            points = windows.design_in(window, plan.later_points, brief.seed + number)
            cost = self.meter.cost(points, plan.batches_for_round(number, points))
            if (cost == 0 and window == fit.window) or cost > plan.spare or not points:
                return fit, solution.point

    def _simulate(self, number: int, points: list[Point]) -> Asking[int]:
        label = f"Round {number} of {self.plan.rounds}"
        batches = self.plan.batches_for_round(number, points)
        if precision := self.brief.effort.precision:
            asking = reach_precision(self.meter, label, points, batches, precision, SEARCH)
            batches, precise = yield from asking
            self.warnings += [] if precise else [precision_missed(batches)]
        yield from self.meter.ask(label, points, batches, ())
        return batches

    def _fit(self, window: Space, batches: int) -> Asking[Fit]:
        """On the same batches at every point, so that their common error cancels."""
        points = self.meter.searched(batches)
        if self.journal:
            points = windows.points_for(window, points)
        observed = yield from self.meter.ask("Fitting", points, batches, self.brief.names)
        return Fit(self.brief, window, observed)

    def _next_window(self, fit: Fit, proposal: Point, rounds_left: int) -> Asking[Space]:
        brief, batches = self.brief, fit.observed.batches
        noise_factor = math.sqrt(0.5) ** rounds_left if brief.effort.budget else 1.0
        shrink = fit.should_shrink(proposal, noise_factor)
        window = fit.next_window(proposal, shrink)
        # Before leaving the best simulated point behind, make sure that the surface is right.
        offsets = [0.0] * len(brief.margins)
        best = fit.observed.points[leader(brief, fit.observed, offsets)]
        is_kept = windows.holds(window, window.encode([best]))[0]
        if is_kept or self.meter.cost([proposal], batches) > self.plan.spare:
            return window
        pair = yield from self.meter.ask("Checking", [proposal, best], batches, brief.names)
        if leader(brief, pair, offsets) == 1 and clearly_beats(brief, pair, offsets):
            return fit.next_window(best, shrink)
        return window

    def _test(self, fit: Fit, finding: Finding) -> Asking[None]:
        """Compare the surfaces with simulation at points that they have not seen."""
        brief, batches = self.brief, fit.observed.batches
        if not brief.test_points:
            return
        recipe = Recipe("latin_hypercube", points=brief.test_points)
        points = build_design(recipe, fit.domain, brief.seed + 1)
        points = [point for point in points if point not in fit.observed.points]
        if not points or self.meter.cost(points, batches) > self.plan.spare:
            finding.warnings.append("no surrogate.test_points: no budget or no point was left")
            return
        observed = yield from self.meter.ask("Test points", points, batches, brief.names)
        for name, surface in finding.surfaces.items():
            if errors := errors_at(surface, fit.domain.encode(points), observed.means(name)):
                finding.out_of_sample[name] = errors

    def _record(self, number: int, fit: Fit, points: list[Point], best: Point, solver: str) -> None:
        self.journal.append(
            {
                "round": number,
                "window": windows.bounds_of(fit.window),
                "points": len(points),
                "design": points if len(points) <= _MOST_POINTS_JOURNALLED else None,
                "replications": replications_in(fit.observed.batches),
                "forms": {name: surface.form for name, surface in fit.surfaces.items()},
                "solver": solver,
                "proposal": best,
            }
        )
