"""The tables that describe the system: units, tasks, gates, standby groups and shared loads."""

from overhaul.engine import layout
from overhaul.engine.layout import NONE
from overhaul.model.controls import SURPRISE
from overhaul.model.directives import DEADLINE, component_names
from overhaul.model.draft import Draft, Fields, stream
from overhaul.model.laws import law_row
from overhaul.model.state import counted_components
from overhaul.model.structure import Gate
from overhaul.space import Point
from overhaul.study.system import Effect, Job, Task


def add_units(draft: Draft) -> None:
    """In order of name, which is then the order of simultaneous events."""
    components, counters = draft.model.system.components, draft.ledger.counters
    for name, index in draft.components.items():
        first, count = len(draft.rows["units"]), round(components[name].count.at(draft.point))
        draft.units[name], draft.first_units[name] = range(first, first + count), first
        draft.add("components", first_unit=first, last_unit=first + count, hazard_formula=NONE)
        life = law_row(components[name].life, draft.point)
        starting_age = components[name].starting_age.at(draft.point)
        surprise_tally = counters.get(name + SURPRISE, NONE)
        for copy in range(count):
            draft.labels.units.append(name if count == 1 else f"{name}[{copy + 1}]")
            draft.add(
                "units",
                index=first + copy,
                slot=first + copy,
                component=index,
                standby=NONE,
                copula=NONE,
                starting_age=starting_age,
                is_watched=starting_age > 0 or surprise_tally != NONE,
                tally=counters[f"{name}.failures"],
                pile_up_tally=counters.get(f"{name}.pile_ups", NONE),
                surprise_tally=surprise_tally,
                hidden=components[name].hidden,
                hidden_tally=counters.get(f"{name}.found", NONE),
                life=life,
                life_stream=stream(name, copy, "life"),
                remainder_stream=stream(name, copy, "remainder"),
                detection_stream=stream(name, copy, "detection")
                if components[name].hidden
                else (0, 0, 0),
            )
    draft.add("components", last_unit=len(draft.rows["units"]), hazard_formula=NONE)


def add_tasks(draft: Draft) -> None:
    system = draft.model.system
    deferred = {name for d in draft.model.directives if d.trigger == DEADLINE for name in d.sources}
    for name, units in draft.units.items():
        default = "" if name in deferred else "corrective"
        for task_name, task in sorted(system.components[name].tasks.items()):
            fields = _task_fields(draft, task, f"{name}.{task_name}")
            for copy, unit in enumerate(units):
                _add_task(draft, unit, task_name, (name, copy, task_name), fields)
                draft.labels.task_components.append(draft.components[name])
        for unit in units:
            draft.rows["units"][unit]["corrective"] = draft.tasks.get((unit, default), NONE)
    for name, job in sorted(system.jobs.items()):
        _add_task(draft, NONE, name, (name,), _task_fields(draft, job, f"{name}.count"))


def _add_task(
    draft: Draft, unit: int, name: str, owner: tuple[object, ...], fields: Fields
) -> None:
    streams = {"time_stream": stream(*owner, "time"), "chance_stream": stream(*owner, "chance")}
    draft.tasks[unit, name] = draft.add("tasks", **fields, **streams)
    draft.labels.tasks.append(name)


def _task_fields(draft: Draft, task: Task, counter: str) -> Fields:
    weights = [
        {
            "formula": draft.add_formula(weight, task.cost.key, weighted),
            "tally": draft.ledger.counters[weighted],
        }
        for weighted, weight in draft.ledger.weights[counter]
    ]
    return {
        "time": law_row(task.time, draft.point),
        "tally": draft.ledger.counters[counter],
        "is_job": isinstance(task, Job),
        "restarts_missions": isinstance(task, Job) and task.restarts_missions,
        "takes_longest": isinstance(task, Job) and task.takes_longest,
        **_effect_fields(task.effect, draft.point),
        **draft.add_run("weights", "weight", weights),
    }


def _effect_fields(effect: Effect, point: Point) -> Fields:
    if effect.perfect:
        otherwise = effect.otherwise or Effect.model_construct(minimal=True)
        return _effect_fields(otherwise, point) | {"chance": effect.perfect.at(point)}
    if effect.inspect:
        return {"effect": layout.INSPECT, "factor": effect.inspect.at(point)}
    if effect.age_reduction:
        return {"effect": layout.KIJIMA_2, "factor": 1 - effect.age_reduction.at(point)}
    if effect.kijima_1:
        return {"effect": layout.KIJIMA_1, "factor": effect.kijima_1.at(point)}
    if effect.kijima_2:
        return {"effect": layout.KIJIMA_2, "factor": effect.kijima_2.at(point)}
    if scales := effect.quasi_renewal:
        factors = {"factor": scales.life.at(point), "repair_factor": scales.repair.at(point)}
        return {"effect": layout.QUASI_RENEWAL, **factors}
    plain = {"replace": layout.REPLACE, "minimal": layout.MINIMAL, "none": layout.NO_EFFECT}
    return {"effect": plain[effect.chosen]}


def add_gates(draft: Draft) -> None:
    above: list[list[int]] = [[] for _ in draft.rows["units"]]

    def add_gate(gate: Gate, parents: list[int]) -> None:
        index = draft.add("gates", **draft.add_links("edge", parents))
        units = draft.units_of(part for part in gate.inputs if isinstance(part, str))
        below = [part for part in gate.inputs if isinstance(part, Gate)]
        inputs = len(units) + len(below)
        if isinstance(gate.needed, str):
            needed = inputs if gate.needed == "all" else 1
        else:
            needed = round(gate.needed.at(draft.point))
        draft.rows["gates"][index].update(inputs=inputs, needs=inputs - needed + 1)
        for unit in units:
            above[unit].append(index)
        for part in below:
            add_gate(part, [index])

    for top in draft.model.structures:
        draft.tops.append(len(draft.rows["gates"]))
        add_gate(top, [])
    for unit, gates in zip(draft.rows["units"], above, strict=True):
        unit.update(draft.add_links("edge", gates), only_gate=gates[0] if len(gates) == 1 else NONE)


def add_standbys(draft: Draft) -> None:
    system = draft.model.system
    for name, standby in sorted(system.standby.items()):
        members = draft.units_of(component_names(standby.of, system, ""))
        index = draft.add(
            "standbys",
            needed=round(standby.needed.at(draft.point)),
            reverts=standby.revert,
            waiting_rate=standby.ageing.at(draft.point),
            switch_chance=standby.switch.at(draft.point),
            switch_stream=stream(name, "switch"),
            **draft.add_links("member", members),
        )
        for unit in members:
            draft.rows["units"][unit].update(standby=index, is_watched=True)


def add_watchers(draft: Draft) -> None:
    """Keep counts only for the components that some formula reads."""
    model = draft.model
    watchers: dict[str, set[int]] = {name: set() for name in model.counted}
    for name, index in draft.components.items():
        if factor := model.system.components[name].hazard_factor:
            formula = draft.add_formula(factor.node, factor.key)
            draft.rows["components"][index]["hazard_formula"] = formula
            for watched in {name, *counted_components(factor.node)}:
                watchers.setdefault(watched, set()).add(index)
    for name, indices in sorted(watchers.items()):
        links = draft.add_links("watcher", sorted(indices))
        draft.rows["components"][draft.components[name]].update(links)
        for unit in draft.units[name]:
            draft.rows["units"][unit]["is_watched"] = True
