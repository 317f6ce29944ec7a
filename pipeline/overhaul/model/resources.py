"""Which pool and which crew serve a task, and what they must satisfy."""

from collections.abc import Iterator
from dataclasses import dataclass

from overhaul import limits
from overhaul.errors import StudyError, unknown
from overhaul.model.directives import component_names, group_of_each
from overhaul.model.model import Model
from overhaul.study.expressions import Constant, Node, call, minus, total
from overhaul.study.laws import is_instant
from overhaul.study.logistics import Pool
from overhaul.study.quantities import Requirement
from overhaul.study.system import System, Task

Owner = str | None
"""A task's component, or None for a job."""
TOO_MANY_ORDERS = f"would have more than the limit of {limits.OPEN_ORDERS:,} orders on their way"


@dataclass(frozen=True)
class Resources:
    pools: dict[str, str]
    """By component."""
    crews: dict[tuple[Owner, str], str]
    """By owner and task."""


def resources_of(model: Model) -> Resources:
    system = model.system
    pools = group_of_each(system.spares, system, "spares", "draws on the pool")
    crews: dict[tuple[Owner, str], str] = {}
    for name in sorted(system.crews):
        for owner, task in _served_by(model, name):
            if (rival := crews.setdefault((owner, task), name)) != name:
                what = f"the job {task!r}" if owner is None else f"{task!r} on {owner!r}"
                cause = f"the crew {rival!r} does {what} too; part them by 'of' or 'tasks'"
                raise StudyError(cause, f"system.crews.{name}")
    return Resources(pools, crews)


def _served_by(model: Model, name: str) -> list[tuple[Owner, str]]:
    system, key = model.system, f"system.crews.{name}"
    crew = system.crews[name]
    components = component_names(crew.of, system, f"{key}.of")
    own: dict[tuple[Owner, str], Task] = {
        (part, task): spec
        for part in components
        for task, spec in system.components[part].tasks.items()
    }
    jobs = {(None, job): spec for job, spec in system.jobs.items()}
    possible = {place: spec for place, spec in (own | jobs).items() if not _is_a_glance(spec)}
    if crew.tasks == ():
        raise StudyError("names no task", f"{key}.tasks")
    for task in sorted({*(crew.tasks or ())} - {task for _, task in possible}):
        known = {task for _, task in own | jobs}
        if task in known:
            cause = f"{task!r} is an inspection that takes no time, so it needs no crew"
        else:
            cause = unknown(task, known, "no task of its components")
        raise StudyError(cause, f"{key}.tasks")
    return [
        (owner, task)
        for owner, task in possible
        if (crew.tasks is None or task in crew.tasks)
        and (owner is not None or not members_of(model, task).isdisjoint(components))
    ]


def _is_a_glance(task: Task) -> bool:
    is_a_look = task.effect.inspect is not None and is_instant(task.time)
    return is_a_look and not getattr(task, "takes_longest", False)


def members_of(model: Model, job: str) -> set[str]:
    directives = (directive for directive in model.directives if directive.job == job)
    return {name for d in directives for name, actions in d.actions.items() if job in actions}


def reorder_level(pool: Pool) -> Node:
    """By default, an order is placed as soon as it fits under the opening stock."""
    if pool.reorder_level is not None:
        return pool.reorder_level.node
    return call("max", minus(pool.stock.node, pool.order_quantity.node), Constant(-1))


def most_open_orders(system: System, pool: Pool) -> Node:
    """An order is placed only while those on their way cover less than the level and all claims."""
    units = total([system.components[c].count.node for c in component_names(pool.of, system, "")])
    uncovered = call("+", reorder_level(pool), units)
    orders = call("/", uncovered, call("max", pool.order_quantity.node, Constant(1)))
    return call("+", call("floor", orders), Constant(1))


def check_resources(model: Model, resources: Resources) -> None:
    system = model.system
    for owner, name, task in system.all_tasks():
        key = f"system.jobs.{name}" if owner is None else f"system.components.{owner}.tasks.{name}"
        if task.priority is not None and not _may_have_crew(model, resources, owner, name):
            raise StudyError("no crew does this task; see system.crews", f"{key}.priority")
        if task.in_place is None:
            continue
        if task.effect.chosen not in ("replace", "perfect"):
            raise StudyError("only a task that replaces needs a spare", f"{key}.in_place")
        if not _may_have_pool(model, resources, owner, name):
            raise StudyError("no pool holds spares for this task", f"{key}.in_place")
    in_jobs = {
        name for directive in model.directives if directive.job for name in directive.actions
    }
    crewed = {owner for owner, _ in resources.crews} | (in_jobs if system.crews else set())
    supplied = resources.pools.keys() | (in_jobs if system.spares else set())
    for name, component in system.components.items():
        for price, served, cause in (
            (component.spare_wait_cost, supplied, "no pool under system.spares is for"),
            (component.crew_wait_cost, crewed, "no crew under system.crews works on"),
        ):
            if price is not None and name not in served:
                raise StudyError(f"{cause} {name!r}, so it never waits", price.key)
    if system.spares and model.simulation.cycle:
        cause = "no cycle ever ends: a replacement leaves a spare on order; give a horizon"
        raise StudyError(cause, "system.spares")
    if system.crews and system.mission and system.mission.recovery.work == "in_turn":
        cause = "the recovery period does its work in turn already; use one or the other"
        raise StudyError(cause, "system.crews")


def idle_resources(model: Model, resources: Resources) -> Iterator[str]:
    """Warnings. Under another policy, a job might use them."""
    system = model.system
    for name in sorted(system.crews.keys() - {*resources.crews.values()}):
        yield f"the crew {name!r} has nothing to do: its components have no task that needs one"
    replaced = set()
    for owner, name, task in system.all_tasks():
        if task.effect.chosen in ("replace", "perfect"):
            replaced |= members_of(model, name) if owner is None else {owner}
    for name in sorted(system.spares.keys() - {resources.pools.get(part) for part in replaced}):
        yield f"the pool {name!r} is never drawn on: no task replaces one of its components"


def _may_have_crew(model: Model, resources: Resources, owner: Owner, task: str) -> bool:
    """A job that this policy never starts has no members to go by."""
    is_idle_job = owner is None and not members_of(model, task)
    return (owner, task) in resources.crews or (is_idle_job and bool(model.system.crews))


def _may_have_pool(model: Model, resources: Resources, owner: Owner, task: str) -> bool:
    components = members_of(model, task) if owner is None else {owner}
    return not components.isdisjoint(resources.pools) if components else bool(resources.pools)


def resource_requirements(system: System) -> Iterator[Requirement]:
    for name, pool in system.spares.items():
        key = f"system.spares.{name}"
        # What the first claim orders. The engine stops a history in which more pile up later.
        shortfall = minus(reorder_level(pool), pool.stock.node)
        orders = call("/", shortfall, call("max", pool.order_quantity.node, Constant(1)))
        yield Requirement(call("<", orders, Constant(limits.OPEN_ORDERS)), key, TOO_MANY_ORDERS)
        for number in (pool.stock, pool.order_quantity):
            within = call("<=", number.node, Constant(limits.STOCK))
            yield Requirement(within, number.key, f"is more than the limit of {limits.STOCK:,}")
