"""The gamma law of unit scale, by its cumulative hazard, which does not underflow in old age."""

import math

from overhaul.engine.compiler import compiled
from overhaul.engine.normal import normal_at_hazard

_MOST_TERMS = 100_000  # about the square root of the shape are needed


@compiled
def gamma_hazard(shape: float, log_gamma: float, x: float) -> float:
    """-log P(X > x), by the power series below the mean and Legendre's fraction above it."""
    if x <= 0:
        return 0.0
    log_kernel = shape * math.log(x) - x - log_gamma
    if x < shape + 1:
        term = total = 1 / shape
        for n in range(1, _MOST_TERMS):
            term *= x / (shape + n)
            total += term
            if term < 1e-16 * total:
                break
        return -math.log1p(-min(total * math.exp(log_kernel), 1 - 1e-16))
    # Steed's method sums the differences between the fraction's convergents.
    denominator = x + 1 - shape
    ratio = term = total = 1 / denominator
    for n in range(1, _MOST_TERMS):
        denominator += 2
        ratio = 1 / (denominator + n * (shape - n) * ratio)
        term *= denominator * ratio - 1
        total += term
        if abs(term) < 1e-15 * total:
            break
    return -log_kernel - math.log(total)


@compiled
def gamma_at_hazard(shape: float, log_gamma: float, hazard: float) -> float:
    """The inverse of `gamma_hazard`, by Newton's method on log hazard against log x."""
    if hazard <= 0:
        return 0.0
    # The series' first term gives a lower bound, and Wilson and Hilferty's cube a good start.
    least = math.exp((math.log(-math.expm1(-hazard) * shape) + log_gamma) / shape)
    if least < 1e-13:
        return least
    cube_root = 1 - 1 / (9 * shape) + normal_at_hazard(hazard) / (3 * math.sqrt(shape))
    x = max(least, min(shape * cube_root**3, 2 * (hazard + shape)))
    for _ in range(100):
        reached = max(gamma_hazard(shape, log_gamma, x), 1e-300)
        slope = math.exp(shape * math.log(x) - x - log_gamma + reached) / reached
        step = min(max(math.log(hazard / reached) / slope, -2.0), 2.0)
        x *= math.exp(step)
        if abs(step) * max(slope, 1.0) < 1e-6:  # the error left is about its square
            break
    return x
