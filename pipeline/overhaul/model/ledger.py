"""What the engine counts for a model, and the measures and costs made of those counts."""

import math
from dataclasses import dataclass, field
from functools import cached_property

from overhaul.errors import StudyError
from overhaul.model.controls import control_counters
from overhaul.model.logistics_counts import has_tickets, logistics_counts
from overhaul.model.measure import AMOUNT, COUNTER, SHARE, Measure
from overhaul.model.model import Model
from overhaul.model.money import PRESENT, SYSTEM, Cost, costs_of_charges, measure_of, periods_of
from overhaul.model.requested import Requested, requested_of
from overhaul.model.state import price_terms, reads_state
from overhaul.study.expressions import Constant, Name, Node, call, minus, to_text
from overhaul.study.requests import CAUSES
from overhaul.study.system import Effect, Task

_NO_PRICE = Constant(0)
_OWN_TASKS = (("working", "preventive"), ("failed", "corrective"))  # of a job's member


@dataclass
class Ledger:
    counters: dict[str, int] = field(default_factory=dict)
    """Each counter's column among the engine's tallies."""
    weights: dict[str, list[tuple[str, Node]]] = field(default_factory=dict)
    """For a task's counter, the further counters that its start adds a formula's value to."""
    measures: dict[str, Measure] = field(default_factory=dict)
    costs: list[Cost] = field(default_factory=list)
    """Every price that the model has a place for, those of 0 too."""
    requested: Requested = field(default_factory=Requested)

    @cached_property
    def is_priced(self) -> bool:
        return any(cost.price != _NO_PRICE for cost in self.costs)

    def count(self, counter: str, price: Node | None = None, kind: str = "tasks") -> None:
        self.counters.setdefault(counter, len(self.counters))
        if price is not None:
            owner, dot, _ = counter.partition(".")
            is_weighted = " * " in counter
            self.costs.append(Cost(price, counter, kind, owner if dot else SYSTEM, is_weighted))

    def report(self, counter: str, price: Node | None = None, unit: str = "") -> None:
        self.count(counter, price, kind=counter.rpartition(".")[2])
        self.measures[counter] = Measure(Name(COUNTER + counter), AMOUNT, unit)

    def report_task(self, counter: str, task: Task) -> None:
        self.report(counter)
        self.count(counter, _NO_PRICE)
        weights = {}
        for coefficient, weight in price_terms(task.cost.node):
            weighted = counter if weight is None else f"{counter} * {to_text(weight, True)}"
            self.count(weighted, coefficient)
            if weight is not None:
                weights[weighted] = weight
        self.weights[counter] = list(weights.items())


def ledger_of(model: Model) -> Ledger:
    system, ledger = model.system, Ledger()
    # The engine's own four, in its order.
    ledger.report("span", unit="{}")
    ledger.report("downtime", system.downtime_cost.node, "{}")
    ledger.report("failures", system.failure_cost.node)
    ledger.count("reliability")
    for name, component in sorted(system.components.items()):
        ledger.report(f"{name}.failures")
        ledger.report(f"{name}.downtime", component.downtime_cost.node, "{}")
        for task_name, task in sorted(component.tasks.items()):
            ledger.report_task(f"{name}.{task_name}", task)
        if not only_replaced(model, name):
            ledger.report(f"{name}.pile_ups")
        if component.hidden:
            _report_findings(ledger, name)
    for name, job in sorted(system.jobs.items()):
        ledger.report_task(f"{name}.count", job)
    _count_job_members(model, ledger)
    for name in sorted(system.shocks):
        ledger.report(f"{name}.count")
    if system.mission:
        _count_missions(ledger)
        if system.mission.per_cycle.is_constant(math.inf):
            del ledger.measures["cycles"], ledger.measures["workload"]
    _count_logistics(model, ledger)
    ledger.measures = _system_measures(model, ledger) | ledger.measures
    _count_requested(model, ledger)
    for counter in control_counters(model):
        ledger.count(counter)
    return ledger


def _report_findings(ledger: Ledger, component: str) -> None:
    found = f"{component}.found"
    waited, looks = f"{found}.time_hidden", f"{found}.looks"
    ledger.report(found)  # the engine's three, in its order
    ledger.count(waited)
    ledger.count(looks)
    for measure, among in (("time_since_fault", looks), ("conditional_time_since_fault", found)):
        divisor = call("max", Name(COUNTER + among), Constant(1e-300))  # so that none gives 0
        mean = call("/", Name(COUNTER + waited), divisor)
        ledger.measures[f"{component}.{measure}"] = Measure(mean, AMOUNT, "{}")


def _count_missions(ledger: Ledger) -> None:
    ledger.report("cycles")
    ledger.count("workload")
    ledger.report("operating_time", unit="{}")
    for name, over, under, limits, unit in (
        ("workload", "workload", "cycles", AMOUNT, "{}"),
        ("achieved_downtime", "downtime", "span", SHARE, ""),
    ):
        ratio = call("/", Name(COUNTER + over), Name(COUNTER + under))
        ledger.measures[name] = Measure(ratio, limits, unit)


def _count_requested(model: Model, ledger: Ledger) -> None:
    ledger.requested = requested = requested_of(model, ledger.costs)
    for name in sorted(requested.measures.keys() & ledger.measures.keys()):
        raise StudyError(f"{name!r} is a measure already; choose another name", "measures")
    ledger.measures |= requested.measures
    for counter in sorted([*requested.gauges, *requested.contracts]):
        ledger.count(counter)
    for component in sorted(model.system.components) if requested.credits_causes else ():
        for kind in CAUSES:
            ledger.count(f"{component}.{kind}")


def replaces(effect: Effect) -> bool:
    return effect.replace is not None


def only_replaced(model: Model, component: str) -> bool:
    """Whether every task that can change the component makes it new."""
    tasks = [*model.system.components[component].tasks.values(), *model.system.jobs.values()]
    return all(replaces(task.effect) or task.effect.inspect for task in tasks)


def _count_job_members(model: Model, ledger: Ledger) -> None:
    members = {(d.job, name) for d in model.directives if d.job for name in d.actions}
    are_timed = has_tickets(model.system)
    for job_name, name in sorted(members):
        job, tasks = model.system.jobs[job_name], model.system.components[name].tasks
        has_share, key = not job.share.is_constant(0), f"system.jobs.{job_name}"
        for state, task in _OWN_TASKS:
            if (has_share or job.takes_longest) and task not in tasks:
                cause = f"goes by its members' own tasks, and {name!r} has no task {task!r}"
                raise StudyError(cause, key)
            if has_share and reads_state(tasks[task].cost.node):
                raise StudyError(f"cannot share {tasks[task].cost.key}, which varies", key)
            price = call("*", job.share.node, tasks[task].cost.node) if has_share else _NO_PRICE
            ledger.count(f"{job_name}.{name}.{state}", price)
        for state, task in _OWN_TASKS if are_timed else ():
            rate = tasks[task].cost_per_time if has_share else None
            price = call("*", job.share.node, rate.node) if rate else _NO_PRICE
            ledger.count(f"{job_name}.{name}.{state}.time", price, "work")


def _count_logistics(model: Model, ledger: Ledger) -> None:
    counts = logistics_counts(model)
    for counter in [*counts.counters, *periods_of(model)]:
        ledger.count(counter)
    charges = list(costs_of_charges(model))
    ledger.costs += counts.costs + charges
    ledger.measures |= counts.measures
    for name in sorted(model.system.charges):
        own = (cost for cost in charges if cost.owner == name)
        ledger.measures[f"{name}.cost"] = measure_of(own, model.system)
    # In the order of the counters, which no price changes.
    priced = {cost.counter for cost in ledger.costs} if model.system.discount else set()
    for counter in [counter for counter in ledger.counters if counter in priced]:
        ledger.count(PRESENT + counter)


def _system_measures(model: Model, ledger: Ledger) -> dict[str, Measure]:
    span, downtime = Name(COUNTER + "span"), Name(COUNTER + "downtime")
    cost = measure_of(ledger.costs, model.system)
    return {
        "cost_rate": Measure(call("/", cost.node, span), cost.limits, "per {}"),
        "availability": Measure(minus(Constant(1), call("/", downtime, span)), SHARE),
        "cost": cost,
        "reliability": Measure(Name(COUNTER + "reliability"), SHARE, trials=Constant(1)),
    }
