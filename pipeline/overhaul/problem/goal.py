"""The objective and the constraints on measures, as the search takes them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from overhaul.errors import StudyError
from overhaul.model.measure import Measure
from overhaul.optimise.brief import Target
from overhaul.problem.draws import fixed_law
from overhaul.problem.measures import Measures, check_is_number
from overhaul.problem.problem import SUBJECT_TO, Problem
from overhaul.problem.relations import INEQUALITIES, columns_of, larger_and_smaller
from overhaul.problem.statistics import with_statistics_replaced
from overhaul.problem.uncertain import is_affine
from overhaul.space import Array
from overhaul.study.expressions import (
    Call,
    Constant,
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
from overhaul.study.objective import Sense
from overhaul.study.quantities import Quantity
from overhaul.study.scope import at_key

DRAWN, PER_HISTORY = "~", "objective.per_history"
_HAIR = Constant(1e-300)
_SHARES_OF_AGE = ("age_reduction", "kijima_1", "kijima_2")
_MOST_SURFACES_COMBINED = 4  # an expression of more measures gets one surface of its own


@dataclass(frozen=True)
class Constraint:
    text: str
    margin: Target


@dataclass(frozen=True)
class Aim:
    sense: Sense
    text: str
    name: str
    """Of the measure that reports it."""
    loss: Target


class Goal:
    def __init__(self, problem: Problem, counters: Sequence[str]) -> None:
        self.problem, self.counters = problem, tuple(counters)
        counters = problem.lanes.counters(counters) if problem.lanes else counters
        self._measures = Measures(problem.variants, problem.study.outputs, counters)
        objective, scope = problem.study.objective, problem.main.scope
        self.draws = {
            DRAWN + name: fixed_law(law, f"{PER_HISTORY}.{name}", scope)
            for name, law in (objective.per_history or {}).items()
        }
        """What each history of an inverse problem draws for itself."""
        for name in (
            name for name in objective.per_history or () if name in self._measures.reported
        ):
            raise StudyError("is a measure already; give it another name", f"{PER_HISTORY}.{name}")
        # Statistics become measures first, so that each is reported and can have a surface.
        for sense, text in objective.aims:
            self._parsed(text, f"objective.{sense}")
        for text in objective.subject_to:
            self._parsed(text, SUBJECT_TO)
        self.statistics = self._measures.statistics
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
            self._written_out(self._parsed(text, SUBJECT_TO), SUBJECT_TO)
        stated = self._stated_aims()
        self.aims: list[Aim] = []
        for sense, text in stated:
            self.aims.append(self._aim(sense, text, len(stated) == 1))
        # Of the first aim, which is the only one unless there is a front.
        self.sense, self.objective_text = stated[0] if stated else ("", "")
        self.objective_name = self.aims[0].name if stated else None
        self.objective = self.aims[0].loss if stated else None
        self.constraints = [self._constraint(condition) for condition in problem.conditions]
        self.distributions = list(dict.fromkeys(problem.study.distributions))
        for index, text in enumerate(self.distributions):
            key = f"distributions.{index}"
            with at_key(key):
                self.nodes[text] = self._written_out(parse(text), key)
            if not self.is_by_history(text):
                raise StudyError(f"{text!r} is a statistic, which no single history has", key)

    def is_by_history(self, name: str) -> bool:
        return self.statistics.keys().isdisjoint(names_in(self.nodes[name]))

    def named(self, name: str, key: str) -> str:
        return name if name in self.measures else self._measures.named(name, key)

    @property
    def statement(self) -> str:
        return ", ".join(f"{aim.sense} {aim.text}".strip() for aim in self.aims)

    @property
    def has_front(self) -> bool:
        return len(self.aims) > 1 and self.problem.space.size > 1

    @property
    def is_survey(self) -> bool:
        """Whether there are variables to explore, and nothing to seek."""
        return self.objective is None and self.problem.space.size > 1

    @property
    def is_priced(self) -> bool:
        return bool(self.problem.engine and self.problem.engine.ledger.is_priced)

    @property
    def is_random(self) -> bool:
        """Whether the model has a law or a chance, so that no sample is the whole truth."""
        parts = self.problem.engine.model.parts if self.problem.engine else ()
        return any(_is_drawn(key, part) for key, part in parts)

    def _stated_aims(self) -> list[tuple[Sense, str]]:
        objective = self.problem.study.objective
        if len(objective.aims) > 1 and self.problem.space.size > 1:
            _check_suits_a_front(self.problem)
        elif "confirmed_points" in objective.model_fields_set and self.problem.space.size > 1:
            self.warnings.append("objective.confirmed_points is not used with one objective")
        if objective.aims or not self.problem.engine or self.problem.space.size == 1:
            return objective.aims
        sense: Sense = "minimise" if self.is_priced else "maximise"
        name = "cost_rate" if self.is_priced else "availability"
        self.warnings.append(f"the study has no objective, so it is taken to {sense} {name}")
        return [(sense, name)]

    def _aim(self, sense: Sense, text: str, is_alone: bool) -> Aim:
        key = f"objective.{sense}"
        node = self._parsed(text, key)
        if not names_in(self._written_out(node, key)):
            raise StudyError(f"{text!r} is a constant; name a measure", key)
        if self.problem.engine and not self.is_priced and {"cost", "cost_rate"} & {*names_in(node)}:
            self.warnings.append(
                "the objective reads a cost, but nothing in the system has a price"
            )
        if isinstance(node, Name) and node.name in self.measures:
            name = node.name
        else:
            name = "objective" if "objective" not in self.measures else f"({to_text(node)})"
            name = name if is_alone else " ".join(text.split())
            self.nodes[name] = self._written_out(node, key)
            self.measures = {name: Measure(self.nodes[name])} | self.measures
        if any(to_text(parse(text)) == to_text(parse(earlier.text)) for earlier in self.aims):
            raise StudyError(f"{text!r} is an objective already", key)
        loss = self._target(node if sense == "minimise" else call("negate", node), key)
        return Aim(sense, text, name, loss)

    def _constraint(self, condition: Call) -> Constraint:
        text = to_text(condition)
        sides = (with_statistics_replaced(x, self._measures.statistic) for x in condition.arguments)
        condition = Call(condition.function, tuple(sides))
        self._written_out(condition, SUBJECT_TO)
        if condition.function not in INEQUALITIES:
            cause = f"{text!r} is simulated, so it must be an inequality, with <= or >="
            raise StudyError(cause, SUBJECT_TO)
        margin = minus(*larger_and_smaller(condition))
        if "=" not in condition.function:  # counts and their quantiles do land on a limit
            margin = minus(margin, _HAIR)
        return Constraint(text, self._target(margin, SUBJECT_TO))

    def _parsed(self, text: str, key: str) -> Node:
        with at_key(key):
            return with_statistics_replaced(parse(text), self._measures.statistic)

    def _meaning_of(self, name: str) -> Node:
        return Name(DRAWN + name) if DRAWN + name in self.draws else self._measures.meaning_of(name)

    def _written_out(self, node: Node, key: str) -> Node:
        with at_key(key):
            written = substitute(node, self._meaning_of)
        check_is_number(written, self.problem.main, key)
        return written

    def _target(self, node: Node, key: str) -> Target:
        name = f"({to_text(node)})"
        self.nodes[name] = self._written_out(node, key)
        inputs = tuple(used for used in names_in(node) if used in self._measures.reported)
        formula = substitute(node, lambda x: Name(x) if x in inputs else self._meaning_of(x))
        typical = self.problem.typical
        follows_from_averages = not typical or is_affine(formula, {*inputs, *typical})
        if len(inputs) > _MOST_SURFACES_COMBINED or not follows_from_averages:
            return Target(name, (name,), lambda _, values: values[name])

        def combine(matrix: Array, values: Mapping[str, Array]) -> Array:
            columns = columns_of(self.problem.space, matrix) | typical | dict(values)
            return np.zeros(len(matrix)) + evaluate(formula, columns)

        return Target(name, inputs, combine)


def _check_suits_a_front(problem: Problem) -> None:
    if problem.study.objective.per_history is not None:
        raise StudyError("needs one objective", PER_HISTORY)
    if (method := problem.study.optimiser.method) not in ("auto", "ga", "direct"):
        raise StudyError(
            f"{method} takes one objective; with several, use auto", "optimiser.method"
        )


def _is_drawn(key: str, part: object) -> bool:
    if isinstance(part, Quantity):
        is_chance = part.domain == "from 0 to 1" and not key.endswith(_SHARES_OF_AGE)
        return is_chance and not (part.is_constant(0) or part.is_constant(1))
    return (isinstance(part, Law) and part.fixed is None) or key.endswith(".precision")
