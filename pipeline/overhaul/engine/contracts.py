"""What follows the system's downtime as time passes: its present value, and availability so far."""

from overhaul.engine.compiler import compiled
from overhaul.engine.discounting import add_present, present_span
from overhaul.engine.layout import DOWNTIME, Row, Sim
from overhaul.engine.rows import contract_at, tally_at, time_at

_ROUNDING = 1 + 1e-10


@compiled
def pass_time(sim: Sim, until: float) -> None:
    """Before the clock moves on. Nothing happens in between."""
    if sim.system_down and sim.n_twins:
        add_present(sim, DOWNTIME, present_span(sim, sim.now, until))
    elapsed = until - sim.measured_since
    for index in range(sim.n_contracts):
        contract = contract_at(sim, index)
        if contract.first_time == contract.last_time and sim.system_down:
            _judge(sim, contract, elapsed)  # it falls all through an outage, to the very end
        while contract.next_time < contract.last_time:
            time = time_at(sim, contract.next_time).value
            if time > elapsed * _ROUNDING:
                break
            _judge(sim, contract, time)
            contract.next_time += 1


@compiled
def _judge(sim: Sim, contract: Row, elapsed: float) -> None:
    if elapsed > 0:
        downtime = sim.downtime + sim.system_down * (sim.measured_since + elapsed - sim.now)
        tally = tally_at(sim, contract.tally)
        tally.value = min(tally.value, max(1 - downtime / elapsed, 0.0))
