"""A fitted response surface and the evidence for it. Importing this loads no scikit-learn."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from overhaul.space import Array

if TYPE_CHECKING:
    from overhaul.surrogate.regressor import SurfaceRegressor

FORMS = (
    "linear",
    "quadratic",
    "cubic",
    "power",
    "double_exponential",
    "gaussian_process",
    "neural_network",
)

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Candidate:
    """A form that was considered. `verdict` is "chosen", empty, or why it was ruled out."""

    form: str
    terms: int
    adjusted_r2: float
    cv_error: float
    verdict: str


@dataclass(frozen=True)
class LikelihoodRatio:
    """A small `p_value` says that the richer polynomial fits better than chance would have it."""

    simpler: str
    richer: str
    statistic: float
    degrees: int
    p_value: float


@dataclass(frozen=True, eq=False)
class Surface:
    """One measure as a function of the variables, inside the box from `low` to `high`.

    `adjusted_r2` and `cv_error`, the RMS error of `held_out`, are unweighted and in the measure's
    own units. Unless `equation_is_exact`, the equation is the best closed form, and not what
    `predict` uses. `errors` are the standard errors of `observed`.

    When `clipped`, the fit passes the measure's limits somewhere in the box, and `predict` gives
    the limit there. `choices_seen` has the positions in the data, by column.
    """

    name: str
    form: str
    equation: str
    equation_is_exact: bool
    adjusted_r2: float
    cv_error: float
    points: int
    low: Array
    high: Array
    candidates: tuple[Candidate, ...]
    tests: tuple[LikelihoodRatio, ...]
    fitted: Array
    observed: Array
    held_out: Array
    errors: Array
    regressor: "SurfaceRegressor"
    clipped: bool = False
    choices_seen: Mapping[int, Array] = field(default_factory=dict)

    def covers(self, matrix: Array) -> NDArray[np.bool_]:
        """Which rows are in the data's box, with no choice that the data lack."""
        if matrix.ndim != 2 or matrix.shape[1] != len(self.low):
            raise ValueError(f"expected rows of {len(self.low)} values, not shape {matrix.shape}")
        slack = _ROUNDING * np.maximum(np.abs(self.low), np.abs(self.high))
        within = (matrix >= self.low - slack) & (matrix <= self.high + slack)
        inside = np.asarray(within.all(axis=1))
        for column, positions in self.choices_seen.items():
            inside &= (np.rint(matrix[:, column, None]) == positions).any(axis=1)
        return inside

    def predict(self, matrix: Array) -> Array:
        """The measure at each row. A row that the data do not cover raises ValueError."""
        matrix = np.asarray(matrix, dtype=float)
        covered = self.covers(matrix)
        if not covered.all():
            raise ValueError(
                f"{self.name}: {matrix[covered.argmin()].tolist()} is outside the data, which run "
                f"from {self.low.tolist()} to {self.high.tolist()}; a surface is not extrapolated"
            )
        return self.regressor.evaluate(matrix.clip(self.low, self.high))
