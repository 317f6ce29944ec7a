"""What a search is told of the points that a run has gone on without."""

from collections.abc import Sequence

import numpy as np

from overhaul.dataset.batches import replications_in
from overhaul.space import Array


def with_gaps(
    values: dict[str, Array], sound: list[bool], names: Sequence[str], batches: int, singly: bool
) -> dict[str, Array]:
    """The rows of the sound points, with a row of NaN in the place of each other."""
    width = replications_in(batches) if singly else batches + 1
    filled = {name: np.full((len(sound), width), np.nan) for name in names}
    for name, rows in values.items():
        filled[name][sound] = rows
    return filled
