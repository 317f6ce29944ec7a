"""A component's own parameters, written into its keys and into the rules that reach it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, replace

from overhaul import limits
from overhaul.errors import StudyError
from overhaul.model.directives import Directive, RulePart, directive_of, has_tasks
from overhaul.model.state import STATE_WORDS
from overhaul.study.expressions import Name, Node, names_in, substitute, to_text
from overhaul.study.policy import Policy, Rule
from overhaul.study.quantities import Quantity
from overhaul.study.scope import Scope, at_key, check_identifier, written_out
from overhaul.study.section import Tree, names_under, rewrite
from overhaul.study.system import System

Values = Mapping[str, Node]
Pairs = tuple[tuple[str, Node], ...]
_OF_THE_STUDY = "study's "


@dataclass(frozen=True)
class Usage:
    """The names of the components' parameters."""

    declared: Set[str] = frozenset()
    used: Set[str] = frozenset()
    """Those of which some component's own value is read."""
    defaulted: Set[str] = frozenset()
    """Those of which the study's value is read."""


def usage_warnings(usages: Sequence[Usage], defaults: Set[str]) -> Iterator[str]:
    """Over the study and its scenarios. `defaults` are the study's parameters."""
    used = set().union(*(usage.used for usage in usages))
    if idle := set().union(*(usage.declared for usage in usages)) - used:
        yield f"nothing uses the components' parameters {', '.join(sorted(idle))}"
    for name in sorted(used.intersection(defaults).difference(*(u.defaulted for u in usages))):
        yield f"parameters.{name} is no component's default: each that reads {name} has its own"


def with_own_parameters(
    system: System, policy: Policy, scope: Scope
) -> tuple[System, Policy, Usage]:
    """A rule becomes a part for each set of values."""
    given = {name: part.parameters for name, part in system.components.items() if part.parameters}
    if not given:
        return system, policy, Usage()
    components, own, used = dict(system.components), {}, set()
    for name, values in given.items():
        own[name] = _resolved(values, scope, f"system.components.{name}.parameters")
        part = components[name].model_copy(update={"parameters": {}})
        read = names_under(part).union(*({*names_in(x)} - {key} for key, x in values.items()))
        used |= read & values.keys()
        components[name] = _with_values(part, own[name], f"system.components.{name}")
    system = system.model_copy(update={"components": components})

    declared = set().union(*own.values())
    copies: dict[str, dict[str, Rule]] = {}
    for name, rule in policy.rules.items():
        # A family is chosen in order to search its variables.
        read = (names_under(rule) & declared) - policy.variables.keys()
        if read and (name not in policy.optional or has_tasks(rule, system)):
            directive = _directive(name, policy, system)
            alike = _alike(directive, read, own, scope)
            copies[name] = _copies(directive, alike)
            used.update(parameter for pairs in alike for parameter, _ in pairs)
    labels = {leader: list(each) for leader, each in copies.items()}
    rules = {
        label: copy.following(labels)
        for name, rule in policy.rules.items()
        for label, copy in copies.get(name, {name: rule}).items()
    }
    defaults = declared & scope.names
    defaulted = defaults & (names_under(system) | names_under(rules)) if defaults else defaults
    policy = policy.model_copy(update={"rules": rules})
    return system, policy, Usage(declared, used, defaulted)


def _resolved(values: Values, scope: Scope, key: str) -> Values:
    """In the study's names. A value may read the others; its own name there means the study's."""
    for name in values:
        check_identifier(name, key)
        if name in STATE_WORDS:
            raise StudyError(f"{name!r} is the unit's state; give the parameter another name", key)

    def of_the_study(name: str) -> Node:
        name = name.removeprefix(_OF_THE_STUDY)
        scope.meaning_of(name)
        return Name(name)

    def marked(name: str, node: Node) -> Node:
        with at_key(f"{key}.{name}"):
            return substitute(node, lambda x: Name(_OF_THE_STUDY + x if x == name else x))

    definitions = {name: marked(name, node) for name, node in values.items()}
    return written_out(definitions, key, of_the_study, limits.PARAMETER_TERMS)


def _directive(name: str, policy: Policy, system: System) -> Directive:
    """A rule that waits for an inspection follows only the components that are inspected."""
    rule = policy.rules[name]
    directive = directive_of(name, rule, system, policy.family)
    if not rule.when.found_working or rule.of not in (None, ("all",)):
        return directive
    seen = {
        component
        for leader in policy.rules.keys() & rule.when.found_working
        if has_tasks(policy.rules[leader], system)
        for component in directive_of(leader, policy.rules[leader], system, policy.family).actions
    }
    sources = tuple(component for component in directive.sources if component in seen)
    narrowed = rule.model_copy(update={"of": sources})
    return directive_of(name, narrowed, system, policy.family) if sources else directive


def _with_values(tree: Tree, values: Values, key: str) -> Tree:
    def written(old: Quantity, key: str) -> Quantity:
        if values.keys().isdisjoint(names_in(old.node)):
            return old
        with at_key(key):
            return replace(old, node=substitute(old.node, lambda x: values.get(x, Name(x))))

    return rewrite(tree, written, key)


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
    return alike


def _copies(directive: Directive, alike: Mapping[Pairs, list[str]]) -> dict[str, Rule]:
    key = f"policy.rules.{directive.name}"
    if len(alike) == 1:
        return {directive.name: _with_values(directive.rule, dict(*alike), key)}
    if not directive.acts_on_source and len(alike) * len(directive.sources) > limits.RULE_TARGETS:
        cause = f"more than the limit of {limits.RULE_TARGETS:,} pairs of rule and component"
        raise StudyError(f"{cause}, with a rule for each value", key)
    in_trigger = names_under(directive.rule.when)
    triggers = {pairs: tuple(pair for pair in pairs if pair[0] in in_trigger) for pairs in alike}
    if directive.job and len(differing := set(triggers.values())) > 1:
        listed = ", ".join(sorted({name for pairs in differing for name, _ in pairs}))
        raise StudyError(f"starts a joint job, so its components must agree on {listed}", key)
    copies: dict[str, Rule] = {}
    for pairs, names in alike.items():
        fields = vars(_with_values(directive.rule, dict(pairs), key))
        if directive.sources and not directive.acts_on_source:
            fields = fields | {"of": directive.sources, "to": tuple(names)}
        else:
            fields = fields | {"of": tuple(names), "to": None}
        whole = _label(directive.name, triggers[pairs])
        copies[_label(directive.name, pairs)] = RulePart.model_construct(**fields, whole=whole)
    return copies


def _label(rule: str, pairs: Pairs) -> str:
    settings = ", ".join(f"{name} = {to_text(node)}" for name, node in pairs)
    return f"{rule} ({settings})" if settings else rule
