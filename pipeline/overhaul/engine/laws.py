"""Lives and durations. Every draw inverts one uniform number, which keeps streams in step."""

import math

from overhaul.engine.compiler import compiled, inlined
from overhaul.engine.gamma import gamma_at_hazard, gamma_hazard
from overhaul.engine.hjorth import hjorth_at_hazard, hjorth_hazard
from overhaul.engine.layout import (
    EXPONENTIAL,
    FIXED,
    GAMMA,
    HJORTH,
    LOGNORMAL,
    NORMAL,
    UNIFORM,
    WEIBULL,
    Row,
)
from overhaul.engine.normal import normal_at_hazard, normal_exceeded, normal_hazard


@inlined
def time_exceeded(law: Row, u: float) -> float:
    """The time that the law exceeds with probability u."""
    if law.kind == FIXED:
        return law.a
    if law.kind == UNIFORM:
        return law.b - (law.b - law.a) * u
    if law.kind == LOGNORMAL:
        return _lognormal_at(law, normal_exceeded(u))
    return time_at_hazard(law, -math.log(u))


@inlined
def _lognormal_at(law: Row, z: float) -> float:
    exponent = law.a + law.b * z
    return math.exp(exponent) if exponent < 709 else math.inf


@compiled
def time_at_hazard(law: Row, hazard: float) -> float:
    """The time at which the cumulative hazard reaches this value."""
    if law.kind == FIXED:
        return law.a
    if law.kind == EXPONENTIAL:
        return law.a * hazard
    if law.kind == WEIBULL:
        # A square root costs a fraction of a power, and shape 2 is the commonest guess.
        return law.c + law.a * (math.sqrt(hazard) if law.b == 0.5 else hazard**law.b)
    if law.kind == UNIFORM:
        return law.a - (law.b - law.a) * math.expm1(-hazard)
    if law.kind == LOGNORMAL:
        return _lognormal_at(law, normal_at_hazard(hazard))
    if law.kind == NORMAL:
        return max(law.a + law.b * normal_at_hazard(hazard + law.c), 0.0)
    if law.kind == GAMMA:
        return law.a * gamma_at_hazard(law.b, law.c, hazard)
    if law.kind == HJORTH:
        return hjorth_at_hazard(law.a, law.b, law.c, hazard)
    low, high, mode = law.a, law.b, law.c
    rising = -math.expm1(-hazard) * (high - low)
    if rising < mode - low:
        return low + math.sqrt(rising * (mode - low))
    return high - math.sqrt(math.exp(-hazard) * (high - low) * (high - mode))


@compiled
def cumulative_hazard(law: Row, time: float) -> float:
    """-log P(X > time): infinite from the end of a bounded law."""
    if time <= 0:
        return 0.0
    if time == math.inf:
        return math.inf
    if law.kind == FIXED:
        return 0.0 if time < law.a else math.inf
    if law.kind == EXPONENTIAL:
        return time / law.a
    if law.kind == WEIBULL:
        return (max(time - law.c, 0.0) / law.a) ** (1 / law.b)
    if law.kind == LOGNORMAL:
        return normal_hazard((math.log(time) - law.a) / law.b)
    if law.kind == NORMAL:
        return normal_hazard((time - law.a) / law.b) - law.c
    if law.kind == GAMMA:
        return gamma_hazard(law.b, law.c, time / law.a)
    if law.kind == HJORTH:
        return hjorth_hazard(law.a, law.b, law.c, time)
    low, high, mode = law.a, law.b, law.c
    if time <= low or time >= high:
        return 0.0 if time <= low else math.inf
    if law.kind == UNIFORM:
        return -math.log((high - time) / (high - low))
    if time < mode:
        return -math.log1p(-((time - low) ** 2) / ((high - low) * (mode - low)))
    return -math.log((high - time) ** 2 / ((high - low) * (high - mode)))


@compiled
def time_at_hazard_rate(law: Row, rate: float) -> float:
    """The first time at which the hazard rate reaches this value, or infinity."""
    below, above = 0.0, 1e-9
    while not _rate_reaches(law, above, rate):
        if above > 1e6:
            return math.inf
        below, above = above, 1.5 * above
    if below == 0:
        return time_at_hazard(law, 0.0)
    for _ in range(32):
        middle = (below + above) / 2
        if _rate_reaches(law, middle, rate):
            above = middle
        else:
            below = middle
    return time_at_hazard(law, above)


@compiled
def _rate_reaches(law: Row, hazard: float, rate: float) -> bool:
    """Whether the rate, by a central difference, is that high where the cumulative hazard is."""
    step = 1e-4 * hazard
    elapsed = time_at_hazard(law, hazard + step) - time_at_hazard(law, hazard - step)
    return 2 * step >= rate * elapsed
