"""The tables that say when things happen: orders, with the alarms and clocks that trigger them."""

import math
from collections import defaultdict
from collections.abc import Sequence

from overhaul.engine import layout
from overhaul.engine.layout import NONE
from overhaul.model.directives import (
    ALARMS,
    DEADLINE,
    FAILURES,
    NOTHING,
    Directive,
    component_names,
    rejoined,
)
from overhaul.model.draft import Draft, Fields, stream
from overhaul.model.laws import law_row
from overhaul.model.ledger import only_replaced, replaces
from overhaul.model.monitors import warning_alarms
from overhaul.model.schedules import times_of

_PERIODIC = {
    "every": layout.EVERY,
    "cycle_time": layout.AT_CYCLE_TIME,
    "operating_time": layout.EVERY_OPERATING,
    "recovery": layout.AT_RECOVERY,
}


def add_shocks(draft: Draft) -> None:
    system = draft.model.system
    for name, shock in sorted(system.shocks.items()):
        units = draft.units_of(sorted(component_names(shock.fails, system, "")))
        targets = draft.add_run("targets", "target", ({"unit": unit} for unit in units))
        draft.add(
            "clocks",
            kind=layout.SHOCK,
            order=draft.add("orders", rule=len(draft.labels.rules), **targets),
            tally=draft.ledger.counters[f"{name}.count"],
            chance=shock.probability.at(draft.point),
            interval=law_row(shock.interval, draft.point),
            interval_stream=stream(name, "interval"),
            chance_stream=stream(name, "chance"),
        )
        draft.labels.rules.append(name)


def add_rules(draft: Draft) -> None:
    directives = rejoined(draft.model.directives)
    orders = {directive.name: _add_orders(draft, directive) for directive in directives}
    followers: dict[str, list[int]] = defaultdict(list)
    for directive in directives:
        for leader in directive.rule.when.rule or ():
            followers[leader].append(orders[directive.name][NONE])
    alarms: dict[int, list[Fields]] = defaultdict(list)
    responses: dict[int, list[int]] = defaultdict(list)
    deadlines: dict[int, list[int]] = defaultdict(list)
    for directive in directives:
        links = draft.add_links("follower", followers[directive.name])
        for order in orders[directive.name].values():
            draft.rows["orders"][order].update(links)
        if directive.trigger in FAILURES:
            for unit, order in orders[directive.name].items():
                responses[unit].append(order)
        elif directive.trigger == "warning":
            for unit, fields in warning_alarms(draft, directive):
                alarms[unit].append({"order": orders[directive.name][unit], "task": NONE, **fields})
        elif directive.trigger in ALARMS:
            fields = _alarm_fields(draft, directive)
            for unit, order in orders[directive.name].items():
                task = NONE if followers[directive.name] else _sole_task(draft, directive, unit)
                alarms[unit].append({"order": order, "task": task, **fields})
        elif directive.trigger == DEADLINE:
            for unit, order in orders[directive.name].items():
                deadlines[unit].append(_add_deadline(draft, directive, unit, order))
        elif not directive.rule.when.leaders:
            order = orders[directive.name][NONE]
            draft.add("clocks", order=order, **_clock_fields(draft, directive))
            if directive.rule.when.final and not draft.model.simulation.cycle:
                draft.add("clocks", order=order, kind=layout.AT_HORIZON)
    _link_findings(draft, directives, orders)
    foresees = draft.model.foresees
    for name, units in draft.units.items():
        is_plain = only_replaced(draft.model, name) and not (foresees or _is_loaded(draft, name))
        for unit in units:
            responses[unit].sort(key=lambda o: not draft.rows["orders"][o]["needs_system_failure"])
            draft.rows["units"][unit].update(
                may_skip_life=is_plain and all(alarm["task"] != NONE for alarm in alarms[unit]),
                **draft.add_run("alarms", "alarm", alarms[unit]),
                **draft.add_links("response", responses[unit]),
                **draft.add_links("deadline", deadlines[unit]),
            )


def _add_deadline(draft: Draft, directive: Directive, unit: int, order: int) -> int:
    assert directive.rule.when.since_failure is not None
    component = draft.labels.components[draft.rows["units"][unit]["component"]]
    owner = component, unit - draft.first_units[component], directive.name
    return draft.add(
        "clocks",
        kind=layout.DEADLINE,
        order=order,
        interval=law_row(directive.rule.when.since_failure, draft.point),
        interval_stream=stream(*owner, "deadline"),
    )


def _link_findings(
    draft: Draft, directives: Sequence[Directive], orders: dict[str, dict[int, int]]
) -> None:
    """Give each target of an inspection the orders that wait for it to be found working."""
    waiting: dict[str, list[dict[int, int]]] = defaultdict(list)
    for directive in directives:
        for leader in directive.rule.when.found_working or ():
            waiting[leader].append(orders[directive.name])
    for leader, followers in waiting.items():
        rows = (draft.rows["orders"][order] for order in orders[leader].values())
        for first, last in sorted({(row["first_target"], row["last_target"]) for row in rows}):
            for target in draft.rows["targets"][first:last]:
                own = (each[target["unit"]] for each in followers if target["unit"] in each)
                target.update(draft.add_links("follower", own))


def _is_loaded(draft: Draft, component: str) -> bool:
    return draft.model.system.components[component].hazard_factor is not None


def _add_orders(draft: Draft, directive: Directive) -> dict[int, int]:
    """The rule's order for each source unit, or for NONE."""
    common = {
        "rule": len(draft.labels.rules),
        "job": draft.tasks[NONE, directive.job] if directive.job else NONE,
        "interrupts": directive.rule.interrupt,
        "needs_system_failure": directive.trigger == "system_failure",
        "spares_source": directive.spares_source,
    }
    draft.labels.rules.append(directive.name)
    targets = [
        _target(draft, directive, name, unit)
        for name in directive.actions
        for unit in draft.units[name]
    ]
    run = draft.add_run("targets", "target", targets)
    orders = {}
    for position, unit in enumerate(draft.units_of(directive.sources) or [NONE]):
        own = run["first_target"] + position
        reach = {"first_target": own, "last_target": own + 1} if directive.acts_on_source else run
        orders[unit] = draft.add(
            "orders", index=len(draft.rows["orders"]), source=unit, **common, **reach
        )
    return orders


def _target(draft: Draft, directive: Directive, component: str, unit: int) -> Fields:
    def code_of(action: str | None) -> int:
        if action is None or action == NOTHING:
            return layout.PASS if action is None else layout.LEAVE
        return draft.tasks[NONE if action == directive.job else unit, action]

    action, otherwise = directive.actions[component]
    guard = directive.guards.get(component, directive.rule.guard)
    return {
        "unit": unit,
        "guard": draft.add_formula(guard.node, guard.key, as_known=True) if guard else NONE,
        "task": code_of(action),
        "otherwise": code_of(otherwise),
        "tally": draft.ledger.counters.get(f"{directive.job}.{component}.working", NONE),
        "task_if_working": draft.tasks.get((unit, "preventive"), NONE),
        "task_if_failed": draft.tasks.get((unit, "corrective"), NONE),
    }


def _sole_task(draft: Draft, directive: Directive, unit: int) -> int:
    """The task, if the rule does no more than replace this unit: the engine has a short cut."""
    if directive.rule.guard or directive.job or not directive.acts_on_source:
        return NONE
    component = draft.labels.components[draft.rows["units"][unit]["component"]]
    action = directive.actions[component][0]
    task = draft.model.system.components[component].tasks.get(action)
    return draft.tasks[unit, action] if task and replaces(task.effect) else NONE


def _alarm_fields(draft: Draft, directive: Directive) -> Fields:
    when, point = directive.rule.when, draft.point
    if when.intervals is None:
        kinds = {"age": layout.AT_AGE, "hazard": layout.AT_HAZARD}
        kind = kinds.get(when.chosen, layout.AT_RELIABILITY)
        return {"kind": kind, "value": getattr(when, when.chosen).at(point)}
    if when.intervals.first and when.intervals.ratio:
        first, ratio = when.intervals.first.at(point), when.intervals.ratio.at(point)
        return {"kind": layout.AT_SHRINKING_INTERVALS, "value": first, "ratio": ratio}
    listed = [interval.at(point) for interval in when.intervals.listed or ()]
    return {"kind": layout.AT_LISTED_INTERVALS, "value": listed[0], **draft.add_times(listed)}


def _clock_fields(draft: Draft, directive: Directive) -> Fields:
    when, point = directive.rule.when, draft.point
    if when.schedule:
        times = times_of(when, draft.model.simulation, point)
        return {"kind": layout.AT_TIMES, **draft.add_times(times)}
    if when.times is not None:
        times = sorted({time.at(point) for time in when.times})
        return {"kind": layout.AT_TIMES, **draft.add_times(times)}
    if warning := when.system_warning:
        return {
            "kind": layout.AT_SYSTEM_WARNING,
            "period": warning.precision.at(point),
            "chance": 1 - warning.missed.at(point),
            "interval_stream": stream("system warning", "time"),
            "chance_stream": stream("system warning", "chance"),
        }
    period = getattr(when, when.chosen).at(point)
    if when.recovery and period == math.inf:
        return {"kind": layout.AT_TIMES}  # with none listed
    first = (when.offset.at(point) if when.offset else 0) or period
    kind = _PERIODIC[when.chosen]
    return {"kind": kind, "first": first, "period": period}
