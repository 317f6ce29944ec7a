"""How the measures follow from the counters, apart from the study that they came from.

A dataset keeps them as JSON, so its table can be worked out with no study and no user's code.
"""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Self

from overhaul.dataset.lanes import Lanes
from overhaul.study.expressions import Call, Constant, Name, Node


@dataclass(frozen=True)
class Formulas:
    nodes: Mapping[str, Node]
    """In terms of the variables, the counters and the statistics."""
    statistics: Mapping[str, Call]
    measures: Mapping[str, tuple[str, tuple[str, float] | None]]
    """The nodes that are reported, each with its unit and its place on a curve."""
    trials: Mapping[str, str]
    """For each probability that a sample may only bound, the node that counts its chances."""
    lanes: Lanes | None = None
    """Where the measures are averages over uncertain parameters."""

    def encoded(self) -> bytes:
        measures = {
            name: {"formula": _tree(self.nodes[name]), "unit": unit, "curve": place}
            | ({"trials": _tree(self.nodes[self.trials[name]])} if name in self.trials else {})
            for name, (unit, place) in self.measures.items()
        }
        statistics = {name: _tree(node) for name, node in self.statistics.items()}
        content = {"measures": measures, "statistics": statistics}
        content |= {"lanes": asdict(self.lanes)} if self.lanes else {}
        return json.dumps(content, separators=(",", ":")).encode()

    @classmethod
    def decoded(cls, content: bytes | None) -> Self | None:
        """None where they are absent or cannot be read."""
        try:
            stored = json.loads(content or b"")
            measures = stored["measures"].items()
            trials = {name: f"(trials of {name})" for name, m in measures if "trials" in m}
            return cls(
                {name: _node(m["formula"]) for name, m in measures}
                | {trials[name]: _node(m["trials"]) for name, m in measures if name in trials},
                {name: _call(tree) for name, tree in stored["statistics"].items()},
                {name: (m["unit"], m["curve"] and tuple(m["curve"])) for name, m in measures},
                trials,
                Lanes(**stored["lanes"]) if "lanes" in stored else None,
            )
        except (ValueError, LookupError, TypeError, AttributeError):
            return None


def _tree(node: Node) -> Any:
    if isinstance(node, Call):
        return [node.function, *map(_tree, node.arguments)]
    if isinstance(node, Name):
        return node.name
    return {"text": node.value} if isinstance(node.value, str) else float(node.value)


def _node(tree: Any) -> Node:
    if isinstance(tree, list):
        return _call(tree)
    if isinstance(tree, str):
        return Name(tree)
    return Constant(tree["text"] if isinstance(tree, dict) else float(tree))


def _call(tree: list[Any]) -> Call:
    return Call(tree[0], tuple(map(_node, tree[1:])))
