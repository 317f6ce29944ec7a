"""A study's expressions for a reader, and for the page's script."""

from dataclasses import dataclass
from typing import Any

from markupsafe import Markup

from overhaul.problem.goal import Goal
from overhaul.problem.measures import MAIN
from overhaul.problem.relations import larger_and_smaller
from overhaul.problem.statistics import with_statistics_replaced
from overhaul.report.figures import duration, rough
from overhaul.space import Point
from overhaul.study.expressions import Call, Constant, Name, Node, names_in, substitute, to_text

_RELATIONS = {
    "<": "is below",
    "<=": "is at most",
    ">": "is above",
    ">=": "is at least",
    "==": "is",
    "!=": "is not",
}
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}
_READINGS = {
    "age": "{} age",
    "repairs": "{} number of repairs since new",
    "services": "{} number of services since new",
    "stock": "{} stock",
    "free": "{} number of free crews",
    "time": "the time",
    "cycle_time": "the time since everything was last new",
}
_STATES = ("failed", "working", "down")


@dataclass(frozen=True)
class Limit:
    """A constraint on measures, with what is simulated on the left."""

    text: str
    """As the study has it, and as verdicts are named."""
    left: Node
    relation: str
    right: Node
    target: str
    """The name of its margin."""

    @property
    def wording(self) -> str:
        relation = {">=": "≥", "<=": "≤"}.get(self.relation, self.relation)
        return f"{readable(self.left)} {relation}\u00a0{readable(self.right)}"

    @property
    def sides(self) -> tuple[Node, Node]:
        """The one that is to be the larger, and the other."""
        return larger_and_smaller(Call(self.relation, (self.left, self.right)))


def limits_of(goal: Goal) -> list[Limit]:
    limits = []
    for constraint, condition in zip(goal.constraints, goal.problem.conditions, strict=True):
        left, right = (in_measures(goal, side) for side in condition.arguments)
        relation = condition.function
        if goal.measures.keys().isdisjoint(names_in(left)):
            left, right, relation = right, left, _MIRRORED[relation]
        limits.append(Limit(constraint.text, left, relation, right, constraint.margin.name))
    return limits


def in_measures(goal: Goal, node: Node) -> Node:
    """With the parameters written out, so that only measures and variables are named."""
    variants, drawn = goal.problem.variants, goal.problem.study.objective.per_history or {}

    def meaning_of(name: str) -> Node:
        scenario, _, plain = name.rpartition(".")
        variant = variants.get(scenario or MAIN)
        if (
            name in goal.measures
            or name in drawn
            or not variant
            or plain not in variant.scope.names
        ):
            return Name(name)
        return variant.scope.meaning_of(plain)

    return substitute(with_statistics_replaced(node, lambda x: Name(to_text(x))), meaning_of)


def readable(node: Node) -> str:
    if isinstance(node, Constant) and not isinstance(node.value, str):
        return rough(node.value, 10)
    return to_text(node).replace("+ (-", "- (").replace("@", "")


def at_point(node: Node, point: Point) -> Node:
    """A condition loses the parts that the point decides."""
    node = substitute(node, lambda name: Constant(point[name]) if name in point else Name(name))
    match node:  # no reading of the state is below zero
        case Call("<" | ">=" as relation, (Name(), Constant(0))):
            return Constant(int(relation == ">="))
    if not (isinstance(node, Call) and node.function in ("and", "or")):
        return node
    parts, decisive = [at_point(part, point) for part in node.arguments], node.function == "or"
    if any(isinstance(part, Constant) and bool(part.value) == decisive for part in parts):
        return Constant(int(decisive))
    parts = [part for part in parts if not isinstance(part, Constant)] or [Constant(1 - decisive)]
    return Call(node.function, tuple(parts)) if len(parts) > 1 else parts[0]


def in_words(guard: Node, unit: str, is_chosen: bool, is_inner: bool = False) -> Markup:
    """A rule's guard. What has no plain wording stays a formula."""
    match guard:
        case Call("and" | "or", parts):
            words = (in_words(part, unit, is_chosen, True) for part in parts)
            joined = Markup(f" {guard.function} ").join(words)
            return Markup("({})").format(joined) if is_inner else joined
        case Call("not", (Name(name),)) if name.rpartition(".")[2].lstrip("@") in _STATES:
            return Markup("{} is not {}").format(*_state(name))
        case Name(name) if name.rpartition(".")[2].lstrip("@") in _STATES:
            return Markup("{} is {}").format(*_state(name))
        case Call("<", (Name("@repairs" | "@services" as name), Constant(1))):
            none = Markup("<b>no</b>") if is_chosen else "no"
            return Markup("it has had {} {} since new").format(none, name[1:-1])
        case Call("<", (Name("@repairs" | "@services" as name), Constant(value))):
            count = Markup("<b>{}</b>" if is_chosen else "{}").format(rough(float(value), 6))
            return Markup("it has had fewer than {} {} since new").format(count, name[1:])
        case Call(relation, (Name(name), Constant(value))) if relation in _RELATIONS:
            is_time = name.endswith(("age", "time"))
            number = duration(float(value), unit if is_time else "")
            wording = Markup("{} {} <b>{}</b>" if is_chosen else "{} {} {}")
            return wording.format(_reading(name), _RELATIONS[relation], number)
    return Markup("<code>{}</code>").format(readable(guard))


def _state(name: str) -> tuple[str, str]:
    owner, _, state = name.removeprefix("@").rpartition(".")
    return {"": "it", "system": "some unit"}.get(owner, owner), state


def _reading(name: str) -> str:
    owner, _, what = name.removeprefix("@").rpartition(".")
    if what in _STATES:
        return f"the number of {'' if owner in ('', 'system') else f'{owner} '}units {what}"
    return _READINGS.get(what, what).format(f"{owner}’s" if owner else "its")


def as_data(node: Node) -> list[Any]:
    """For scripts/predict.js. A number is text, since JSON has no infinity."""
    if isinstance(node, Name):
        return ["name", node.name]
    if isinstance(node, Call):
        return [node.function, *map(as_data, node.arguments)]
    if isinstance(node.value, str):
        return ["text", node.value]
    return ["number", repr(float(node.value)).replace("inf", "Infinity")]
