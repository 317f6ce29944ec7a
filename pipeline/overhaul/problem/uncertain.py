"""Parameters that are distributions, each as a number of equally likely values."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from overhaul import limits
from overhaul.dataset.lanes import Lanes
from overhaul.design.pairing import paired
from overhaul.errors import StudyError
from overhaul.execute.simulator import Simulator
from overhaul.model.laws import law_requirements, law_row
from overhaul.problem.draws import exceeded_with
from overhaul.space import Array
from overhaul.study.expressions import Call, Constant, Name, Node, names_in
from overhaul.study.quantities import Quantity
from overhaul.study.scope import Scope
from overhaul.study.section import parts_of, rewrite
from overhaul.study.uncertainty import ParameterLaw

_TAIL = np.logspace(-1, -12, 34)  # a tail is cut finer, since its values change fast
_FAR_TAIL, _MOST_OF_THE_MEAN = 1e-10, 0.01  # what lies beyond that share may hold this much
_ORDER = 5  # of the Gauss rule in each piece


@dataclass(frozen=True, eq=False)
class Uncertain:
    words: str
    values: Array
    """Rising: the law's mean in each of equally likely slices, so that their mean is its own."""
    quartiles: list[float]
    """Five, with the two ends."""
    places: Array
    weights: Array
    """A fine quadrature of the law."""

    @property
    def mean(self) -> float:
        return _rounded(float(self.weights @ self.places))

    @property
    def sd(self) -> float:
        return math.sqrt(self.weights @ (self.places - self.mean) ** 2)


def uncertain_parameters(
    laws: Mapping[str, ParameterLaw], scope: Scope, count: int
) -> dict[str, Uncertain]:
    if len(laws) > limits.UNCERTAIN_PARAMETERS:
        cause = f"has more than the limit of {limits.UNCERTAIN_PARAMETERS} distributions"
        raise StudyError(cause, "parameters")
    if count < 2 * len(laws) + 4:
        cause = f"must be at least {2 * len(laws) + 4} for {len(laws)} uncertain parameters"
        raise StudyError(cause, "uncertainty.values")
    return {name: _sliced(laws[name], f"parameters.{name}", scope, count) for name in sorted(laws)}


def at_their_means(uncertain: Mapping[str, Uncertain]) -> dict[str, Node]:
    return {name: Constant(parameter.mean) for name, parameter in uncertain.items()}


def check_same_laws(own: Mapping[str, Uncertain], main: Mapping[str, Uncertain]) -> None:
    for name, parameter in own.items():
        if name not in main or not np.array_equal(parameter.values, main[name].values):
            cause = "a scenario may give a parameter a number, but no law of its own"
            raise StudyError(cause, f"parameters.{name}")


def lanes_of(uncertain: Mapping[str, Uncertain], simulator: Simulator, by_history: bool) -> Lanes:
    """The simulated parameters are paired first, so that no price can change their values."""
    physics = simulator.physics()
    words = {word for text in _texts(physics) for word in re.findall(r"\w+", text)}
    is_own = "simulator" in physics  # a user's function may read any of them
    simulated = [name for name in uncertain if is_own or name in words]
    names = [*simulated, *(name for name in uncertain if name not in simulated)]
    orders = paired([uncertain[name].values for name in names])
    values = {
        n: uncertain[n].values[order].tolist() for n, order in zip(names, orders, strict=True)
    }
    lanes, counters = Lanes(values, simulated, by_history), len(simulator.counters or ())
    if lanes.count > 1 and lanes.count * counters > limits.UNCERTAIN_COUNTERS:
        cause = (
            f"{lanes.count} values for each of the system's {counters:,} counters is more than the "
            f"limit of {limits.UNCERTAIN_COUNTERS:,}; use fewer, or 'count' for like components"
        )
        raise StudyError(cause, "uncertainty.values")
    return lanes


def is_affine(node: Node, varying: set[str]) -> bool:
    """Whether its average follows from the averages of the names that vary."""
    if isinstance(node, Name) or varying.isdisjoint(names_in(node)):
        return True
    assert isinstance(node, Call)
    moving = [part for part in node.arguments if not varying.isdisjoint(names_in(part))]
    is_scaled = len(moving) == 1 and (
        node.function == "*" or (node.function == "/" and moving[0] is node.arguments[0])
    )
    is_linear = node.function in ("+", "negate") or is_scaled
    return is_linear and all(is_affine(part, varying) for part in moving)


def _sliced(law: ParameterLaw, key: str, scope: Scope, count: int) -> Uncertain:
    law = _checked(law, key, scope)
    given = {name: x.at({}) for name, x in getattr(law, law.chosen) if x is not None}
    edges = np.unique([*np.arange(count + 1) / count, *_TAIL, *(1 - _TAIL), _kink(given)])
    roots, weights = np.polynomial.legendre.leggauss(_ORDER)
    halves = np.diff(edges)[:, None] / 2
    shares, weights = (edges[:-1, None] + halves * (1 + roots)).ravel(), (halves * weights).ravel()
    places = _quantiles(law, shares)
    masses, is_far = weights * np.abs(places), shares > 1 - _FAR_TAIL
    if not masses.sum() < 1e100 or masses[is_far].sum() > _MOST_OF_THE_MEAN * masses.sum():
        raise StudyError("this law's tail is too heavy to average over", key)
    values = count * np.bincount((shares * count).astype(int), weights * places)
    ends = given.get("low", given.get("location", 0.0)), given.get("high", math.inf)
    inner = _quantiles(law, np.array([0.25, 0.5, 0.75])).tolist()
    shown = (f"{name} {x:.6g}" for name, x in given.items() if x or name != "location")
    return Uncertain(
        f"{law.chosen} ({', '.join(shown)})",
        np.array([_rounded(value) for value in values]),
        [-math.inf if law.normal else ends[0], *map(_rounded, inner), ends[1]],
        places,
        weights,
    )


def _kink(given: Mapping[str, float]) -> float:
    """The share of a triangular law below its mode, across which no Gauss rule is accurate."""
    width = given["high"] - given["low"] if "mode" in given else 0.0
    return (given["mode"] - given["low"]) / width if width else 0.0


def _checked(law: ParameterLaw, key: str, scope: Scope) -> ParameterLaw:
    law = rewrite(law, scope.bound, key)
    for _, part in parts_of(law, key):
        if isinstance(part, Quantity):
            for name in names_in(part.node):
                cause = f"cannot depend on {name}, which is a variable or is uncertain itself"
                raise StudyError(cause, part.key)
            part.check({})
    for requirement in () if law.normal else law_requirements(law, key):
        requirement.check({})
    return law


def _quantiles(law: ParameterLaw, shares: Array) -> Array:
    if law.normal:
        from scipy.special import ndtri

        return np.asarray(law.normal.mean.at({}) + law.normal.sd.at({}) * ndtri(shares))
    try:
        with np.errstate(all="ignore"):
            return np.array(exceeded_with(law_row(law, {}), (1 - shares).tolist()))
    except OverflowError:
        return np.full(len(shares), math.inf)


def _rounded(value: float) -> float:
    """The values name the dataset, so they must not hang on the last digits of arithmetic."""
    return float(f"{value:.10g}")


def _texts(tree: Any) -> Iterator[str]:
    if isinstance(tree, str):
        yield tree
    elif isinstance(tree, dict | list | tuple):
        for child in tree.values() if isinstance(tree, dict) else tree:
            yield from _texts(child)
