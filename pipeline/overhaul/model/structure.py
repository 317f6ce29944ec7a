"""When the system works, as a tree of k-out-of-n gates over the components."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

from overhaul.errors import StudyError, unknown
from overhaul.model.patterns import is_pattern, matches
from overhaul.study.expressions import Call, Constant, Node, call, to_text, total
from overhaul.study.grammar import KEYWORDS, parse
from overhaul.study.quantities import Quantity, Requirement
from overhaul.study.scope import Scope, at_key
from overhaul.study.structure import Structure
from overhaul.study.system import Component, System

_IN_K = ("min", "max", "floor", "ceil")
_SEPARATOR = re.compile(r"(`[^`]*`|[(),]|(?<!\S)(?:and|or|AND|OR)(?![^\s(]))")


@dataclass(frozen=True)
class Gate:
    """Works while `needed` of its inputs do. A component's name stands for all its copies."""

    needed: Quantity | Literal["all", "any"]
    inputs: tuple["Gate | str", ...]

    def gates(self) -> Iterator["Gate"]:
        yield self
        for part in self.inputs:
            if isinstance(part, Gate):
                yield from part.gates()

    def components(self) -> set[str]:
        return {part for gate in self.gates() for part in gate.inputs if isinstance(part, str)}

    def text(self) -> str:
        """The same for any order of the inputs."""
        needed = self.needed if isinstance(self.needed, str) else to_text(self.needed.node)
        inputs = sorted(f"`{p}`" if isinstance(p, str) else p.text() for p in self.inputs)
        return f"atleast({needed}, {', '.join(inputs)})"


def read_structure(structure: Structure | None, system: System, scope: Scope, key: str) -> Gate:
    components = system.components
    if structure is None:
        return Gate("all", tuple(components))
    if structure.cut_sets is not None:
        return _from_cut_sets(structure.cut_sets, components, key)
    with at_key(key):
        text = _with_odd_names_quoted(structure.works or "", components)
        top = parse(text, ("atleast", *_IN_K))
        return _gate(top if isinstance(top, Call) else call("and", top), components, scope, key)


def structure_checks(
    top: Gate, components: Mapping[str, Component]
) -> Iterator[Quantity | Requirement]:
    for gate in top.gates():
        if isinstance(gate.needed, Quantity):
            sizes = [
                components[p].count.node if p in components else Constant(1) for p in _names(gate)
            ]
            k, n = gate.needed.node, total(sizes)
            if all(isinstance(size, Constant) for size in sizes):
                n = Constant(Quantity(n).at({}))
            yield gate.needed
            complaint = f"atleast({to_text(k)}, ...) asks for more than its {to_text(n)} members"
            yield Requirement(call("<=", k, n), gate.needed.key, complaint)


def _names(gate: Gate) -> list[str]:
    return [part if isinstance(part, str) else "" for part in gate.inputs]


def _from_cut_sets(
    cut_sets: tuple[tuple[str, ...], ...], components: Mapping[str, Component], key: str
) -> Gate:
    if not cut_sets or not all(cut_sets):
        raise StudyError("needs at least one cut set, and none empty", f"{key}.cut_sets")
    gates = []
    for index, cut_set in enumerate(cut_sets):
        if any(is_pattern(name, components) for name in cut_set):
            cut_set = matches(cut_set, components, f"{key}.cut_sets.{index}")
        gates.append(Gate("any", cut_set))
        for name in cut_set:
            if name not in components:
                cause = unknown(name, components, "not a component")
                raise StudyError(cause, f"{key}.cut_sets.{index}")
    return Gate("all", tuple(gates))


def _with_odd_names_quoted(text: str, components: Mapping[str, Component]) -> str:
    """Names such as `feed-pump`, `P 101` and `pump_*` need no quotes here."""
    odd = [
        name
        for name in components
        if not name.isdecimal() and (not name.isidentifier() or name in KEYWORDS)
    ]
    if not odd and "*" not in text:
        return text
    known, pieces = set(odd), _SEPARATOR.split(text)
    in_k = [False]  # for each open bracket: whether this is the k of an atleast, where * multiplies
    for index in range(0, len(pieces), 2):
        word, after = pieces[index].strip(), "".join(pieces[index + 1 : index + 2])
        if word in known or ("*" in word and " * " not in word and not in_k[-1]):
            pieces[index] = f" `{word}` "
        if after == "(":
            in_k.append(in_k[-1] or word.lower() == "atleast")
        elif after == "," and in_k[1:]:
            in_k[-1] = in_k[-2]
        elif after == ")" and in_k[1:]:
            in_k.pop()
    return "".join(pieces)


def _inputs(
    nodes: Iterable[Node], components: Mapping[str, Component], scope: Scope, key: str
) -> tuple[Gate | str, ...]:
    inputs: list[Gate | str] = []
    for node in nodes:
        if isinstance(node, Call):
            inputs.append(_gate(node, components, scope, key))
            continue
        for name in matches([to_text(node).strip("'")], components, key):
            if name not in components:
                raise StudyError(unknown(name, components, "not a component"))
            inputs.append(name)
    return tuple(inputs)


def _gate(node: Call, components: Mapping[str, Component], scope: Scope, key: str) -> Gate:
    if node.function not in ("and", "or", "atleast"):
        raise StudyError(f"{to_text(node)[:60]!r} is no structure; use and, or and atleast(k, ...)")
    if node.function == "atleast":
        needed = scope.bound(Quantity(node.arguments[0], "a whole number, 1 or more"), key)
        return Gate(needed, _inputs(node.arguments[1:], components, scope, key))
    inputs = _inputs(node.arguments, components, scope, key)
    if node.function == "and":
        return Gate("all", inputs)
    for name in (to_text(part).strip("'") for part in node.arguments if not isinstance(part, Call)):
        if name not in components or not components[name].count.is_constant(1):
            several = "has several copies" if name in components else "is a pattern"
            raise StudyError(
                f"{name!r} {several}, so beside 'or' it could mean any or all of them; "
                f"write atleast(k, {name})"
            )
    return Gate("any", inputs)
