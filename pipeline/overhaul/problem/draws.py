"""Requirements that each history of an inverse problem draws for itself."""

from types import SimpleNamespace

import numpy as np

from overhaul.model.draft import stream
from overhaul.model.laws import LawRow, bound_law, law_row
from overhaul.space import Array
from overhaul.study.laws import Law
from overhaul.study.scope import Scope


def fixed_law(law: Law, key: str, scope: Scope) -> LawRow:
    return law_row(bound_law(law, key, scope), {})


def exceeded_with(law: LawRow, chances: list[float]) -> list[float]:
    """The values that the law exceeds with these probabilities."""
    from overhaul.engine.laws import time_exceeded  # loads Numba, but runs as plain Python

    row = SimpleNamespace(**dict(zip(("kind", *"abc"), law, strict=True)))
    return [float(time_exceeded(row, chance)) for chance in chances]


def draws_of(law: LawRow, name: str, seed: int, count: int) -> Array:
    """The n-th history's draw is the same at every point, however many there are."""
    rng = np.random.default_rng([seed, stream(name, "requirement")[0]])
    return np.array(exceeded_with(law, np.maximum(rng.random(count), 2.0**-53).tolist()))
