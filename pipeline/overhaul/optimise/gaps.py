"""Points for the widest gaps of a window, which show a belief to be wrong where it is sure."""

import numpy as np
from scipy.spatial.distance import cdist

from overhaul.optimise import windows
from overhaul.optimise.belief import Belief
from overhaul.optimise.judging import CLEARLY
from overhaul.space import Point, Space
from overhaul.surrogate.kriging.frame import Frame

_TRIED, _HOPEFUL = 400, 120
_GRAIN = 1 / 100  # of the window


def gap_probes(belief: Belief, window: Space, count: int, rng: np.random.Generator) -> list[Point]:
    """In the more hopeful part, each as far as can be from all points before it."""
    frame, unit = Frame(window), rng.uniform(0.05, 0.95, (_TRIED, len(window.variables)))
    tried = windows.rounded_within(window, window.from_unit(unit), _GRAIN)
    tried = tried[window.allows(tried) & (belief.definedness(tried, 0.3) >= 0)]
    if not count or not len(tried) or not frame.variables:
        return []
    hopes = belief.mean(0, tried) - CLEARLY * belief.error(0, tried)
    tried = tried[np.lexsort((hopes, belief.shortfall(tried, -CLEARLY)))[:_HOPEFUL]]
    places, known = (frame.coded(rows, frame.declared_bends) for rows in (tried, belief.matrix))
    apart = cdist(places, known).min(axis=1)
    rows: list[int] = []
    while len(rows) < count and apart.max() > 0:
        rows.append(int(np.argmax(apart)))
        apart = np.minimum(apart, cdist(places, places[rows[-1:]])[:, 0])
    return windows.allowed(window, window.decode(tried[rows]))
