"""Fitting a policy family to a system: its variables get names, and bounds from the lives."""

import re
import statistics
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace

from overhaul.model.directives import UNIT_EVENTS, RulePart, directive_of, has_tasks
from overhaul.model.laws import bound_law, mean_of
from overhaul.space import Point, Variable
from overhaul.study.expressions import Constant, Name, Node, substitute
from overhaul.study.grammar import parse
from overhaul.study.policy import Policy, Rule
from overhaul.study.quantities import Quantity
from overhaul.study.scope import Scope, at_key
from overhaul.study.section import names_under, rewrite
from overhaul.study.system import System

MOST_WITH_OWN_VARIABLES = 8  # beyond this many components, a search over each one's is hopeless


@dataclass(frozen=True)
class FittedPolicy:
    rules: dict[str, Rule]
    variables: dict[str, Variable]
    origins: dict[str, str]
    """The family's own name for each variable."""
    constraints: list[Node]


def fit_policy(
    policy: Policy, system: System, scope: Scope, centre: Point, shared: Collection[str]
) -> FittedPolicy:
    """Names in `scope` are the study's own and stay so; those in `shared` are not split up.

    `centre` gives values to the study's variables, for lives that depend on them.
    """
    policy = _without_impossible_options(policy, system)
    open_names = [name for name in policy.variables if name not in scope.names]
    with at_key("policy.subject_to"):
        constraints = [parse(text) for text in policy.subject_to]
    if not open_names:
        return FittedPolicy(dict(policy.rules), {}, {}, constraints)
    targets = {
        name: tuple(directive_of(name, rule, system, policy.family).actions)
        for name, rule in policy.rules.items()
        if set(open_names) & names_under(rule)
    }
    covered = sorted({component for names in targets.values() for component in names})
    lives = {name: _mean_life(system, name, scope, centre) for name in covered}
    splits = policy.per_component and 1 < len(covered) <= MOST_WITH_OWN_VARIABLES
    own = [name for name in open_names if splits and name not in shared]
    suffixes = _suffixes(covered)
    renamings = {part: {name: f"{name}_{suffixes[part]}" for name in own} for part in covered}

    variables, origins = {}, {}
    for name in open_names if covered else ():
        copies = {renamings[part][name]: [lives[part]] for part in covered if name in own}
        for copy, mean_lives in (copies or {name: list(lives.values())}).items():
            if copy not in scope.names:
                variables[copy] = _variable(policy, name, copy, mean_lives, scope)
                origins[copy] = name

    copied = {name: targets[name] for name in targets if set(own) & names_under(policy.rules[name])}
    labels = {name: [f"{name}_{suffixes[part]}" for part in copied[name]] for name in copied}
    rules = {}
    for name, rule in policy.rules.items():
        rule = rule.following(labels)
        if name not in copied:
            rules[name] = rule
        for part in copied.get(name, ()):
            rules[f"{name}_{suffixes[part]}"] = _for_component(rule, part, renamings[part])
    renamed = (_renamed(node, each) for node in constraints for each in renamings.values())
    return FittedPolicy(rules, variables, origins, list(dict.fromkeys(renamed)))


def _without_impossible_options(policy: Policy, system: System) -> Policy:
    """An optional rule whose task nobody has drops out, with the variables that only it used."""
    optional = policy.rules.keys() & policy.optional  # a study may have deleted one
    gone = {name for name in optional if not has_tasks(policy.rules[name], system)}
    if not gone:
        return policy
    rules = {name: rule for name, rule in policy.rules.items() if name not in gone}
    idle = set().union(*(names_under(policy.rules[name]) for name in gone))
    idle = idle.difference(*map(names_under, rules.values()))
    variables = {name: spec for name, spec in policy.variables.items() if name not in idle}
    return policy.model_copy(update={"rules": rules, "variables": variables})


def _mean_life(system: System, component: str, scope: Scope, centre: Point) -> float:
    key = f"system.components.{component}.life"
    return mean_of(bound_law(system.components[component].life, key, scope, centre), centre)


def _suffixes(components: Iterable[str]) -> dict[str, str]:
    suffixes: dict[str, str] = {}
    taken = set()
    for component in components:
        suffix = re.sub(r"\W", "_", component)
        while suffix in taken:
            suffix += "_"
        suffixes[component] = suffix
        taken.add(suffix)
    return suffixes


def _variable(policy: Policy, name: str, copy: str, lives: list[float], scope: Scope) -> Variable:
    # Two digits, so that the bounds read well.
    scales = {
        word: Constant(float(f"{life:.2g}"))
        for word, life in (
            ("mean_life", statistics.geometric_mean([max(life, 1e-300) for life in lives])),
            ("shortest_life", min(lives)),
            ("longest_life", max(lives)),
        )
    }

    def bound_of(quantity: Quantity, key: str) -> float:
        node = substitute(quantity.node, lambda word: scales.get(word, Name(word)))
        return float(f"{scope.constant(replace(quantity, node=node), key):.12g}")

    return policy.variables[name].variable(copy, f"policy.variables.{name}", bound_of)


def _for_component(rule: Rule, component: str, renaming: Mapping[str, str]) -> Rule:
    rule = rewrite(rule, lambda q, _: replace(q, node=_renamed(q.node, renaming)), "")
    if isinstance(rule, RulePart):  # its trigger may now be the component's own
        rule = rule.model_copy(update={"whole": f"{rule.whole}_{component}"})
    if rule.to is None:
        return rule.model_copy(update={"of": (component,)})
    has_sources = rule.when.chosen in UNIT_EVENTS
    return rule.model_copy(update={"to": (component,), "of": rule.of if has_sources else None})


def _renamed(node: Node, renaming: Mapping[str, str]) -> Node:
    return substitute(node, lambda name: Name(renaming.get(name, name)))
