"""Lives that depend on each other, by the Gumbel-Hougaard copula on their survival functions.

Members that become new together share a positive stable variable (Kanter's formula), which scales
all their hazards. One renewed alone gets a variable of its own, which keeps its law as stated.
"""

import math

from overhaul.engine.compiler import compiled
from overhaul.engine.layout import Row, Sim
from overhaul.engine.rows import copula_at
from overhaul.engine.streams import uniform


@compiled
def joint_hazard(sim: Sim, unit: Row) -> float:
    """The cumulative hazard at which a new member will fail."""
    copula = copula_at(sim, unit.copula)
    if copula.drawn_at != sim.clock or unit.copula_draw == copula.draws:
        copula.log_frailty = _log_of_stable(sim, copula.power, copula.stream)
        copula.drawn_at = sim.clock
        copula.draws += 1
    unit.copula_draw = copula.draws
    exponential = -math.log(uniform(sim, unit.life_stream))
    return math.exp(copula.power * (math.log(exponential) - copula.log_frailty))


@compiled
def _log_of_stable(sim: Sim, a: float, stream: Row) -> float:
    """In logarithms, since the variable itself overflows for a strong dependence."""
    angle, exponential = math.pi * uniform(sim, stream), -math.log(uniform(sim, stream))
    if a == 1:
        return 0.0
    tail = math.log(math.sin((1 - a) * angle) / exponential)
    return math.log(math.sin(a * angle)) + ((1 - a) * tail - math.log(math.sin(angle))) / a
