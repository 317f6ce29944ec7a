"""Whether inspections make sense, and whether anything can find each hidden failure."""

import math
from collections.abc import Iterator, Mapping

from overhaul.errors import StudyError
from overhaul.model.directives import DEADLINE, Directive, component_names
from overhaul.model.model import Model
from overhaul.study.expressions import Call, Constant, Name, Node, substitute
from overhaul.study.system import Effect, System

_OF_KNOWN_FAILURES = ("failure", DEADLINE)


def check_inspections(model: Model) -> list[str]:
    """Refuse what has no meaning. A failure that stays hidden only gets a warning, as a baseline
    without maintenance is a fair thing to ask for."""
    system = model.system
    _check_tasks(system)
    inspected = {directive.name: _inspected(directive, system) for directive in model.directives}
    for directive in model.directives:
        _check_rule(directive, inspected)
    warnings = list(_idle_inspections(model, inspected))
    if lost := sorted(system.components.keys() - _noticed(model)):
        listed = ", ".join(map(repr, lost[:5])) + (", ..." if len(lost) > 5 else "")
        warnings.append(
            f"no rule can ever find a hidden failure of {listed}, so it stays failed for good; "
            "start a task with 'effect: inspect' on it (a guard does not see hidden failures)"
        )
    return warnings


def _check_tasks(system: System) -> None:
    for name, component in system.components.items():
        if (task := component.tasks.get("corrective")) and task.effect.inspect:
            key = f"system.components.{name}.tasks.corrective.effect"
            raise StudyError("cannot be 'inspect': it starts once a failure is known", key)
    for name, job in system.jobs.items():
        if job.effect.inspect and (job.takes_longest or not job.share.is_constant(0)):
            cause = "an inspection has its own time and cost, without 'longest' or 'share'"
            raise StudyError(cause, f"system.jobs.{name}")


def _inspected(directive: Directive, system: System) -> set[str]:
    return {
        component
        for component, actions in directive.actions.items()
        for action in actions
        if (task := system.task_of(component, action)) and task.effect.inspect
    }


def _check_rule(directive: Directive, inspected: Mapping[str, set[str]]) -> None:
    key = f"policy.rules.{directive.name}"
    if inspected[directive.name] and directive.rule.interrupt:
        raise StudyError("an inspection cannot interrupt a task", f"{key}.interrupt")
    after_finding = directive.trigger in _OF_KNOWN_FAILURES and directive.acts_on_source
    if inspected[directive.name] and after_finding:
        raise StudyError("inspects a unit that is known to have failed; name others in 'to'", key)
    if directive.trigger != "found_working":
        return
    leaders = directive.rule.when.leaders
    for leader in leaders:
        if not inspected[leader]:
            cause = f"the rule {leader!r} starts no inspection"
            raise StudyError(cause, f"{key}.when.found_working")
    seen = set().union(*(inspected[leader] for leader in leaders))
    unseen = [name for name in directive.sources if name not in seen]
    if named := [
        n for n in unseen if n in (directive.rule.of or ()) or seen.isdisjoint(directive.sources)
    ]:
        raise StudyError(f"{named[0]!r} is not inspected by {', '.join(map(repr, leaders))}", key)


def _idle_inspections(model: Model, inspected: Mapping[str, set[str]]) -> Iterator[str]:
    followed = {leader for d in model.directives for leader in d.rule.when.leaders}
    for name, components in inspected.items():
        hides = any(model.system.components[component].hidden for component in components)
        if components and not hides and name not in followed:
            yield f"rule {name!r} can find nothing: none of its components has 'hidden: true'"


def _noticed(model: Model) -> set[str]:
    """The components whose failures show, or can be found. One finding may lead to the next."""
    system = model.system
    noticed = {name for name, component in system.components.items() if not component.hidden}
    for standby in system.standby.values():
        noticed.update(component_names(standby.of, system, ""))
    firing: set[str] = set()
    while len(noticed) < len(system.components):
        before = len(noticed), len(firing)
        for directive in model.directives:
            if sources := _live_sources(directive, model, noticed, firing):
                firing.add(directive.name)
                reached = sources if directive.acts_on_source else directive.actions
                noticed.update([name for name in reached if _finds(directive, name, system)])
        if before == (len(noticed), len(firing)):
            break
    return noticed


def _live_sources(
    directive: Directive, model: Model, noticed: set[str], firing: set[str]
) -> set[str]:
    """The components whose events can fire the rule, or its targets for the calendar."""
    when, sources = directive.rule.when, set(directive.sources or directive.actions)
    if directive.trigger in _OF_KNOWN_FAILURES:
        return sources & noticed
    if directive.trigger == "system_failure":
        return sources.intersection(model.in_structures)
    interval = when.every or when.age or when.hazard or when.cycle_time
    digits = when.schedule.node if when.schedule else None
    is_never = (
        when.times == ()
        or (interval is not None and interval.is_constant(math.inf))
        or (isinstance(digits, Constant) and "1" not in str(digits.value))
        or (when.leaders and firing.isdisjoint(when.leaders))
    )
    return set() if is_never and not when.final else sources


def _finds(directive: Directive, component: str, system: System) -> bool:
    seems = {"@failed": 0, "@working": 1}
    if system.components[component].count.is_constant(1):
        seems |= {f"@{component}.failed": 0, f"@{component}.down": 0, f"@{component}.working": 1}
    guard = directive.rule.guard.node if directive.rule.guard else Constant(1)
    holds = _truth(substitute(guard, lambda n: Constant(seems[n]) if n in seems else Name(n)))
    for action, needs in zip(directive.actions[component], (True, False), strict=True):
        task = system.task_of(component, action)
        if task and holds in (needs, None) and not _is_blind(task.effect):
            return True
    return False


def _is_blind(effect: Effect) -> bool:
    return bool(effect.none or (effect.inspect and effect.inspect.is_constant(0)))


def _truth(node: Node) -> bool | None:
    """None where it depends on the state."""
    if isinstance(node, Constant):
        return bool(node.value)
    if isinstance(node, Call) and node.function in ("and", "or"):
        decisive, parts = node.function == "or", {_truth(part) for part in node.arguments}
        return decisive if decisive in parts else (None if None in parts else not decisive)
    return None
