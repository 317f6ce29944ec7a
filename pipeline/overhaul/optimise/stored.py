"""The search on what is stored already: the same windows, with no new simulation."""

from dataclasses import replace

import numpy as np

from overhaul.optimise import equations, windows
from overhaul.optimise.as_good import as_good_as
from overhaul.optimise.asking import Asking, Held, Meter
from overhaul.optimise.brief import Brief, Finding
from overhaul.optimise.fitting import within_data
from overhaul.optimise.levelling import BACK_OFF
from overhaul.optimise.settling import proposal_of
from overhaul.optimise.steering import Steering
from overhaul.optimise.threads import on_one_thread


def search_stored(
    brief: Brief, meter: Meter, held: Held, *, with_equations: bool = True
) -> Asking[Finding]:
    """Without the equations, the finding holds its point alone."""
    return on_one_thread(_search(brief, meter, held, with_equations))


def _search(brief: Brief, meter: Meter, held: Held, with_equations: bool) -> Asking[Finding]:
    matrix = brief.space.encode([point for point, _ in held])
    reached = matrix.copy()
    for column, name in enumerate(brief.space.names):
        reached[:, column] = matrix[:, column].clip(*brief.reach.get(name, (-np.inf, np.inf)))
    is_fixed = [name not in brief.reach for name in brief.space.names]
    space = windows.widened(
        brief.space, np.where(is_fixed, windows.clipped(brief.space, matrix), reached)
    )
    steering = Steering(
        replace(brief, space=within_data(space, matrix), reach={}), meter, lambda: held
    )
    yield from steering.learn()
    for left in range(brief.rounds - 1, 0, -1):
        steering.propose()
        before = steering.held_for(steering.window)
        steering.move(steering.doubt(), left)
        if steering.held_for(steering.window) == before:
            break
        yield from steering.learn()
    fit = (yield from equations.fit_over(steering, space)) if brief.rounds == 1 else None
    belief, point = steering.belief, proposal_of(steering, fit, BACK_OFF, safe=True)
    is_complete = len(belief.matrix) >= belief.window.size
    if is_complete or (belief.is_rough and not fit and not belief.prices(point).any()):
        point = [*belief.best_simulated(BACK_OFF), point][0]
    if not with_equations:
        return Finding(point)
    fit = fit or (yield from equations.fit_around(steering, point))
    finding, row = fit.finding(point), space.encode([point])
    finding.margins = [
        (float(belief.mean(i, row)[0]), float(belief.error(i, row)[0]))
        for i in range(1, len(brief.targets))
    ]
    finding.as_good = as_good_as(belief, point)
    finding.space = space
    if len(held) < windows.enough_for(brief.space):
        finding.warnings.append(f"the surfaces rest on only {len(held)} stored points")
    return finding
