"""The law of Hjorth (1980), whose hazard rate is slope * t + rate / (1 + decay * t)."""

import math

from overhaul.engine.compiler import compiled


@compiled
def hjorth_hazard(slope: float, rate: float, decay: float, time: float) -> float:
    early = math.log1p(decay * time) / decay if decay > 0 else time
    return slope * time * time / 2 + rate * early


@compiled
def hjorth_at_hazard(slope: float, rate: float, decay: float, hazard: float) -> float:
    if hazard <= 0 or hazard == math.inf:
        return max(hazard, 0.0)
    # Without its decay the hazard is higher, and without either of its terms lower.
    below = 2 * hazard / (rate + math.sqrt(rate * rate + 2 * slope * hazard))
    if decay == 0 or rate == 0:
        return below
    exponent = decay * hazard / rate
    above = math.expm1(exponent) / decay if exponent < 709 else math.inf
    if slope == 0:
        return above
    above, time = min(above, math.sqrt(2 * hazard / slope)), below
    for _ in range(100):  # Newton's method, with bisection where it would leave the bracket
        excess = hjorth_hazard(slope, rate, decay, time) - hazard
        step = excess / (slope * time + rate / (1 + decay * time))
        if abs(step) <= 1e-9 * time:
            return time - step
        below, above = (time, above) if excess < 0 else (below, time)
        time = time - step if below < time - step < above else math.sqrt(below * above)
    return time
