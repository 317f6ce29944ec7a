"""How many of a component's units are failed or down, and how many of the whole system's."""

from overhaul.engine.compiler import inlined
from overhaul.engine.layout import Row, Sim
from overhaul.engine.rows import component_at


@inlined
def recount(sim: Sim, unit: Row, failed: int, down: int, unnoticed: int, seem_up: int) -> None:
    """Add these changes."""
    own, whole = component_at(sim, unit.component), component_at(sim, sim.n_components - 1)
    own.failed, whole.failed = own.failed + failed, whole.failed + failed
    own.down, whole.down = own.down + down, whole.down + down
    own.unnoticed, whole.unnoticed = own.unnoticed + unnoticed, whole.unnoticed + unnoticed
    own.seem_up, whole.seem_up = own.seem_up + seem_up, whole.seem_up + seem_up
