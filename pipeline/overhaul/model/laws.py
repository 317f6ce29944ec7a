"""A study's distributions as the engine takes them."""

import math
from collections.abc import Iterator

import numpy as np

from overhaul.engine import layout
from overhaul.space import Point
from overhaul.study.expressions import Constant, call
from overhaul.study.laws import ZERO, Error, Law
from overhaul.study.quantities import Quantity, Requirement
from overhaul.study.scope import Scope
from overhaul.study.section import parts_of, rewrite

LawRow = tuple[int, float, float, float]
_LARGEST_GAMMA_SHAPE = 1e6


def law_row(law: Law, point: Point) -> LawRow:
    if law.fixed is not None:
        return layout.FIXED, law.fixed.at(point), 0, 0
    given = {name: value.at(point) for name, value in getattr(law, law.chosen) if value is not None}
    if law.exponential:
        return layout.EXPONENTIAL, given["mean"] if "mean" in given else 1 / given["rate"], 0, 0
    if law.weibull:
        return layout.WEIBULL, given["scale"], 1 / given["shape"], given["location"]
    if law.gamma:
        scale = given.get("scale") or 1 / given["rate"]
        return layout.GAMMA, scale, given["shape"], math.lgamma(given["shape"])
    if law.lognormal and "mu" in given:
        return layout.LOGNORMAL, given["mu"], given["sigma"], 0
    if law.lognormal:
        variance = math.log1p(min(given["sd"] / given["mean"], 1e150) ** 2)
        return layout.LOGNORMAL, math.log(given["mean"]) - variance / 2, math.sqrt(variance), 0
    if law.normal:
        above_zero = math.erfc(-given["mean"] / given["sd"] / math.sqrt(2)) / 2
        return layout.NORMAL, given["mean"], given["sd"], -math.log(above_zero)
    if law.hjorth:
        return layout.HJORTH, given["slope"], given["rate"], given["decay"]
    if law.uniform:
        return layout.UNIFORM, given["low"], given["high"], 0
    return layout.TRIANGULAR, given["low"], given["high"], given["mode"]


def mean_of(law: Law, point: Point) -> float:
    kind, a, b, c = law_row(law, point)
    if kind == layout.WEIBULL:
        return c + a * math.gamma(min(1 + b, 100))
    if kind == layout.GAMMA:
        return a * b
    if kind == layout.LOGNORMAL:
        return math.exp(min(a + b * b / 2, 200))
    if kind == layout.NORMAL:
        return a + b * math.exp(c - (a / b) * (a / b) / 2) / math.sqrt(2 * math.pi)
    if kind == layout.HJORTH:
        return _hjorth_mean(a, b, c)
    if kind == layout.UNIFORM:
        return (a + b) / 2
    return (a + b + c) / 3 if kind == layout.TRIANGULAR else a


def _hjorth_mean(slope: float, rate: float, decay: float) -> float:
    """Without a slope it may be infinite; the median then stands in, as a scale for bounds."""
    if slope == 0 and rate > decay:
        return 1 / (rate - decay)
    if slope == 0:
        return math.expm1(min(math.log(2) * decay / rate, 200)) / decay
    times = np.geomspace(1e-9 / (rate + math.sqrt(slope)), 10 / math.sqrt(slope), 4000)
    early = np.log1p(decay * times) / decay if decay else times
    return float(np.trapezoid(np.exp(-slope * times**2 / 2 - rate * early), times))


def bound_law(law: Law, key: str, scope: Scope, point: Point | None = None) -> Law:
    """In terms of the variables, and checked at this point. Without one it may use no variable."""
    law = rewrite(law, scope.bound, key)
    for _, part in parts_of(law, key):
        if isinstance(part, Quantity) and point is None:
            scope.constant(part, part.key)
        elif isinstance(part, Quantity):
            part.check(point or {})
    for requirement in law_requirements(law, key):
        requirement.check(point or {})
    return law


def law_requirements(law: Law, key: str) -> Iterator[Requirement]:
    """What the parameters must satisfy together."""
    if key.endswith((".life", ".interval")):  # a task may take no time, but these may not
        if law.fixed:
            yield _ordered(ZERO, "<", law.fixed, key, "must be above 0")
        if law.exponential and (mean := law.exponential.mean):
            yield _ordered(ZERO, "<", mean, f"{key}.exponential.mean", "must be above 0")
    key = f"{key}.{law.chosen}"
    if ends := law.uniform or law.triangular:
        yield _ordered(ends.low, "<", ends.high, key, "low must be below high")
    if shape := law.triangular:
        yield _ordered(shape.low, "<=", shape.mode, key, "mode cannot be below low")
        yield _ordered(shape.mode, "<=", shape.high, key, "mode cannot be above high")
    if law.hjorth:
        can_end = call(">", call("+", law.hjorth.slope.node, law.hjorth.rate.node), ZERO.node)
        yield Requirement(can_end, key, "slope and rate cannot both be 0")
    if law.normal:
        has_mass = call(">", law.normal.mean.node, call("*", Constant(-8), law.normal.sd.node))
        yield Requirement(has_mass, key, "next to nothing of it lies above zero")
    if law.gamma:
        largest = Quantity(Constant(_LARGEST_GAMMA_SHAPE))
        complaint = f"the limit is {_LARGEST_GAMMA_SHAPE:,.0f}; use a normal law instead"
        yield _ordered(law.gamma.shape, "<=", largest, f"{key}.shape", complaint)


def error_requirements(error: Error, key: str) -> Iterator[Requirement]:
    """An error may have no width."""
    key = f"{key}.{error.chosen}"
    if ends := error.uniform or error.triangular:
        yield _ordered(ends.low, "<=", ends.high, key, "low cannot be above high")
    if shape := error.triangular:
        yield _ordered(shape.low, "<=", shape.mode, key, "mode cannot be below low")
        yield _ordered(shape.mode, "<=", shape.high, key, "mode cannot be above high")


def _ordered(left: Quantity, relation: str, right: Quantity, key: str, text: str) -> Requirement:
    return Requirement(call(relation, left.node, right.node), key, text)
