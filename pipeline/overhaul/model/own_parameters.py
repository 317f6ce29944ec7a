"""A component's own parameters, written into its keys and into the rules that reach it."""

from collections import defaultdict
from collections.abc import Mapping, Set
from dataclasses import dataclass, replace

from overhaul.errors import StudyError
from overhaul.model.directives import Directive, directive_of, has_tasks
from overhaul.model.state import STATE_WORDS
from overhaul.study.expressions import Name, Node, substitute, to_text
from overhaul.study.policy import Policy, Rule
from overhaul.study.quantities import Quantity
from overhaul.study.scope import Scope, check_identifier
from overhaul.study.section import Tree, names_under, rewrite
from overhaul.study.system import System

Values = Mapping[str, Node]
Pairs = tuple[tuple[str, Node], ...]


@dataclass(frozen=True)
class Written:
    system: System
    policy: Policy
    warnings: list[str]


def with_own_parameters(system: System, policy: Policy, scope: Scope) -> Written:
    """A rule becomes one for each set of values, so the engine never sees the difference."""
    own = {name: part.parameters for name, part in system.components.items() if part.parameters}
    if not own:
        return Written(system, policy, [])
    components, used = dict(system.components), set()
    for name, values in own.items():
        _check(values, scope, f"system.components.{name}.parameters")
        part = components[name].model_copy(update={"parameters": {}})
        used |= names_under(part) & values.keys()
        components[name] = _with_values(part, values)
    system = system.model_copy(update={"components": components})

    declared = set().union(*own.values())
    copies: dict[str, dict[str, Rule]] = {}
    for name, rule in policy.rules.items():
        # A family is chosen in order to search its variables.
        read = (names_under(rule) & declared) - policy.variables.keys()
        if read and (name not in policy.optional or has_tasks(rule, system)):
            directive = directive_of(name, rule, system, policy.family)
            copies[name] = _copies(directive, _alike(directive, read, own, scope), system)
            used |= read
    rules = {
        label: copy.following({leader: list(each) for leader, each in copies.items()})
        for name, rule in policy.rules.items()
        for label, copy in copies.get(name, {name: rule}).items()
    }
    idle = ", ".join(sorted(declared - used))
    warnings = [f"nothing uses the components' parameters {idle}"] if idle else []
    return Written(system, policy.model_copy(update={"rules": rules}), warnings)


def _check(values: Values, scope: Scope, key: str) -> None:
    for name, node in values.items():
        check_identifier(name, key)
        if name in STATE_WORDS:
            raise StudyError(f"{name!r} is the unit's state; give the parameter another name", key)
        scope.bound(Quantity(node), f"{key}.{name}")


def _with_values(tree: Tree, values: Values) -> Tree:
    def meaning_of(name: str) -> Node:
        return values.get(name, Name(name))

    return rewrite(tree, lambda old, _: replace(old, node=substitute(old.node, meaning_of)), "")


def _alike(
    directive: Directive, read: Set[str], own: Mapping[str, Values], scope: Scope
) -> dict[Pairs, list[str]]:
    """The components that a rule reaches, by their values of the parameters that it reads."""
    key = f"policy.rules.{directive.name}"
    unclear = sorted(names_under(directive.rule.when) & read)
    if unclear and directive.sources and not directive.acts_on_source:
        cause = f"{unclear[0]!r} could be that of a component in 'of' or of one in 'to'"
        raise StudyError(f"{cause}; use a parameter of the study", f"{key}.when")
    alike: dict[Pairs, list[str]] = defaultdict(list)
    for component in directive.actions:
        values = {name: x for name, x in own.get(component, {}).items() if name in read}
        if missing := sorted(read - values.keys() - scope.names):
            raise StudyError(
                f"{component!r} has no parameter {missing[0]!r}; give it one, or give the study "
                "one as a default, or leave the component out of the rule",
                key,
            )
        alike[tuple(sorted(values.items()))].append(component)
    if directive.job and len(alike) > 1:
        cause = f"starts a joint job, so its components must agree on {', '.join(sorted(read))}"
        raise StudyError(cause, key)
    return alike


def _copies(
    directive: Directive, alike: Mapping[Pairs, list[str]], system: System
) -> dict[str, Rule]:
    if len(alike) == 1:
        return {directive.name: _with_values(directive.rule, dict(*alike))}
    copies = {}
    for pairs, names in alike.items():
        lists = {"of": tuple(names), "to": None}
        if directive.sources and not directive.acts_on_source:
            lists = {"of": directive.sources, "to": tuple(names)}
            is_alone = len(names) == 1 and system.components[names[0]].count.is_constant(1)
            if directive.spares_source and is_alone and directive.sources == tuple(names):
                continue  # its own failure is no opportunity for it
        settings = ", ".join(f"{name} = {to_text(node)}" for name, node in pairs)
        label = f"{directive.name} ({settings})" if settings else directive.name
        copies[label] = _with_values(directive.rule, dict(pairs)).model_copy(update=lists)
    return copies
