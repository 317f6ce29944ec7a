"""The tables of missions, copulas, and the gauges on a history's first failure."""

import itertools
import math

from overhaul.engine import layout
from overhaul.model.directives import component_names
from overhaul.model.draft import Draft, stream
from overhaul.model.requested import longest_time
from overhaul.study.expressions import evaluate


def add_mission(draft: Draft) -> None:
    system, point, cycles = draft.model.system, draft.point, draft.model.simulation.cycles
    if (mission := system.mission) is None:
        return
    ends = list(itertools.accumulate(phase.length.at(point) for phase in mission.flown))
    varies = any(phase.ageing for phase in mission.flown)
    for phase, gate, start, end in zip(mission.flown, draft.tops, [0, *ends], ends, strict=False):
        rates = (phase.ageing[n].at(point) if n in phase.ageing else 1 for n in draft.components)
        first = draft.add_times(rates if varies else ())["first_time"]
        draft.add("phases", gate=gate, start=start, end=end, first_time=first)
    draft.labels.phases = mission.names
    draft.add(
        "missions",
        gate=draft.add("gates", needs=0),  # always down: in force during a recovery
        length=ends[-1],
        per_cycle=mission.per_cycle.at(point),
        last_cycle=cycles.at(point) if cycles else math.inf,
        recovery_time=mission.recovery.time.at(point),
        works_in_turn=mission.recovery.work == "in_turn",
        varies_ageing=varies,
        pauses_when_down=system.suspend,
        tally=draft.ledger.counters["cycles"],
    )
    for unit in draft.rows["units"]:
        unit["is_watched"] = True


def add_copulas(draft: Draft) -> None:
    system = draft.model.system
    for name, copula in sorted(system.copulas.items()):
        power = 1 / copula.gumbel.at(draft.point)
        index = draft.add("copulas", power=power, stream=stream(name, "copula"))
        for unit in draft.units_of(component_names(copula.of, system, "")):
            draft.rows["units"][unit].update(copula=index, is_watched=True)


def add_gauges(draft: Draft) -> None:
    model, requested, counters = draft.model, draft.ledger.requested, draft.ledger.counters
    if not (requested.gauges or requested.credits_causes or model.simulation.end_at_failure):
        return
    for counter, (kind, node) in requested.gauges.items():
        value = float(evaluate(node, draft.point))
        gate = draft.tops[round(value) - 1] if kind == layout.PHASE_IS_UP else layout.NONE
        draft.add("gauges", kind=kind, tally=counters[counter], value=value, gate=gate)
    for name, index in draft.components.items() if requested.credits_causes else ():
        draft.rows["components"][index]["cause_tally"] = counters[f"{name}.cause_share"]
    horizon = longest_time(model)
    draft.add(
        "outcomes",
        on_operating_clock=model.system.mission is not None and model.simulation.horizon is None,
        credits_causes=requested.credits_causes,
        ends_history=model.simulation.end_at_failure,
        horizon=float(evaluate(horizon, draft.point)) if horizon else 0,
    )
