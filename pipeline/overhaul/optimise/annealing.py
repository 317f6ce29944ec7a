"""Generalised simulated annealing over the unit cube, with a penalty for violations."""

import numpy as np

from overhaul.optimise.landscape import Landscape
from overhaul.space import Array

_EVALUATIONS = 2000  # one row each, so this sets the running time
_PENALTY = 100.0
_VISIT = 2.62
_LAST_TEMPERATURE = 0.1


def search(land: Landscape) -> Array:
    """The row of least energy on one cooling, which starts from the best row known."""
    from scipy.optimize import dual_annealing

    def energy(unit: Array) -> float:
        values, violations = land.value_and_violation(unit[None])
        # Compressed, so that no value is low enough to pay for a gross violation.
        return float(np.arcsinh(values[0]) + _PENALTY * violations[0])

    width = len(land.low)
    iterations = _EVALUATIONS // (2 * width)
    # SciPy's own first temperature is so high that, in a unit cube and this few steps, every
    # jump would be blind. Its schedule is run backwards from a temperature of short jumps.
    cooling = ((iterations + 1) ** (_VISIT - 1) - 1) / (2 ** (_VISIT - 1) - 1)
    result = dual_annealing(
        energy,
        [(0, 1)] * width,
        x0=land.space.to_unit(land.sample[:1])[0],
        maxiter=iterations,
        initial_temp=_LAST_TEMPERATURE * cooling,
        restart_temp_ratio=0.5 / cooling,
        visit=_VISIT,
        no_local_search=True,
        rng=land.rng,
    )
    return land.whole(result.x[None])[0]
