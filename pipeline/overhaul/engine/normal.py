"""The standard normal law, in terms that stay exact far into the upper tail."""

import math

from overhaul.engine.compiler import compiled, inlined
from overhaul.engine.elementary import polynomial

_LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)

# Numerators and denominators of the quantile's three pieces: Wichura (1988), algorithm AS 241.
# fmt: off
_CENTRE = (
    (2.5090809287301227e3, 3.3430575583588128e4, 6.7265770927008701e4, 4.5921953931549871e4,
     1.3731693765509461e4, 1.9715909503065514e3, 1.3314166789178438e2, 3.3871328727963666),
    (5.2264952788528546e3, 2.8729085735721943e4, 3.9307895800092711e4, 2.1213794301586596e4,
     5.3941960214247511e3, 6.8718700749205791e2, 4.2313330701600911e1, 1.0),
)
_NEAR_TAIL = (
    (7.7454501427834141e-4, 2.2723844989269185e-2, 2.4178072517745061e-1, 1.2704582524523684,
     3.6478483247632046, 5.7694972214606914, 4.6303378461565453, 1.4234371107496836),
    (1.0507500716444168e-9, 5.4759380849953449e-4, 1.5198666563616457e-2, 1.4810397642748007e-1,
     6.8976733498510000e-1, 1.6763848301838038, 2.0531916266377588, 1.0),
)
_FAR_TAIL = (
    (2.0103343992922881e-7, 2.7115555687434876e-5, 1.2426609473880784e-3, 2.6532189526576123e-2,
     2.9656057182850489e-1, 1.7848265399172913, 5.4637849111641144, 6.6579046435011038),
    (2.0442631033899398e-15, 1.4215117583164459e-7, 1.8463183175100547e-5, 7.8686913114561326e-4,
     1.4875361290850615e-2, 1.3692988092273581e-1, 5.9983220655588794e-1, 1.0),
)
# fmt: on


@inlined
def _rational(piece: tuple[tuple[float, ...], ...], x: float) -> float:
    return polynomial(piece[0], x) / polynomial(piece[1], x)


@compiled
def normal_hazard(z: float) -> float:
    """-log P(Z > z)."""
    if z < 0:
        return -math.log1p(-0.5 * math.erfc(-z / math.sqrt(2)))
    if z < 35:
        return -math.log(0.5 * math.erfc(z / math.sqrt(2)))
    w = 1 / (z * z)
    return z * z / 2 + _LOG_ROOT_TWO_PI + math.log(z / (1 - w * (1 - 3 * w * (1 - 5 * w))))


@compiled
def _tail(hazard: float) -> float:
    root = math.sqrt(hazard)
    if root <= 5:
        return _rational(_NEAR_TAIL, root - 1.6)
    if root <= 26:
        return _rational(_FAR_TAIL, root - 5)
    z = math.sqrt(2 * hazard)
    for _ in range(5):
        z -= (normal_hazard(z) - hazard) / (z + 1 / z)
    return z


@inlined
def normal_exceeded(u: float) -> float:
    """The z with P(Z > z) = u."""
    q = 0.5 - u
    if abs(q) <= 0.425:
        return q * _rational(_CENTRE, 0.180625 - q * q)
    return math.copysign(_tail(-math.log(min(u, 1 - u))), q)


@compiled
def normal_at_hazard(hazard: float) -> float:
    """The inverse of `normal_hazard`."""
    if hazard <= 0:
        return -math.inf
    if hazard < 0.05:
        return -_tail(-math.log(-math.expm1(-hazard)))
    return _tail(hazard) if hazard > 3 else normal_exceeded(math.exp(-hazard))
