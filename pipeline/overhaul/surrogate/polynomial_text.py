"""A polynomial in coded features, rewritten in the user's variables and units."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import product

from overhaul.space import Choice, Variable
from overhaul.surrogate.coding import Feature
from overhaul.surrogate.notation import Summand, shifted, total
from overhaul.surrogate.scales import SCALES
from overhaul.surrogate.terms import Term

_MOST_CANCELLATION = 1000.0
"""Multiplying out may enlarge the summands by this factor; past it the terms stay centred."""


def polynomial_text(
    coefficients: Mapping[Term, float],
    features: Sequence[Feature],
    variables: Sequence[Variable],
    tolerance: float,
) -> str:
    centred = _summands(coefficients, features, variables, [f.centre for f in features])
    expanded = _summands(coefficients, features, variables, [0.0] * len(features))
    accurate = _size(expanded) <= _MOST_CANCELLATION * _size(centred)
    return total(expanded if accurate else centred, tolerance)


def _size(summands: Sequence[Summand]) -> float:
    return sum(abs(summand.coefficient) * summand.reach for summand in summands)


def _summands(
    coefficients: Mapping[Term, float],
    features: Sequence[Feature],
    variables: Sequence[Variable],
    origins: Sequence[float],
) -> list[Summand]:
    """The same polynomial in powers of each variable's distance from its origin."""
    offsets = [origin - f.centre for f, origin in zip(features, origins, strict=True)]
    moved: dict[Term, float] = defaultdict(float)
    for term, coefficient in coefficients.items():
        unscaled = coefficient / math.prod(features[index].half_width for index in term)
        for picks in product((True, False), repeat=len(term)):
            pairs = list(zip(term, picks, strict=True))
            remaining = tuple(index for index, picked in pairs if picked)
            moved[remaining] += unscaled * math.prod(
                offsets[i] for i, picked in pairs if not picked
            )

    def factor(index: int, power: int) -> str:
        text = shifted(_feature_text(features[index], variables), origins[index])
        return text if power == 1 else f"{text}^{power}"

    return [
        Summand(
            coefficient,
            "*".join(factor(index, power) for index, power in Counter(term).items()),
            math.prod(abs(offsets[index]) + features[index].half_width for index in term),
        )
        for term, coefficient in moved.items()
    ]


def _feature_text(feature: Feature, variables: Sequence[Variable]) -> str:
    variable = variables[feature.column]
    if isinstance(variable, Choice):
        return f"({variable.name} == {variable.values[feature.position]!r})"
    return SCALES[feature.scale].text.format(variable.name)
