"""Every measure of a study, as an expression of the counters' means and the variables."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from overhaul.errors import StudyError, unknown
from overhaul.execute.engine_simulator import EngineSimulator
from overhaul.model.measure import COUNTER, SHARE, Measure
from overhaul.problem.statistics import check_statistic, with_statistics_replaced
from overhaul.problem.variants import Variant
from overhaul.study.expressions import (
    Call,
    Constant,
    Name,
    Node,
    evaluate,
    names_in,
    substitute,
    to_text,
)
from overhaul.study.grammar import parse
from overhaul.study.scope import at_key, check_identifier, written_out

MAIN = ""
"""In place of a scenario's name: the study as written."""


class Measures:
    def __init__(
        self, variants: Mapping[str, Variant], outputs: Mapping[str, str], counters: Sequence[str]
    ) -> None:
        self._variants = variants
        self._simulated: dict[str, Measure] = {}
        for scenario, variant in variants.items():
            self._simulated |= self._measures_of(scenario, variant, counters)
        definitions = self._definitions(outputs)
        written = written_out(definitions, "outputs", self._meaning_beside_outputs)
        self.statistics: dict[str, Call] = {}
        """By the name that stands for each in a measure's expression."""
        self._by_history = written
        derived = {}
        for name, node in written.items():
            with at_key(f"outputs.{name}"):
                derived[name] = self._as_measure(node, definitions[name])
        own = {name: derived[name] for name in outputs}
        self.reported: dict[str, Measure] = own | self._simulated | derived
        for name, measure in own.items():
            check_is_number(measure.node, variants[MAIN], f"outputs.{name}")

    def meaning_of(self, name: str) -> Node:
        if name in self.reported and name not in self._simulated:
            return self.reported[name].node
        return self._meaning_beside_outputs(name)

    def by_history(self, node: Node) -> Node:
        """Written out as a single history gives it."""
        outputs = self._by_history
        return substitute(
            node, lambda n: outputs[n] if n in outputs else self._meaning_beside_outputs(n)
        )

    def statistic(self, statistic: Call) -> Node:
        """Make it a measure of its own, named as it is written."""
        name = to_text(statistic)
        self.reported[name] = self._as_measure(self.by_history(statistic), statistic)
        return Name(name)

    def named(self, name: str, key: str) -> str:
        if name not in self.reported:
            raise StudyError(unknown(name, self.reported, "not a measure"), key)
        return name

    def _measures_of(
        self, scenario: str, variant: Variant, counters: Sequence[str]
    ) -> dict[str, Measure]:
        if not isinstance(variant.simulator, EngineSimulator):
            own = (name for name in counters if self._split(name)[0] == scenario)
            return {name: Measure(Name(COUNTER + name)) for name in own}
        measures = variant.simulator.ledger.measures
        if scenario == MAIN:
            return dict(measures)

        def renamed(name: str) -> Node:
            return Name(name.replace(COUNTER, f"{COUNTER}{scenario}.", 1))

        return {
            f"{scenario}.{name}": replace(
                measure,
                node=substitute(measure.node, renamed),
                trials=measure.trials and substitute(measure.trials, renamed),
                curve=measure.curve and (f"{scenario}.{measure.curve[0]}", measure.curve[1]),
            )
            for name, measure in measures.items()
        }

    def _definitions(self, outputs: Mapping[str, str]) -> dict[str, Node]:
        """The outputs, and for each scenario those that compare no scenarios themselves."""
        definitions = {}
        self._outputs = list(outputs)
        for name, text in outputs.items():
            check_identifier(name, "outputs")
            if name in self._simulated or name in self._variants[MAIN].scope.names:
                taken = "a measure" if name in self._simulated else "a parameter or variable"
                raise StudyError(f"is {taken} already; give it another name", f"outputs.{name}")
            with at_key(f"outputs.{name}"):
                definitions[name] = parse(text)
        uses = {name: names_in(node) for name, node in definitions.items()}
        comparing = {name for name in uses if any(self._split(used)[0] for used in uses[name])}
        comparing = _with_their_users(comparing, uses)
        left_out = {
            scenario: comparing
            | _with_their_users({name for name in uses if self._lacks(scenario, uses[name])}, uses)
            for scenario in self._variants
            if scenario != MAIN
        }
        return definitions | {
            f"{scenario}.{name}": substitute(node, partial(_within, scenario))
            for scenario in left_out
            for name, node in definitions.items()
            if name not in left_out[scenario]
        }

    def _lacks(self, scenario: str, used: Sequence[str]) -> bool:
        """Whether a measure or parameter is among these that the scenario has done away with."""
        gone = self._variants[MAIN].scope.names - self._variants[scenario].scope.names
        names = (name for name in used if name in self._simulated)
        lacks_measure = any(f"{scenario}.{name}" not in self._simulated for name in names)
        return lacks_measure or not gone.isdisjoint(used)

    def _split(self, name: str) -> tuple[str, str]:
        scenario, dot, rest = name.partition(".")
        return (scenario, rest) if dot and scenario in self._variants else (MAIN, name)

    def _meaning_beside_outputs(self, name: str) -> Node:
        scenario, plain = self._split(name)
        scope = self._variants[scenario].scope
        if name in self._simulated and plain in scope.names:
            raise StudyError(
                f"{name!r} is a measure and a parameter or variable; rename the latter"
            )
        if name in self._simulated:
            return self._simulated[name].node
        if plain in scope.names:
            return scope.meaning_of(plain)
        outputs = [f"{prefix}.{x}".lstrip(".") for prefix in self._variants for x in self._outputs]
        if name in outputs:
            raise StudyError(f"{plain!r} compares scenarios, or reads what {scenario!r} has not")
        known = [*self._simulated, *outputs, *self._variants[MAIN].scope.names]
        raise StudyError(unknown(name, known, "not a measure, output, parameter or variable"))

    def _as_measure(self, node: Node, definition: Node) -> Measure:
        alias = self._simulated.get(definition.name) if isinstance(definition, Name) else None
        if alias:
            return replace(alias, curve=None)
        trials = self._trials_of(node)
        node = with_statistics_replaced(node, self._registered)
        return Measure(node, SHARE, trials=trials) if trials else Measure(node)

    def _trials_of(self, node: Node) -> Node | None:
        """If it is a probability, or one minus a probability."""
        match node:
            case Call("probability"):
                return Constant(1)
            case Call("+", (Constant(1), Call("negate", (chance,)))):
                return self._trials_of(chance)
        chances = (measure for measure in self._simulated.values() if measure.trials)
        return next((measure.trials for measure in chances if measure.node == node), None)

    def _registered(self, statistic: Call) -> Node:
        check_statistic(statistic)
        check_is_number(statistic.arguments[0], self._variants[MAIN], "")
        name = COUNTER + to_text(statistic)
        self.statistics[name] = statistic
        return Name(name)


def check_is_number(node: Node, variant: Variant, key: str) -> None:
    """Try the expression once, so that text in arithmetic is found before any simulation."""
    values: dict[str, object] = dict.fromkeys(names_in(node), 1.0)
    for name in values.keys() & variant.variables.keys():
        values[name] = variant.variables[name].decode(0)
    with at_key(key):
        if np.asarray(evaluate(node, values)).dtype.kind == "U":
            raise StudyError("must be a number, not text")
        if isinstance(node, Constant) and not np.isfinite(node.value):
            raise StudyError(f"must be a finite number, got {node.value}")


def _with_their_users(names: set[str], uses: Mapping[str, Sequence[str]]) -> set[str]:
    while more := {name for name in uses.keys() - names if not names.isdisjoint(uses[name])}:
        names = names | more
    return names


def _within(scenario: str, name: str) -> Node:
    return Name(f"{scenario}.{name}")
