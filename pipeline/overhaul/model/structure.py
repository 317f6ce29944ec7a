"""When the system works, as a tree of k-out-of-n gates over the components."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

from overhaul.errors import StudyError, unknown
from overhaul.study.expressions import Call, Constant, Name, Node, call, to_text, total
from overhaul.study.grammar import KEYWORDS, parse
from overhaul.study.quantities import Quantity, Requirement
from overhaul.study.scope import Scope, at_key
from overhaul.study.structure import Structure
from overhaul.study.system import Component, System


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
        top = _gate(parse(text, ("atleast",)), components, scope, key)
    return top if isinstance(top, Gate) else Gate("all", (top,))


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
    for index, cut_set in enumerate(cut_sets):
        for name in cut_set:
            if name not in components:
                cause = unknown(name, components, "not a component")
                raise StudyError(cause, f"{key}.cut_sets.{index}")
    return Gate("all", tuple(Gate("any", cut_set) for cut_set in cut_sets))


def _with_odd_names_quoted(text: str, components: Mapping[str, Component]) -> str:
    """Names such as `feed-pump` and `P 101` need no quotes here, where there is no arithmetic."""
    odd = [
        name
        for name in components
        if not name.isdecimal() and (not name.isidentifier() or name in KEYWORDS)
    ]
    if not odd:
        return text
    known = set(odd)
    between_separators = re.compile(r"(`[^`]*`|[(),]|(?<!\S)(?:and|or|AND|OR)(?![^\s(]))")
    pieces = between_separators.split(text)
    return "".join(
        f" `{piece.strip()}` " if index % 2 == 0 and piece.strip() in known else piece
        for index, piece in enumerate(pieces)
    )


def _gate(node: Node, components: Mapping[str, Component], scope: Scope, key: str) -> Gate | str:
    if isinstance(node, Name | Constant):
        name = to_text(node).strip("'")
        if name not in components:
            raise StudyError(unknown(name, components, "not a component"))
        return name
    if node.function not in ("and", "or", "atleast"):
        raise StudyError(f"{to_text(node)[:60]!r} is no structure; use and, or and atleast(k, ...)")
    if node.function == "atleast":
        needed = scope.bound(Quantity(node.arguments[0], "a whole number, 1 or more"), key)
        return Gate(
            needed, tuple(_gate(part, components, scope, key) for part in node.arguments[1:])
        )
    return _and_or(node, components, scope, key)


def _and_or(node: Call, components: Mapping[str, Component], scope: Scope, key: str) -> Gate:
    inputs = tuple(_gate(part, components, scope, key) for part in node.arguments)
    if node.function == "and":
        return Gate("all", inputs)
    for name in inputs:
        if isinstance(name, str) and not components[name].count.is_constant(1):
            raise StudyError(
                f"{name!r} has several copies, so beside 'or' it could mean any or all of them; "
                f"write atleast(k, {name})"
            )
    return Gate("any", inputs)
