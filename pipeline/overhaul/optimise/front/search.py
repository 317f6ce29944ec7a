"""The search for a front: rounds of design, fit and NSGA-II, then confirmation of chosen points.

Every point of a fit has the same replications, so that their common error cancels.
"""

import numpy as np

from overhaul.dataset.batches import covering, replications_in, within
from overhaul.optimise.asking import Asking, Meter, Observed, journalled
from overhaul.optimise.brief import Finding
from overhaul.optimise.effort import FEWEST, sized
from overhaul.optimise.equations import test_surfaces
from overhaul.optimise.front import windows
from overhaul.optimise.front.brief import Estimated, FrontBrief
from overhaul.optimise.front.choosing import add_means, add_surfaces, confirmed
from overhaul.optimise.front.dominance import BACK_OFF, from_ideal, front_of, is_beaten
from overhaul.optimise.front.evolution import evolve
from overhaul.optimise.front.neighbours import untried_neighbours
from overhaul.optimise.front.outlook import Outlook, as_simulated, table, usable
from overhaul.optimise.windows import bounds_of
from overhaul.space import Point, Space

_CONFIRMATION_SHARE = 0.25
_EXPLORING_SHARE = 0.5  # of the rest; what then remains goes to the points near the front
_FEWEST_FOR_MORE_ROUNDS = 10
_STEPS_PER_ROUND, _POINTS_PER_STEP = 4, 50  # of a local search
_SIFTING = 500  # replications


def search_front(brief: FrontBrief, meter: Meter) -> Asking[Finding]:
    search = _Search(brief, meter)
    is_direct = brief.usual.covers_space or brief.usual.is_direct
    finding = yield from (search.directly() if is_direct else search.on_surfaces())
    finding.journal = list(meter.rounds)
    finding.warnings += dict.fromkeys(search.warnings)
    return finding


def generations(space: Space, is_last: bool) -> int:
    """Early rounds only say where to look."""
    return min(10 + 8 * len(space.variables), 100) * (2 if is_last else 1)


def near(brief: FrontBrief, outlook: Outlook, front: Estimated, round_number: int) -> Space:
    """The next window. It holds the best simulated points too, in case the surfaces are wrong."""
    simulated = front_of(as_simulated(brief, outlook.observed)).points
    return windows.window_around(brief.usual.space, [*front.points, *simulated], round_number)


class _Search:
    def __init__(self, brief: FrontBrief, meter: Meter) -> None:
        self.brief, self.meter, usual = brief, meter, brief.usual
        self.warnings: list[str] = []
        self.rounds = 1 if usual.covers_space else usual.rounds
        self.batches, self._reserve = usual.effort.batches_for_one_point(), 0.0
        if budget := usual.effort.budget:
            reserve = max(_CONFIRMATION_SHARE * budget, FEWEST * brief.confirmed_points)
            self._reserve = min(reserve, budget - FEWEST * len(usual.design))
            while self.rounds > 1 and self._per_point() < _FEWEST_FOR_MORE_ROUNDS:
                self.rounds -= 1
            self.batches = within(max(self._per_point(), FEWEST))

    def directly(self) -> Asking[Finding]:
        """The front of the simulated points themselves."""
        brief, usual = self.brief, self.brief.usual
        if usual.covers_space:
            observed = yield from self._simulate("Simulating every point", usual.design)
            self._note("enumeration", observed)
        else:
            observed = yield from self._walk()
        contenders = _not_clearly_beaten(brief, observed)
        self._deepen(contenders)
        observed = yield from self._simulate("Refining the front", contenders)
        front = front_of(as_simulated(brief, observed))
        finding = yield from confirmed(brief, self.meter, front, self.batches)
        add_means(finding, brief, observed)
        if usual.test_points:
            self.warnings.append("no surrogate.test_points: every point was simulated")
        return finding

    def _walk(self) -> Asking[Observed]:
        """Neighbours of the front join it, a step at a time. Few replications sift them."""
        brief, usual = self.brief, self.brief.usual
        batches = self.batches if usual.effort.budget else min(self.batches, covering(_SIFTING))
        points, new, rng = list[Point](), usual.design, np.random.default_rng(usual.seed)
        steps = 1 + _STEPS_PER_ROUND * (self.rounds - 1)
        for step in range(1, steps + 1):
            points += new
            asked = yield from self.meter.ask(f"Step {step}", list(points), batches, brief.names)
            observed = usable(brief, asked)
            front = self._note("local search", observed)
            new = untried_neighbours(usual.space, front.points, points, rng)[:_POINTS_PER_STEP]
            if not new:
                return observed
        self.warnings.append(
            "the search ended with neighbours of the front untried; more optimiser.rounds or "
            "budget may improve it"
        )
        return observed

    def _note(self, solver: str, observed: Observed) -> Estimated:
        front = front_of(as_simulated(self.brief, observed))
        self.meter.note(solver=solver, proposal=_knee(front))
        return front

    def on_surfaces(self) -> Asking[Finding]:
        brief, space = self.brief, self.brief.usual.space
        window, new, earlier = space, brief.usual.design, list[Point]()
        simulated: list[Point] = []
        for number in range(1, self.rounds + 1):
            simulated += new
            fitted = simulated if number == 1 else windows.points_for(window, simulated)
            is_last = number == self.rounds or not new
            if is_last:
                self._deepen(fitted)
            observed = yield from self._simulate(f"Round {number} of {self.rounds}", fitted)
            outlook = Outlook(brief, window, observed)
            front = evolve(outlook, earlier, generations(space, is_last))
            self._record(outlook, new, front)
            if is_last:
                break
            window, earlier = near(brief, outlook, front, number), front.points
            new = windows.next_points(space, window, front, simulated, brief.usual.seed + number)
        tested = Finding(front.points[0], outlook.with_shown)
        if brief.usual.test_points:
            meter, spare = self.meter, self.meter.left - self._reserve
            yield from test_surfaces(
                brief.usual, meter, tested, outlook.domain, self.batches, spare
            )
        finding = yield from confirmed(brief, self.meter, front, self.batches)
        add_surfaces(finding, outlook)
        finding.out_of_sample = tested.out_of_sample
        finding.warnings += tested.warnings
        return finding

    def _per_point(self) -> float:
        usual = self.brief.usual
        walked = _STEPS_PER_ROUND * _POINTS_PER_STEP
        each = walked if usual.is_direct else windows.points_per_round(usual.space)
        points = len(usual.design) + (self.rounds - 1) * each + usual.test_points
        return _EXPLORING_SHARE * (self.meter.budget - self._reserve) / points

    def _deepen(self, points: list[Point]) -> None:
        """Give these points, and any test points, what a budget has left."""
        usual = self.brief.usual
        while usual.effort.budget and self.batches < within(usual.effort.most):
            more = self.batches + 1
            cost = self.meter.cost(points, more) + usual.test_points * replications_in(more)
            if cost > self.meter.left - self._reserve:
                break
            self.batches = more

    def _simulate(self, label: str, points: list[Point]) -> Asking[Observed]:
        if (effort := self.brief.usual.effort).precision:
            guess = replications_in(self.batches)
            self.batches, missed = yield from sized(self.meter, effort, label, points, guess=guess)
            self.warnings += missed
        observed = yield from self.meter.ask(label, points, self.batches, self.brief.names)
        kept = usable(self.brief, observed)
        if len(kept.points) < len(points):
            self.warnings.append(
                "some simulated points were left out: an objective or a constraint has no finite "
                "value there"
            )
        return kept

    def _record(self, outlook: Outlook, points: list[Point], front: Estimated) -> None:
        self.meter.note(
            window=bounds_of(outlook.window),
            design=journalled(points),
            forms={name: surface.form for name, surface in outlook.surfaces.items()},
            solver="nsga2",
            proposal=_knee(front),
        )


def _knee(front: Estimated) -> Point:
    return front.points[int(np.argmin(from_ideal(front.losses)))]


def _not_clearly_beaten(brief: FrontBrief, observed: Observed) -> list[Point]:
    known, count = as_simulated(brief, observed), len(observed.points)
    errors = np.nan_to_num(table((observed.errors(loss.name) for loss in brief.losses), count))
    is_sure = (known.margins >= BACK_OFF * known.doubts).all(axis=1)
    is_out = is_beaten(known.losses - 2 * errors, (known.losses + 2 * errors)[is_sure])
    is_out |= (known.margins < -3 * known.doubts).any(axis=1)
    kept = [point for point, out in zip(known.points, is_out, strict=True) if not out]
    return kept or front_of(known).points
