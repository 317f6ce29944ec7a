"""What a run gathers for its page, beyond what the search found."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from overhaul.problem.spending import Spending
from overhaul.results.baseline import Baseline
from overhaul.space import Array


@dataclass(frozen=True)
class Simulated:
    """The points of the search, or a sample of them."""

    matrix: Array
    means: dict[str, Array]
    """Of the objectives, and of the measures in constraints."""
    feasible: NDArray[np.bool_]
    """By the means alone."""
    count: int
    """Before sampling."""


@dataclass(frozen=True)
class Evidence:
    simulated: Simulated | None = None
    spending: Spending | None = None
    baseline: Baseline | None = None
    baseline_spending: Spending | None = None
