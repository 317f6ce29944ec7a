"""What a model must satisfy before anything is simulated."""

from collections.abc import Iterable, Iterator
from difflib import get_close_matches

from overhaul import limits
from overhaul.errors import StudyError, unknown
from overhaul.model.controls import control_warnings
from overhaul.model.directives import NOTHING, check_together, component_names, group_of_each
from overhaul.model.findability import check_inspections
from overhaul.model.laws import error_requirements, law_requirements
from overhaul.model.logistics_counts import WAITS
from overhaul.model.mission_checks import check_mission, starting_age_checks
from overhaul.model.model import Model
from overhaul.model.money import check_money, money_requirements
from overhaul.model.resources import (
    check_resources,
    idle_resources,
    resource_requirements,
    resources_of,
)
from overhaul.model.schedules import schedule_requirements
from overhaul.model.state import counted_components, reads_state
from overhaul.model.structure import structure_checks
from overhaul.study.expressions import Constant, Node, call, total
from overhaul.study.laws import Error, Law, Life
from overhaul.study.policy import SCHEDULE
from overhaul.study.quantities import Quantity, Requirement
from overhaul.study.requests import CAUSES
from overhaul.study.system import System

_TAKEN_BY_MEASURES = ("failures", "downtime", "pile_ups", "cost", NOTHING, *CAUSES)
_TAKEN_IF_HIDDEN = ("found", "time_since_fault", "conditional_time_since_fault")


def check_names(system: System) -> None:
    if not system.components:
        raise StudyError("needs at least one component", "system.components")
    owners: dict[str, str] = {}
    for section in (
        "components",
        "jobs",
        "shocks",
        "standby",
        "copulas",
        "spares",
        "crews",
        "charges",
    ):
        for name in getattr(system, section):
            check_label(name, f"system.{section}")
            if owners.setdefault(name, section) != section:
                raise StudyError(f"{name!r} is taken under {owners[name]}", f"system.{section}")
    for name, component in system.components.items():
        key = f"system.components.{name}.tasks"
        taken: tuple[str, ...] = (
            *_TAKEN_BY_MEASURES,
            *(_TAKEN_IF_HIDDEN if component.hidden else ()),
        )
        taken += WAITS if system.spares or system.crews else ()
        for task in component.tasks:
            check_label(task, key)
            if task in taken or task in system.jobs:
                raise StudyError(f"{task!r} has another meaning; give the task another name", key)


def check_label(name: str, key: str) -> None:
    if not name.strip() or "." in name or "`" in name or not name.isprintable():
        raise StudyError(f"{name!r} cannot be a name: it must be visible text without . or `", key)


def check_model(model: Model) -> list[str]:
    """Refuse what is wrong at every point, and return warnings."""
    system = model.system
    _check_horizon(model)
    _check_dependence(system)
    check_mission(model)
    resources = resources_of(model)
    check_resources(model, resources)
    check_money(model)
    warnings = check_together(model.directives, system)
    warnings += check_inspections(model)
    warnings += idle_resources(model, resources)
    warnings += control_warnings(model)
    if left_out := _without_consequence(model):
        listed = ", ".join(left_out[:5]) + (", ..." if len(left_out) > 5 else "")
        warnings.append(f"not in system.structure, so never a cause of downtime: {listed}")
    return [*warnings, *_spares_in_series(model), *_unused_lookalikes(model)]


def _without_consequence(model: Model) -> list[str]:
    """Outside the structure, with no price on their downtime and no bearing on another's hazard."""
    parts = model.system.components
    factors = (part.hazard_factor.node for part in parts.values() if part.hazard_factor)
    priced = {name for name, part in parts.items() if not part.downtime_cost.is_constant(0)}
    matter = priced.union(model.in_structures, *map(counted_components, factors))
    return sorted(parts.keys() - matter)


def _spares_in_series(model: Model) -> Iterator[str]:
    system, top = model.system, model.structures[0]
    for name, standby in system.standby.items():
        members = component_names(standby.of, system, "")
        if top.needed == "all" and set(members) <= set(top.inputs):
            yield (
                f"system.structure needs every member of the standby group {name!r}, so its "
                f"spares prevent no outage; write atleast(k, {', '.join(members)}) there"
            )


def _unused_lookalikes(model: Model) -> Iterator[str]:
    """A misspelt `corrective` would silently leave the component failed."""
    used = {task for d in model.directives for pair in d.actions.values() for task in pair}
    for name, component in model.system.components.items():
        if "corrective" in component.tasks:
            continue
        for task in sorted(component.tasks.keys() - used):
            cause = unknown(task, ["corrective"], "a task that no rule starts")
            if get_close_matches(task.casefold(), ["corrective"], cutoff=0.8):
                raise StudyError(cause, f"system.components.{name}.tasks")
            if task != "preventive":
                yield f"{name!r} stays failed: it has no 'corrective', and no rule starts {task!r}"


def _check_horizon(model: Model) -> None:
    simulation, key = model.simulation, "simulation.horizon"
    if not simulation.cycle:
        if not (simulation.horizon or simulation.cycles or simulation.end_at_failure):
            raise StudyError("is missing; give the span to measure, or 'cycle'", key)
        return
    if not simulation.warm_up.is_constant(0):
        raise StudyError("has no meaning with 'horizon: cycle'", "simulation.warm_up")
    for directive in model.directives:
        when = directive.rule.when
        # Under a plain period the cycle ends as the rule fires, which is all that `final` asks.
        if when.final and (when.offset or when.times == ()):
            key = f"policy.rules.{directive.name}.when.final"
            raise StudyError("has no meaning with 'horizon: cycle'", key)
        if directive.trigger in ("times", "schedule"):
            cause = f"the listed times of rule {directive.name!r} never start again"
            raise StudyError(f"no cycle ever ends: {cause}", key)
    for name, shock in model.system.shocks.items():
        if not shock.interval.exponential:
            cause = f"the shock {name!r} remembers when it last struck"
            raise StudyError(f"no cycle ever ends: {cause}; only an exponential does not", key)


def _check_dependence(system: System) -> None:
    for name, shock in system.shocks.items():
        component_names(shock.fails, system, f"system.shocks.{name}.fails")
    group_of_each(system.standby, system, "standby", "is in the standby group")
    for component in system.components.values():
        if component.hazard_factor and component.life.fixed:
            raise StudyError("a fixed life has no hazard to scale", component.hazard_factor.key)


def point_checks(model: Model) -> Iterator[Quantity | Requirement]:
    """What has to hold at each point, in the order in which to try it."""
    system = model.system
    numbers = (quantity for quantity in model.quantities if quantity.domain != SCHEDULE)
    yield from (quantity for quantity in numbers if not reads_state(quantity.node))
    yield from schedule_requirements(model)
    for key, part in model.parts:
        if type(part) in (Law, Life):  # isinstance is slow on pydantic's models
            yield from law_requirements(part, key)
        elif type(part) is Error:
            yield from error_requirements(part, key)
    yield from resource_requirements(system)
    yield from money_requirements(model)
    for top in model.structures:
        yield from structure_checks(top, system.components)
    yield from starting_age_checks(system)

    def units(names: Iterable[str]) -> Node:
        return total([system.components[name].count.node for name in names])

    yield _at_most(units(system.components), limits.COMPONENTS, "system.components", "components")
    targets = total([units((*d.sources, *d.actions)) for d in model.directives])
    yield _at_most(targets, limits.RULE_TARGETS, "policy.rules", "pairs of rule and component")
    for standby in system.standby.values():
        enough = call("<=", standby.needed.node, units(component_names(standby.of, system, "")))
        yield Requirement(enough, standby.needed.key, "is more than the group has")
    yield from _event_limits(model)


def _event_limits(model: Model) -> Iterator[Requirement]:
    horizon, most = model.simulation.horizon, model.simulation.max_events
    for directive in model.directives:
        if horizon and (every := directive.rule.when.every):
            strikes = call("/", total([horizon.node, model.simulation.warm_up.node]), every.node)
            yield _at_most(strikes, most, every.key, "events in a history (simulation.max_events)")


def _at_most(amount: Node, limit: int, key: str, what: str) -> Requirement:
    complaint = f"more than the limit of {limit:,} {what}"
    return Requirement(call("<=", amount, Constant(limit)), key, complaint)
