"""The surfaces that a result shows, fitted once the answer is known."""

import math

import numpy as np

from overhaul.design.build import Recipe, build_design
from overhaul.optimise import windows
from overhaul.optimise.asking import CHECKING, Asking, Meter
from overhaul.optimise.brief import Brief, Finding
from overhaul.optimise.evidence import pooled
from overhaul.optimise.fitting import Fit, errors_at
from overhaul.optimise.steering import Steering
from overhaul.space import Point, Range, Space

_WORTH_READING = 0.15  # of a range: an equation for less than this is of little use
_CLOSE = 0.002  # of the objective


def fit_over(steering: Steering, window: Space) -> Asking[Fit]:
    observed = yield from pooled(steering.meter, steering.held_for(window), steering.brief.names)
    return Fit(steering.brief, window, observed)


def fit_around(steering: Steering, point: Point) -> Asking[Fit]:
    """Over a window that is wide enough to be of use, unless only the last one fits the answer."""
    space, row = steering.brief.space, steering.window.encode([point])
    wide = [space, *(window for window in steering.windows if _is_wide(space, window))][-1]
    fit = yield from fit_over(steering, windows.widened(wide, row))
    believed = steering.belief.mean(0, row)[0]
    close = 2 * steering.belief.error(0, row)[0] + _CLOSE * abs(believed)
    if wide != steering.window and not abs(fit.at(fit.objective, point) - believed) <= close:
        fit = yield from fit_over(steering, windows.widened(steering.window, row))
    return fit


def _is_wide(space: Space, window: Space) -> bool:
    shares = [
        np.ptp(whole.to_unit(np.array([part.low, part.high])))
        for whole, part in zip(space.variables, window.variables, strict=True)
        if isinstance(whole, Range) and isinstance(part, Range) and whole.levels > 1
    ]
    return not shares or math.prod(shares) ** (1 / len(shares)) >= _WORTH_READING


def test_surfaces(
    brief: Brief, meter: Meter, finding: Finding, domain: Space, batches: int, spare: float
) -> Asking[None]:
    """Compare the finding's with simulation at points that they have not seen."""
    recipe = Recipe("latin_hypercube", points=brief.test_points)
    points = [p for p in build_design(recipe, domain, brief.seed + 1) if not meter.batches_at(p)]
    if not points or meter.cost(points, batches) > spare:
        finding.warnings.append("no surrogate.test_points: no budget or no point was left")
        return
    observed = yield from meter.ask(CHECKING, points, batches, list(finding.surfaces))
    for name, surface in finding.surfaces.items():
        if errors := errors_at(surface, domain.encode(points), observed.means(name)):
            finding.out_of_sample[name] = errors
