"""Control variates: a unit's failures, less the hazard that it has run up.

Whatever the policy, the expected number of failures is the expected cumulative hazard. So this
*surprise* has mean zero, as long as nothing foresees a failure, and it says how unlucky a history
was. `ageing.spend_hazard` takes off the hazard, and a failure adds one.
"""

from overhaul.engine.ageing import spend_hazard, update_age
from overhaul.engine.compiler import compiled
from overhaul.engine.layout import NONE, Row, Sim
from overhaul.engine.rows import tally_at, unit_at


@compiled
def count_failure(unit: Row, is_own: bool) -> None:
    """A failure of its own uses up the unit's draw. A shock's or a switch's is no surprise here."""
    if is_own:
        unit.surprise += 1 - unit.hazard_left
    elif unit.surprise_tally != NONE:
        spend_hazard(unit)


@compiled
def collect_surprises(sim: Sim) -> None:
    """Move what has come about so far into the tallies."""
    for index in range(sim.n_units):
        unit = unit_at(sim, index)
        if unit.surprise_tally == NONE:
            continue
        if not unit.down:
            update_age(sim, unit)
            spend_hazard(unit)
        tally_at(sim, unit.surprise_tally).value += unit.surprise
        unit.surprise = 0.0
