"""The state of a search: its window, its belief about that, and the point that it would take."""

from collections.abc import Callable
from dataclasses import replace
from itertools import compress

import numpy as np

from overhaul.optimise import windows
from overhaul.optimise.asking import Asking, Held, Meter
from overhaul.optimise.belief import Belief
from overhaul.optimise.brief import Brief, Finding
from overhaul.optimise.doubt import Doubt
from overhaul.optimise.evidence import Records
from overhaul.space import Point, Range, Space

# Of the drawn optima, by the rounds of design that are left: long shots are given up in the end.
_KEPT = (0.8, 0.8, 0.9, 0.97, 1.0)


class Steering:
    belief: Belief
    point: Point

    def __init__(self, brief: Brief, meter: Meter, held: Callable[[], Held]) -> None:
        self.brief, self.meter, self.held = brief, meter, held
        self.windows = [brief.space]
        """Each that the search has had."""
        self.rng = np.random.default_rng(brief.seed)
        self._records = Records(meter, [target.name for target in brief.targets])
        self._earlier: Belief | None = None

    @property
    def window(self) -> Space:
        return self.windows[-1]

    def held_for(self, window: Space) -> Held:
        held = self.held()
        return list(compress(held, windows.bearing_on(window, [point for point, _ in held])))

    def learn(self) -> Asking[None]:
        evidence = yield from self._records.evidence(self.window, self.held_for(self.window))
        if not evidence.count:
            evidence = yield from self._records.evidence(self.window, self.held())
        self.belief = self._earlier = Belief(self.brief, self.window, evidence, self._earlier)

    def propose(self) -> str:
        """Returns the solver's name."""
        solution = self.belief.optimum()
        self.point = solution.point
        return solution.method

    def doubt(self) -> Doubt:
        return Doubt(self.belief, self.point, self.rng)

    def move(self, doubt: Doubt, designs_left: int) -> None:
        """The window follows the optimum, past a bound too where the study allows it."""
        brief = self.brief
        kept = doubt.worth_keeping(_KEPT[min(designs_left, len(_KEPT) - 1)])
        # A belief can be wrong, so the window holds on to the best points that were simulated.
        best = self.window.encode(self.belief.best_simulated()[:designs_left])
        window = windows.next_window(brief.space, brief.reach, self.window, np.vstack([kept, best]))
        self.windows.append(window)
        self.brief = replace(brief, space=windows.joined(brief.space, window))

    def report_extension(self, declared: Space, finding: Finding) -> None:
        finding.space = self.brief.space
        for old, new in zip(declared.variables, finding.space.variables, strict=True):
            if isinstance(old, Range) and isinstance(new, Range) and old != new:
                finding.warnings.append(
                    f"the range of {old.name} was extended from {old.low:g} to {old.high:g}, "
                    f"and is now {new.low:g} to {new.high:g}"
                )

    @property
    def has_left_its_belief(self) -> bool:
        return windows.joined(self.belief.box, self.window) != self.belief.box
