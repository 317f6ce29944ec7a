"""From a model and a point to the engine's tables."""

import math

from overhaul import limits
from overhaul.engine import layout
from overhaul.engine.tables import EMPTY, Tables
from overhaul.model.draft import Draft, Fields, Labels, as_array
from overhaul.model.ledger import Ledger
from overhaul.model.logistics_tables import add_books, add_logistics, force_of_discount
from overhaul.model.mission_tables import add_copulas, add_gauges, add_mission
from overhaul.model.model import Model
from overhaul.model.policy_tables import add_rules, add_shocks
from overhaul.model.system_tables import add_gates, add_standbys, add_tasks, add_units, add_watchers
from overhaul.space import Point


def translate(
    model: Model, ledger: Ledger, point: Point, trace_entries: int = 0
) -> tuple[Tables, Labels]:
    return _finished(_of_the_system(model, ledger, point), trace_entries)


class Translator:
    """Points mostly differ in the policy alone, so a large system's part is drafted once."""

    def __init__(self, model: Model, ledger: Ledger) -> None:
        self._model, self._ledger = model, ledger
        self._system: Draft | None = None

    def __reduce__(self) -> tuple[type, tuple[Model, Ledger]]:
        return Translator, (self._model, self._ledger)

    def translate(self, point: Point) -> tuple[Tables, Labels]:
        names, system = self._model.system_variables, self._system
        if point.keys() <= set(names):
            return translate(self._model, self._ledger, point)
        if system is None or any(point.get(name) != system.point.get(name) for name in names):
            self._system = system = _of_the_system(self._model, self._ledger, point)
        return _finished(system.continued_at(point), 0)


def _of_the_system(model: Model, ledger: Ledger, point: Point) -> Draft:
    draft = Draft(model, ledger, point)
    for add in (add_units, add_tasks, add_gates, add_standbys, add_watchers, add_shocks):
        add(draft)
    return draft


def _finished(draft: Draft, trace_entries: int) -> tuple[Tables, Labels]:
    model, ledger, point = draft.model, draft.ledger, draft.point
    for add in (add_rules, add_mission, add_copulas, add_gauges, add_logistics, add_books):
        add(draft)
    simulation = model.simulation
    sim = {
        "suspends": model.system.suspend or model.system.mission is not None,
        "pauses": model.system.suspend,
        "ends_with_cycle": simulation.cycle,
        "tracks_cycles": simulation.cycle or model.reads_cycle_time or model.foresees,
        "horizon": simulation.horizon.at(point) if simulation.horizon else math.inf,
        "warm_up": simulation.warm_up.at(point),
        "discount": force_of_discount(draft),
        "max_events": simulation.max_events,
        "max_repairs_in_no_time": limits.REPAIRS_IN_NO_TIME,
        "stratifies": simulation.draws == "stratified",
        "n_tallies": len(ledger.counters),
        "n_trace": trace_entries,
        **_add_events(draft),
    }
    rows = {name: as_array(some, layout.TABLES[name]) for name, some in draft.rows.items() if some}
    return Tables(as_array([sim], layout.SIM), EMPTY | rows), draft.labels


def _add_events(draft: Draft) -> Fields:
    """Rank every event: completions and deliveries, failures, then planned work by rule."""
    rows = draft.rows
    units = range(len(rows["units"]))
    slotted = [row for t in ("pools", "crews", "standbys", "clocks", "missions") for row in rows[t]]
    for slot, row in enumerate(slotted, len(units)):
        row["slot"] = slot

    def add(kind: int, index: int, **more: int) -> int:
        return draft.add("events", kind=kind, index=index, **more)

    for unit in units:
        add(layout.COMPLETION, unit)
    for table, kind in (
        ("pools", layout.DELIVERY),
        ("crews", layout.DISPATCH),
        ("standbys", layout.RETURN_TO_SERVICE),
    ):
        for index, row in enumerate(rows[table]):
            row["rank"] = add(kind, index)
    # What a rule does at the horizon, and the completions before it, are all that is played there.
    finals = [i for i, clock in enumerate(rows["clocks"]) if clock["kind"] == layout.AT_HORIZON]
    for index in finals:
        rows["clocks"][index]["rank"] = add(layout.CLOCK_STRIKES, index)
    closing_rank = len(rows["events"]) if finals else 0
    for unit in units:
        rows["units"][unit]["failure_rank"] = add(
            layout.FAILURE, unit, task=rows["units"][unit]["corrective"]
        )
    # Orders were added for shocks first, then by rule and unit.
    triggers = [(t, index, row) for t in ("alarms", "clocks") for index, row in enumerate(rows[t])]
    for table, index, row in sorted(triggers, key=lambda trigger: trigger[2]["order"]):
        if "rank" in row:
            continue
        if table == "clocks":
            row["rank"] = add(layout.CLOCK_STRIKES, index)
        else:
            unit = rows["orders"][row["order"]]["source"]
            row["rank"] = add(layout.ALARM_RINGS, unit, alarm=index, task=row["task"])
    slot = len(units) + len(slotted)
    for mission in rows["missions"]:
        mission["rank"] = add(layout.MISSION_MOVES, 0)
    last = {"cycle_slot": slot, "cycle_rank": add(layout.CYCLE_ENDS, 0)}
    last["closing_rank"] = closing_rank
    if draft.model.foresees:
        last |= {"prognosis_slot": slot, "prognosis_rank": add(layout.PROGNOSIS, 0)}
        last["cycle_slot"] += 1
    return last
