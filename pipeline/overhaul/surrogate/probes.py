"""A search of the data's box for places where a fitted surface breaks what was declared."""

from collections.abc import Callable, Sequence

import numpy as np

from overhaul.space import Array
from overhaul.surrogate.regressor import SurfaceRegressor
from overhaul.surrogate.sample import Sample
from overhaul.surrogate.scales import SCALES

_GRID = 65
_SCATTERED = 512
_STARTS = 3
_SWEEPS = 3
_STEP = 1e-4
_ROUNDING = 1e-12


class Probes:
    """Points scattered over the box, its faces and its corners, and a fine grid on each axis."""

    def __init__(self, sample: Sample) -> None:
        self._sample = sample
        self._axes = [self._axis(column) for column in range(sample.matrix.shape[1])]
        rng = np.random.default_rng(0)
        share_on_faces = rng.random(_SCATTERED)
        self._points = np.empty((_SCATTERED, len(self._axes)))
        for column, axis in enumerate(self._axes):
            self._points[:, column] = np.where(
                rng.random(_SCATTERED) < share_on_faces,
                rng.choice(axis[[0, -1]], _SCATTERED),
                rng.choice(axis, _SCATTERED),
            )

    def monotonicity_broken(self, regressor: SurfaceRegressor) -> str:
        """Which declared direction the surface goes against, or nothing."""
        for column, sign in enumerate(self._sample.signs):
            if sign and len(self._axes[column]) > 1 and self._goes_against(regressor, column, sign):
                direction = "increasing" if sign > 0 else "decreasing"
                return f"not {direction} in {self._sample.space.names[column]}"
        return ""

    def limits_reached(self, regressor: SurfaceRegressor) -> bool:
        """Whether the limits have to hold the surface back somewhere."""
        points = np.vstack([self._points, self._sample.matrix[:_SCATTERED]])
        free = SCALES[regressor.response].inverse(regressor.on_scale(points))
        excess = np.abs(free - np.clip(free, *regressor.limits)).max()
        return bool(excess > _ROUNDING * np.abs(free).max())

    def _axis(self, column: int) -> Array:
        low, high = self._sample.low[column], self._sample.high[column]
        if low == high or column in self._sample.choice_columns:
            return np.unique(self._sample.matrix[:, column])
        spacings = (np.linspace, np.geomspace) if low > 0 else (np.linspace,)
        return np.unique([spacing(low, high, _GRID) for spacing in spacings])

    def _goes_against(self, regressor: SurfaceRegressor, column: int, sign: int) -> bool:
        low, high = self._axes[column][[0, -1]]

        def rises(points: Array) -> Array:
            before, after = points.copy(), points.copy()
            # Both ends move, so that the step stays in the box and keeps its length.
            before[:, column] += _STEP * (low - points[:, column])
            after[:, column] += _STEP * (high - points[:, column])
            return sign * (regressor.on_scale(after) - regressor.on_scale(before))

        columns = [column] if regressor.additive else range(len(self._axes))
        rounding = _ROUNDING * np.abs(regressor.on_scale(self._points)).max()
        return self._lowest(rises, columns) < -rounding

    def _lowest(self, function: Callable[[Array], Array], columns: Sequence[int]) -> float:
        """Descend from the lowest scattered points, along one axis at a time."""
        values = function(self._points)
        lowest = values.min()
        starts = self._points[values.argsort()[:_STARTS]]
        for _ in range(_SWEEPS):
            before = lowest
            for column in columns:
                axis = self._axes[column]
                lines = np.repeat(starts, len(axis), axis=0)
                lines[:, column] = np.tile(axis, _STARTS)
                values = function(lines).reshape(_STARTS, len(axis))
                starts[:, column] = axis[values.argmin(axis=1)]
                lowest = min(lowest, values.min())
            if lowest == before:
                break
        return float(lowest)
