"""From a matrix in the user's units to well-conditioned features."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from overhaul.space import Array
from overhaul.surrogate.scales import CHOICE, SCALES


@dataclass(frozen=True)
class Feature:
    """A number brought to [-1, 1] on its scale, or the indicator of a choice's `position`."""

    column: int
    scale: str
    centre: float = 0.0
    half_width: float = 1.0
    position: int = 0
    highest_power: int = 1

    def of(self, matrix: Array) -> Array:
        values = matrix[:, self.column]
        if self.scale == CHOICE:
            return (np.rint(values) == self.position).astype(float)
        return (SCALES[self.scale].forward(values) - self.centre) / self.half_width


def find_features(
    matrix: Array, inputs: Sequence[str] | None, *, baseline: bool = True
) -> tuple[Feature, ...]:
    """The features of the columns that vary. A choice's first value, as `baseline`, gets none."""
    features: list[Feature] = []
    for column, scale in enumerate(inputs or ["plain"] * matrix.shape[1]):
        levels = np.unique(matrix[:, column])
        if len(levels) == 1:
            continue
        if scale == CHOICE:
            positions = levels[1:] if baseline else levels
            features += [Feature(column, scale, position=round(p)) for p in positions]
            continue
        if not SCALES[scale].admits(levels):
            raise ValueError(f"column {column} has values with no {scale}")
        low, high = SCALES[scale].forward(levels[[0, -1]]).tolist()
        half_width = (high - low) / 2
        # A round centre can be printed exactly in an equation.
        centre = round(low + half_width, 1 - int(np.floor(np.log10(half_width))))
        features.append(Feature(column, scale, centre, half_width, 0, min(len(levels) - 1, 9)))
    return tuple(features)


def coded(features: Sequence[Feature], matrix: Array) -> Array:
    """One column a feature."""
    result = np.empty((len(features), len(matrix)))
    for index, feature in enumerate(features):
        result[index] = feature.of(matrix)
    return result.T
