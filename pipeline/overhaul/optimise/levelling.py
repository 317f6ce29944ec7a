"""Measuring a constraint's level, and how far to stay inside it.

Common random numbers shift all points by one error, which no residual shows. Only many more
replications at one point can.
"""

import math
from dataclasses import dataclass

import numpy as np

from overhaul.optimise.asking import LEVELLING, Asking, Meter
from overhaul.optimise.brief import Brief
from overhaul.space import Array, Point

BACK_OFF = 2.2
"""The fewest standard errors by which an answer stays inside a constraint."""
BACK_OFF_IN_A_RACE = 1.25
"""Less, since a step back there is a whole step."""
AMPLE_BACK_OFF = 4.0
"""Enough for a confirmation of the levelling's size to say "met" nine times in ten."""
_NEGLIGIBLE = 0.1  # of the precision that the objective is confirmed to


@dataclass(frozen=True)
class Level:
    margins: Array
    errors: Array

    def offsets(self, predicted: Array) -> Array:
        """What to add to margins that were predicted for the same point."""
        offsets = self.margins - predicted - BACK_OFF * self.errors
        return np.nan_to_num(offsets, posinf=0, neginf=0)


def level(brief: Brief, meter: Meter, point: Point, batches: int) -> Asking[Level]:
    names = [margin.name for margin in brief.margins]
    observed = yield from meter.ask(LEVELLING, [point], batches, names)
    pairs = [(observed.means(name)[0], observed.errors(name)[0]) for name in names]
    return Level(*np.array(pairs).T)


def negligible(brief: Brief, objective: float) -> float:
    return _NEGLIGIBLE * brief.confirm_to * abs(objective)


def back_off_at(cost: float, tolerated: float, levelled: float, confirmed: float) -> float:
    """As far as lets the confirmation decide, where each standard error costs little enough."""
    ratio = math.sqrt(max(levelled / confirmed, 1))
    ample = AMPLE_BACK_OFF * (1 + 3 * ratio) / 4
    return max(min(tolerated / cost, ample), BACK_OFF) if cost > 0 else BACK_OFF
