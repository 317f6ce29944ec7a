"""The objective and the constraints on measures, as the search takes them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from overhaul.errors import StudyError
from overhaul.model.measure import Measure
from overhaul.optimise.brief import Target
from overhaul.problem.measures import Measures, check_is_number
from overhaul.problem.problem import SUBJECT_TO, Problem
from overhaul.problem.relations import INEQUALITIES, columns_of, larger_and_smaller
from overhaul.space import Array
from overhaul.study.expressions import (
    Call,
    Name,
    Node,
    call,
    evaluate,
    minus,
    names_in,
    substitute,
    to_text,
)
from overhaul.study.grammar import parse
from overhaul.study.laws import Law
from overhaul.study.scope import at_key

_MOST_SURFACES_COMBINED = 4  # an expression of more measures gets one surface of its own


@dataclass(frozen=True)
class Constraint:
    text: str
    margin: Target


class Goal:
    def __init__(self, problem: Problem, counters: Sequence[str]) -> None:
        self.problem, self.counters = problem, tuple(counters)
        self._measures = Measures(problem.variants, problem.study.outputs, counters)
        self.measures: dict[str, Measure] = dict(self._measures.reported)
        """Those that a result reports."""
        self.nodes: dict[str, Node] = {name: m.node for name, m in self.measures.items()}
        """The measures and the targets, in terms of counters and variables."""
        self.trials = {name: f"(trials of {name})" for name, m in self.measures.items() if m.trials}
        """For each probability, the node that counts its chances in a replication."""
        self.nodes |= {self.trials[n]: m.trials for n, m in self.measures.items() if m.trials}
        self.warnings: list[str] = []
        for text in problem.study.objective.subject_to:
            # In `cost <= 50`, a parameter named cost would quietly stand in for the measure.
            self._written_out(parse(text), SUBJECT_TO)
        self.sense, self.objective_text = self._stated_objective()
        self.objective_name: str | None = None
        self.objective = self._objective() if self.objective_text else None
        self.constraints = [self._constraint(condition) for condition in problem.conditions]

    def named(self, name: str, key: str) -> str:
        return name if name in self.measures else self._measures.named(name, key)

    @property
    def is_priced(self) -> bool:
        return bool(self.problem.engine and self.problem.engine.ledger.charges)

    @property
    def is_random(self) -> bool:
        """Whether some life or time is drawn from a law, so that no sample is the whole truth."""
        parts = self.problem.engine.model.parts if self.problem.engine else ()
        return any(isinstance(part, Law) and part.fixed is None for _, part in parts)

    def _stated_objective(self) -> tuple[str, str]:
        objective = self.problem.study.objective
        if objective.maximise is not None:
            return "maximise", objective.maximise
        if objective.minimise is not None:
            return "minimise", objective.minimise
        if not self.problem.engine or self.problem.space.size == 1:
            return "", ""
        sense, name = ("minimise", "cost_rate") if self.is_priced else ("maximise", "availability")
        self.warnings.append(f"the study has no objective, so it is taken to {sense} {name}")
        return sense, name

    def _objective(self) -> Target:
        key = f"objective.{self.sense}"
        with at_key(key):
            node = parse(self.objective_text)
        if not names_in(self._written_out(node, key)):
            raise StudyError(f"{self.objective_text!r} is a constant; name a measure", key)
        if self.problem.engine and not self.is_priced and {"cost", "cost_rate"} & {*names_in(node)}:
            self.warnings.append(
                "the objective reads a cost, but nothing in the system has a price"
            )
        if isinstance(node, Name) and node.name in self.measures:
            self.objective_name = node.name
        else:
            name = "objective" if "objective" not in self.measures else f"({to_text(node)})"
            self.objective_name, self.nodes[name] = name, self._written_out(node, key)
            self.measures = {name: Measure(self.nodes[name])} | self.measures
        return self._target(node if self.sense == "minimise" else call("negate", node), key)

    def _constraint(self, condition: Call) -> Constraint:
        text = to_text(condition)
        self._written_out(condition, SUBJECT_TO)
        if condition.function not in INEQUALITIES:
            cause = f"{text!r} is simulated, so it must be an inequality, with <= or >="
            raise StudyError(cause, SUBJECT_TO)
        return Constraint(text, self._target(minus(*larger_and_smaller(condition)), SUBJECT_TO))

    def _written_out(self, node: Node, key: str) -> Node:
        with at_key(key):
            written = substitute(node, self._measures.meaning_of)
        check_is_number(written, self.problem.main, key)
        return written

    def _target(self, node: Node, key: str) -> Target:
        name = f"({to_text(node)})"
        self.nodes[name] = self._written_out(node, key)
        inputs = tuple(used for used in names_in(node) if used in self._measures.reported)
        if len(inputs) > _MOST_SURFACES_COMBINED:
            return Target(name, (name,), lambda _, values: values[name])
        formula = substitute(
            node, lambda x: Name(x) if x in inputs else self._measures.meaning_of(x)
        )

        def combine(matrix: Array, values: Mapping[str, Array]) -> Array:
            columns = columns_of(self.problem.space, matrix) | dict(values)
            return np.zeros(len(matrix)) + evaluate(formula, columns)

        return Target(name, inputs, combine)
