"""Where batches of replications begin and end.

Boundaries depend on the replication number alone. The first 50 replications stand singly; from
there a batch holds 2 to 5% of what came before it, so any sample has enough batches for a standard
error and round counts such as 200 or 10,000 end on a boundary. Stored datasets rely on this.
"""

import numpy as np
from numpy.typing import NDArray


def _boundaries() -> NDArray[np.int64]:
    ends = list(range(51))
    for decade in (10**power for power in range(10)):
        for size, until in ((2, 100), (5, 200), (10, 500)):
            ends += range(ends[-1] + size * decade, until * decade + 1, size * decade)
    return np.array(ends, dtype=np.int64)


BOUNDARIES = _boundaries()
"""Batch b holds the replications from BOUNDARIES[b] up to, but not including, BOUNDARIES[b + 1]."""
SIZES = np.diff(BOUNDARIES)


def covering(replications: float) -> int:
    """The fewest batches that hold at least this many replications."""
    return int(np.searchsorted(BOUNDARIES, replications, side="left"))


def within(replications: float) -> int:
    """The most batches that hold at most this many replications."""
    return max(int(np.searchsorted(BOUNDARIES, replications, side="right")) - 1, 0)


def replications_in(batches: int) -> int:
    return int(BOUNDARIES[batches])
