"""Rules with their defaults filled in: whose events, which components, which task."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from itertools import chain

from overhaul.errors import StudyError, unknown
from overhaul.study.expressions import to_text
from overhaul.study.laws import is_instant
from overhaul.study.logistics import Pool
from overhaul.study.policy import Rule
from overhaul.study.quantities import Quantity
from overhaul.study.system import Copula, Standby, System

NOTHING = "nothing"
FAILURES = ("failure", "system_failure")
ALARMS = ("age", "hazard", "reliability", "intervals", "warning")
DEADLINE = "since_failure"
UNIT_EVENTS = (*FAILURES, *ALARMS, DEADLINE, "found_working")


class RulePart(Rule):
    """A rule for some of its components, with their own parameters written in."""

    whole: str
    """Parts that differ in the guard alone have this name in common, and act as one rule."""


@dataclass(frozen=True)
class Directive:
    name: str
    rule: Rule
    sources: tuple[str, ...]
    """The components whose own events trigger it; none for the calendar and for other rules."""
    actions: dict[str, tuple[str, str | None]]
    """For each target component, what it gets if the guard holds, and what otherwise."""
    job: str | None
    guards: Mapping[str, Quantity | None] = field(default_factory=dict)
    """By component, in place of the rule's own, where it is made of parts."""

    @property
    def trigger(self) -> str:
        return self.rule.when.chosen

    @property
    def acts_on_source(self) -> bool:
        return bool(self.sources) and self.rule.to is None

    @property
    def spares_source(self) -> bool:
        """A failure's opportunity is for the others: the failed unit needs its own repair."""
        return self.trigger in FAILURES and self.rule.to is not None and self.job is None


def component_names(listed: Sequence[str], system: System, key: str) -> tuple[str, ...]:
    if list(listed) == ["all"] and "all" not in system.components:
        return tuple(sorted(system.components))
    if not listed:
        raise StudyError("names no component", key)
    for name in listed:
        if name not in system.components:
            raise StudyError(unknown(name, system.components, "not a component"), key)
    return tuple(dict.fromkeys(listed))


def group_of_each(
    groups: Mapping[str, Standby | Copula | Pool], system: System, section: str, relation: str
) -> dict[str, str]:
    """The name of each member's group in this section of the system. None may be in two."""
    found: dict[str, str] = {}
    for name, group in groups.items():
        key = f"system.{section}.{name}.of"
        for member in component_names(group.of, system, key):
            if found.setdefault(member, name) != name:
                raise StudyError(f"{member!r} {relation} {found[member]!r} too", key)
    return found


def directive_of(name: str, rule: Rule, system: System, family: str | None) -> Directive:
    key = f"policy.rules.{name}"
    follows_units = rule.when.chosen in UNIT_EVENTS
    if rule.of is not None and rule.to is not None and not follows_units:
        raise StudyError(f"{rule.when.chosen!r} is no component's event: give 'of' or 'to'", key)
    if rule.otherwise is not None and rule.guard is None:
        raise StudyError("needs an 'if'", f"{key}.else")
    _check_tasks_exist(rule, system, key, family)
    place, listed = ("to", rule.to) if rule.to is not None else ("of", rule.of)
    candidates = component_names(("all",) if listed is None else listed, system, f"{key}.{place}")
    if listed is None:
        candidates = tuple(system.components)
    actions: dict[str, tuple[str, str | None]] = {}
    for component in sorted(candidates):
        action = _first_possible(rule.do, component, system)
        otherwise = _first_possible(rule.otherwise or (), component, system)
        if action is not None and (otherwise is not None or rule.otherwise is None):
            actions[component] = action, otherwise
        elif listed is not None and component in listed:
            wanted = rule.do if action is None else rule.otherwise or ()
            raise StudyError(f"{component!r} has no task {_either(wanted)}", key)
    if not actions:
        both = f"{_either(rule.do)} and {_either(rule.otherwise or ())}"
        raise StudyError(f"none of its components has both the tasks {both}", key)
    sources: tuple[str, ...] = tuple(actions) if follows_units else ()
    if follows_units and rule.to is not None and rule.of is not None:
        sources = tuple(sorted(component_names(rule.of, system, f"{key}.of")))
    elif rule.to is not None and rule.when.chosen in FAILURES:
        sources = tuple(sorted(system.components))
    jobs = {action for pair in actions.values() for action in pair if action in system.jobs}
    if len(jobs) > 1:
        raise StudyError("can start one joint job only; write a rule for each", key)
    return Directive(name, rule, sources, actions, next(iter(jobs), None))


def rejoined(directives: Sequence[Directive]) -> Sequence[Directive]:
    """With the parts of each rule as one, so that it fires once and chooses for all at once."""
    wholes = {d.name: [d.rule.whole] for d in directives if isinstance(d.rule, RulePart)}
    if not wholes:
        return directives
    parts = defaultdict(list)
    for directive in directives:
        parts[wholes.get(directive.name, [directive.name])[0]].append(directive)
    return [
        Directive(
            name,
            some[0].rule.following(wholes),
            tuple(sorted({source for part in some for source in part.sources})),
            dict(sorted(pair for part in some for pair in part.actions.items())),
            next((part.job for part in some if part.job), None),
            {component: part.rule.guard for part in some for component in part.actions},
        )
        for name, some in sorted(parts.items())
    ]


def _anyone_has(wanted: Sequence[str], rule: Rule, system: System) -> bool:
    """The rule's own components are tried first, since a large system may have a rule for each."""
    named = (name for name in rule.to or rule.of or () if name in system.components)
    candidates = chain(named, system.components)
    return any(_first_possible(wanted, name, system) is not None for name in candidates)


def has_tasks(rule: Rule, system: System) -> bool:
    return all(_anyone_has(wanted, rule, system) for wanted in (rule.do, rule.otherwise) if wanted)


def _check_tasks_exist(rule: Rule, system: System, key: str, family: str | None) -> None:
    for place, wanted in (("do", rule.do), ("else", rule.otherwise)):
        if wanted is None or _anyone_has(wanted, rule, system):
            continue
        if family:
            cause = f"the family {family} needs a task {_either(wanted)}, which no component has"
            raise StudyError(cause, key)
        known = {NOTHING, *system.jobs}.union(*(part.tasks for part in system.components.values()))
        cause = unknown(wanted[0], known, "no component's task") if wanted else "names no task"
        raise StudyError(cause, f"{key}.{place}")


def _first_possible(wanted: Sequence[str], component: str, system: System) -> str | None:
    tasks = system.components[component].tasks
    return next((t for t in wanted if t in tasks or t in system.jobs or t == NOTHING), None)


def _either(tasks: Sequence[str]) -> str:
    return " or ".join(map(repr, tasks))


def check_together(directives: Sequence[Directive], system: System) -> list[str]:
    """Refuse rules that cannot all be obeyed, and return warnings on those that hinder another."""
    _refuse_circles({directive.name: directive for directive in directives})
    for directive in directives:
        _refuse_pointless(directive, system)
    return [*_clashes(directives, system), *_vanishing_intervals(directives, system)]


def _vanishing_intervals(directives: Sequence[Directive], system: System) -> Iterator[str]:
    """Kijima I never takes back age that it once left, so the unit closes in on any age limit."""
    for directive in directives:
        rule = directive.rule
        if directive.trigger not in ("age", "hazard") or rule.guard or not directive.acts_on_source:
            continue
        for component, (action, _) in directive.actions.items():
            task = system.components[component].tasks.get(action) or system.jobs[action]
            if task.effect.kijima_1 and not task.effect.kijima_1.is_constant(0):
                yield (
                    f"the tasks of rule {directive.name!r} pile up: under kijima_1 they come ever "
                    f"closer together unless {component!r} is renewed, until rounding ends them; "
                    "limit them with 'if: services < N'"
                )
                break


def _refuse_circles(directives: Mapping[str, Directive]) -> None:
    follows = {name: directive.rule.when.leaders for name, directive in directives.items()}
    for name, leaders in follows.items():
        for leader in leaders:
            if leader not in directives:
                cause = unknown(leader, directives, "not a rule")
                raise StudyError(cause, f"policy.rules.{name}.when.{directives[name].trigger}")
    try:
        TopologicalSorter(follows).prepare()
    except CycleError as error:
        circle = " -> ".join(error.args[1])
        raise StudyError(
            f"these trigger each other without end: {circle}", "policy.rules"
        ) from None


def _refuse_pointless(directive: Directive, system: System) -> None:
    key = f"policy.rules.{directive.name}"
    if directive.trigger not in FAILURES and {*directive.actions.values()} == {(NOTHING, None)}:
        raise StudyError("'nothing' leaves a failure unrepaired; here it would do nothing", key)
    only = directive.sources[0] if len(directive.sources) == 1 else None
    to_itself = directive.spares_source and directive.rule.of == directive.rule.to == (only,)
    is_whole = not isinstance(directive.rule, RulePart)
    if to_itself and only and is_whole and system.components[only].count.is_constant(1):
        raise StudyError("is for units other than the failed one; leave it out here", f"{key}.to")


def _clashes(directives: Sequence[Directive], system: System) -> Iterator[str]:
    seen: dict[tuple[str, str, str], tuple[str, str]] = {}
    for directive in directives:
        when = directive.rule.when
        interval = when.age or when.every
        if directive.rule.guard or directive.spares_source or when.offset:
            continue
        if directive.trigger in FAILURES:
            covered = [name for name in directive.actions if name in directive.sources]
        elif interval and (when.every or directive.acts_on_source):
            covered = list(directive.actions)
        else:
            continue
        for component in covered:
            action = directive.actions[component][0]
            task = system.task_of(component, action)
            if task and task.effect.inspect and (is_instant(task.time) or not interval):
                continue  # it keeps no other task from starting
            event = component, directive.trigger, to_text(interval.node) if interval else ""
            rival, rival_action = seen.setdefault(event, (directive.name, action))
            if rival_action == action:
                continue
            clash = (
                f"the rules {rival!r} and {directive.name!r} contradict each other: at the same "
                f"moment they give {component!r} {rival_action!r} and {action!r}"
            )
            if directive.trigger in FAILURES:
                raise StudyError(clash, "policy.rules")
            yield f"{clash}; {rival!r} goes first, by name"
            break
