"""The increasing transforms on which an input or a response can be fitted."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from overhaul.space import Array


@dataclass(frozen=True)
class Scale:
    """A transform, with templates that write it and its inverse around `{0}`."""

    forward: Callable[[Array], Array]
    inverse: Callable[[Array], Array]
    slope: Callable[[Array], Array]
    domain: tuple[float, float]
    text: str
    inverse_text: str

    def admits(self, values: Array) -> bool:
        return bool(self.domain[0] < values.min() and values.max() < self.domain[1])


SCALES = {
    "plain": Scale(np.asarray, np.asarray, np.ones_like, (-np.inf, np.inf), "{0}", "{0}"),
    "log": Scale(np.log, np.exp, np.reciprocal, (0, np.inf), "log({0})", "exp({0})"),
    "logit": Scale(
        logit,
        expit,
        lambda p: 1 / (p * (1 - p)),
        (0, 1),
        "log({0}/(1 - {0}))",
        "1/(1 + exp(-({0})))",
    ),
}

CHOICE = "choice"
"""Stands in place of a scale's name for a column that holds positions in a list."""
