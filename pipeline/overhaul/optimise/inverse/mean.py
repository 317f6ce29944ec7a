"""The one value at which the means just meet the requirement, by narrowing a bracket."""

import numpy as np

from overhaul.optimise.asking import Asking, Meter, Observed
from overhaul.optimise.brief import Brief, Finding
from overhaul.optimise.confirmation import confirm
from overhaul.optimise.effort import sized
from overhaul.optimise.fitting import Fit
from overhaul.optimise.inverse.line import Line
from overhaul.optimise.judging import CLEARLY, violations
from overhaul.optimise.levelling import level
from overhaul.optimise.plan import Plan
from overhaul.space import Array

_EACH_ROUND = 5
_MOST_ROUNDS = 7
_FINEST = 1e-5  # of the line's extent


def invert_mean(brief: Brief, meter: Meter) -> Asking[Finding]:
    return (yield from _Search(brief, meter).run())


class _Search:
    def __init__(self, brief: Brief, meter: Meter) -> None:
        self.brief, self.meter, self.plan, self.line = brief, meter, Plan(brief, meter), Line(brief)
        self.finding = Finding(brief.design[0])
        self.offsets = np.zeros(len(brief.margins))
        self.batches = 0

    def run(self) -> Asking[Finding]:
        brief, line, finding = self.brief, self.line, self.finding
        planned = len(line.values) + _EACH_ROUND * _MOST_ROUNDS
        share = 0.8 * self.plan.spare / planned
        sizing = sized(self.meter, brief.effort, "Sizing", brief.design, share=share)
        self.batches, _ = yield from sizing
        first = yield from self._observe()
        if not _is_monotone(brief, first):
            finding.warnings.append(
                f"the requirement is not monotone in {line.variable.name}: it rises and falls, so "
                "a value between those simulated may do better"
            )
        value, observed = yield from self._narrow(first)
        batches = yield from self._level(value)
        if self.offsets.any():
            value, observed = yield from self._narrow(observed)
        finding.point = line.points(np.array([value]))[0]
        order = np.argsort(line.values)
        finding.predicted = {
            name: float(np.interp(value, line.values[order], observed.means(name)[order]))
            for name in brief.shown
        }
        Fit(brief, brief.space, first).describe(finding)
        meets = violations(brief, observed, [0.0] * len(brief.margins)) == 0
        if meets.all() or not meets.any():
            which = "every" if meets.all() else "no"
            finding.warnings.append(f"{which} value {line.span()} meets the requirement")
        yield from confirm(self.meter, brief, finding, batches)
        return finding

    def _observe(self) -> Asking[Observed]:
        label, points = f"Round {len(self.meter.rounds) + 1}", self.line.points(self.line.values)
        return (yield from self.meter.ask(label, points, self.batches, self.brief.names))

    def _narrow(self, observed: Observed) -> Asking[tuple[float, Observed]]:
        line, journal = self.line, self.meter.rounds
        while True:
            margins = self._margins(observed)
            holds = np.flatnonzero((margins >= 0).all(axis=0))
            if not len(holds):
                nearest = np.argmin(violations(self.brief, observed, list(self.offsets)))
                return float(line.values[nearest]), observed
            last = int(holds[-1])
            margins[:, :last] = 0  # whatever happens nearer the safe end
            crossing = line.crossing(margins[..., None])
            value = float(line.towards_safety(line.at(line.values[:, None], *crossing))[0])
            best = line.points(np.array([value]))[0]
            self.meter.note(solver="bracket", proposal=best)
            more = (
                np.array([]) if self._is_narrow(observed, last) else line.between(last, _EACH_ROUND)
            )
            cost = self.meter.cost(line.points(more), self.batches)
            if not len(more) or cost > self.plan.spare or len(journal) > 3 * _MOST_ROUNDS:
                # Without noise there is no back-off, so only a simulated value is sure to hold.
                is_exact = not any(observed.errors(m.name)[last] for m in self.brief.margins)
                return float(line.values[last]) if is_exact else value, observed
            line.values = line.ordered(np.concatenate([line.values, more]))
            observed = yield from self._observe()

    def _margins(self, observed: Observed) -> Array:
        means = np.array([observed.means(margin.name) for margin in self.brief.margins])
        return np.asarray(means + self.offsets[:, None])

    def _is_narrow(self, observed: Observed, last: int) -> bool:
        values, variable = self.line.values, self.line.variable
        if last == len(values) - 1:
            return True
        margins = self._margins(observed)
        steps = margins[:, last] - margins[:, last + 1]
        errors = np.array([observed.errors(margin.name)[last] for margin in self.brief.margins])
        within_noise = (steps <= errors)[margins[:, last + 1] < 0].all() and not variable.integer
        gap = abs(values[last + 1] - values[last])
        return bool(within_noise or gap <= _FINEST * self.line.extent(values)[last])

    def _level(self, value: float) -> Asking[int]:
        """Measure the shift that all values share, and back off."""
        [point], brief = self.line.points(np.array([value])), self.brief
        batches = self.plan.batches_for_levelling(self.batches)
        if self.meter.cost([point], batches) > self.plan.spare:
            return self.batches
        usual = yield from level(brief, self.meter, point, self.batches)
        if not (np.abs(usual.margins) < 2 * CLEARLY * usual.errors).any():
            return self.batches
        precise = yield from level(brief, self.meter, point, batches)
        self.offsets = precise.offsets(usual.margins)
        return batches


def _is_monotone(brief: Brief, observed: Observed) -> bool:
    for margin in brief.margins:
        rows = range(1, len(observed.points))
        steps = [observed.difference(margin.name, row, row - 1) for row in rows]
        rounding = 1e-9 * np.nanmax(np.abs(observed.means(margin.name)), initial=0)
        clear = {step.mean > 0 for step in steps if abs(step.mean) > CLEARLY * step.se + rounding}
        if len(clear) > 1:
            return False
    return True
