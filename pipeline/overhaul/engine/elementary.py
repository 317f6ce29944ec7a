"""The logarithm and the exponential in plain arithmetic, good to a few units in the last place.

A loop that calls the C library works on one number at a time. One that calls these has no call
and no branch, so the compiler makes it work on four.
"""

import math

import numpy as np

from overhaul.engine.compiler import fused

_U = np.uint64
_LOG_TWO = math.log(2)
_LOG_TWO_HIGH, _LOG_TWO_LOW = 0.693147180369123816490, 1.90821492927058770002e-10  # their sum
_ONE = np.float64(1).view(_U)
_FROM_ROOT_HALF = _ONE - np.float64(math.sqrt(0.5)).view(_U)
_WHOLE = 1.5 * 2.0**52  # a number added to this is rounded, and then stands in the lowest bits
_WHOLE_BITS = np.float64(_WHOLE).view(_U)
_ARTANH = tuple(1 / odd for odd in range(19, 4, -2))


@fused
def polynomial(c: tuple[float, ...], x: float) -> float:
    """Of eight coefficients, highest first. Estrin's scheme has half the latency of Horner's."""
    square = x * x
    upper = (c[0] * x + c[1]) * square + (c[2] * x + c[3])
    lower = (c[4] * x + c[5]) * square + (c[6] * x + c[7])
    return upper * (square * square) + lower


@fused
def log(x: float) -> float:
    """Of a positive, normal number: x = m * 2**k with m near 1, and log m by the artanh series."""
    bits = np.float64(x).view(np.uint64)
    exponent = (bits + _FROM_ROOT_HALF) >> _U(52)
    k = _U(_WHOLE_BITS + exponent).view(np.float64) - (_WHOLE + 1023)
    m = _U(bits + _ONE - (exponent << _U(52))).view(np.float64)
    s = (m - 1) / (m + 1)
    square = s * s
    series = 2 * s * square * (1 / 3 + square * polynomial(_ARTANH, square))
    return float(k * _LOG_TWO + (2 * s + series))


@fused
def exp(x: float) -> float:
    """x = k * log 2 + r, and exp r by Padé's approximant. Infinite from 709.5; never quite 0."""
    x = min(max(x, -708.0), 710.0)
    rounded = x * (1 / _LOG_TWO) + (_WHOLE + 1023)
    k = rounded - (_WHOLE + 1023)
    r = x - k * _LOG_TWO_HIGH - k * _LOG_TWO_LOW
    square = r * r
    even = 665280 + square * (75600 + square * (840 + square))
    odd = r * (332640 + square * (10080 + square * 42))
    power = _U(np.float64(rounded).view(np.uint64) << _U(52)).view(np.float64)
    return float((even + odd) / (even - odd) * power)
