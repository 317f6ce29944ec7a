"""A study, read, checked and ready to be simulated."""

import gc
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from overhaul.dataset.lanes import Lanes
from overhaul.design.recipe import OPTIONS
from overhaul.errors import StudyError, unknown
from overhaul.execute.engine_simulator import EngineSimulator
from overhaul.execute.lanes import InLanes
from overhaul.execute.simulator import Simulator, WithScenarios
from overhaul.model.own_parameters import usage_warnings
from overhaul.problem.measures import MAIN, check_is_number
from overhaul.problem.relations import (
    check_attainable,
    check_words,
    columns_of,
    conditions_in,
    hinting_at_quotes,
    margin_of,
)
from overhaul.problem.scenarios import bind_scenarios
from overhaul.problem.settings import Settings, calculator
from overhaul.problem.statistics import has_statistics
from overhaul.problem.uncertain import Uncertain, lanes_of
from overhaul.problem.variants import Variant, bind_variant
from overhaul.space import Bits, Choice, Point, Range, Space, Variable
from overhaul.study.composition import Composed, Source, compose, locate, words_in
from overhaul.study.expressions import Call, Node, names_in, substitute, to_text
from overhaul.study.grammar import parse
from overhaul.study.schema import Study
from overhaul.study.scope import at_key

SUBJECT_TO = "objective.subject_to"


@dataclass(frozen=True)
class Problem:
    study: Study
    content: dict[str, Any]
    """The study as composed, with every default and override in."""
    folders: tuple[Path, ...]
    variants: dict[str, Variant]
    space: Space
    relations: list[str]
    """The constraints between the variables, as text."""
    conditions: list[Call]
    """The constraints that only simulation can judge, in the study's own names."""
    warnings: list[str]
    at: Settings
    given: tuple[str, ...] = ()
    """The study's name and the overrides, as on a command line. Nothing for a mapping."""

    @property
    def main(self) -> Variant:
        return self.variants[MAIN]

    @property
    def engine(self) -> EngineSimulator | None:
        simulator = self.main.simulator
        return simulator if isinstance(simulator, EngineSimulator) else None

    @property
    def uncertain(self) -> dict[str, Uncertain]:
        return self.main.uncertain

    @property
    def typical(self) -> Point:
        """The uncertain parameters at their means."""
        return {name: parameter.mean for name, parameter in self.uncertain.items()}

    @cached_property
    def lanes(self) -> Lanes | None:
        if not self.uncertain:
            return None
        return lanes_of(self.uncertain, self._with_scenarios, self.keeps_histories)

    @cached_property
    def simulator(self) -> Simulator:
        return InLanes(self._with_scenarios, self.lanes) if self.lanes else self._with_scenarios

    @cached_property
    def _with_scenarios(self) -> Simulator:
        scenarios = {name: v.simulator for name, v in self.variants.items() if name != MAIN}
        return WithScenarios(self.main.simulator, scenarios) if scenarios else self.main.simulator

    @property
    def variable_kinds(self) -> dict[str, str]:
        return {variable.name: _kind(variable) for variable in self.space.variables}

    @cached_property
    def physics(self) -> dict[str, Any]:
        physics = self.simulator.physics() | {"variables": self.variable_kinds}
        return physics | {"histories": True} if self.keeps_histories else physics

    @cached_property
    def keeps_histories(self) -> bool:
        """Whether anything is asked of single replications."""
        study = self.study
        is_asked = bool(study.distributions) or study.objective.per_history is not None
        return is_asked or has_statistics([*_questions(study), *self.conditions])

    def only_point(self) -> Point:
        """The point, where `--at` has left no variable open."""
        if open_ones := [v.name for v in self.space.variables if v.levels > 1]:
            example = " ".join(f"--at {name}=..." for name in open_ones)
            raise StudyError(
                f"a value is needed for {', '.join(open_ones)}: {example}", "variables"
            )
        return self.space.decode(self.space.from_unit(np.zeros((1, len(self.space.names)))))[0]

    def check_points(self, points: Sequence[Point]) -> None:
        matrix = self.space.encode(points)
        drawn = self.lanes.values if self.lanes else {}
        width = self.lanes.width if self.lanes else 1
        columns = columns_of(self.space, np.repeat(matrix, width, axis=0))
        columns |= {name: np.tile(values, len(points)) for name, values in drawn.items()}
        for name, variant in self.variants.items():
            for check in variant.checks if points else ():
                try:
                    check.check(columns)
                except StudyError as error:
                    raise (error.under(f"scenarios.{name}") if name else error) from None


@contextmanager
def reading(source: Source, overrides: Sequence[str], at: Settings | None) -> Iterator[Problem]:
    """Bad input found while the problem is in use is blamed on its file too."""
    if not isinstance(source, str | os.PathLike | Mapping):
        raise StudyError(f"a study is a path, a name or a mapping; got {type(source).__name__}")
    if not isinstance(at, Mapping | None):
        raise StudyError("must be a mapping, as in {'T': 68}", "at")
    if isinstance(overrides, Mapping):
        raise StudyError("must be a list, as in ['simulation.seed=2']", "overrides")
    overrides = [overrides] if isinstance(overrides, str) else overrides or ()
    located = source if isinstance(source, Mapping) else locate(source)
    try:
        with _collector_paused():
            composed = compose(located, overrides, OPTIONS)
            with composed.files.blaming_rows():
                problem = _assemble(composed, at or {})
        named = () if isinstance(source, Mapping) else (Path(source).name, *overrides)
        yield replace(problem, given=named)
    except StudyError as error:
        if error.file or isinstance(source, Mapping):
            raise
        shown = source if Path(source) == located else Path(str(located)).name
        raise StudyError(error.cause, error.key, str(shown)) from error.__cause__


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A large system is millions of objects, all kept, which the collector would scan in vain."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if not gc.get_freeze_count():  # this makes them old, so that it does not catch up later
            gc.freeze()
            gc.unfreeze()
        if was_running:
            gc.enable()


def _assemble(composed: Composed, at: Settings) -> Problem:
    content = composed.content
    numbers = calculator(content, at)
    study, at = Study.checked(content, calculator=numbers), numbers.durations.settings()
    with hinting_at_quotes(study.variables):
        main = bind_variant(study, at, composed.folders)
    for name in at:
        if name not in main.scope.names:
            cause = unknown(name, main.scope.names, "neither a variable nor a parameter")
            raise StudyError(cause, "--at")
    variants = {MAIN: main} | bind_scenarios(study, composed, main, at)
    relations, conditions = _constraints(study, main)
    questions = [*_questions(study), *conditions]
    every = [node for variant in variants.values() for node in variant.expressions]
    check_words([*every, *questions, *relations], _as_declared(study, main))

    used = set().union(*(variant.used for variant in variants.values()))
    for name in (name for node in questions for name in names_in(node)):
        scenario, _, plain = name.rpartition(".")
        if scenario in variants and plain in variants[scenario].scope.names:
            used.update(names_in(variants[scenario].scope.meaning_of(plain)))
    noted = (text for variant in variants.values() for text in variant.warnings)
    warnings = list(dict.fromkeys([*composed.files.warnings, *noted]))
    if dropped := [name for name in main.variables if name not in used]:
        warnings.append(f"left out, since nothing uses them: the variables {', '.join(dropped)}")
    if idle := _idle_parameters(study, composed, variants):
        warnings.append(f"nothing uses the parameters {', '.join(idle)}")
    usages = [variant.own_parameters for variant in variants.values()]
    warnings += usage_warnings(usages, study.parameters.keys())
    for relation in [r for r in relations if not used.issuperset(names_in(r))]:
        relations.remove(relation)
        warnings.append(f"left out with its variables: the constraint {to_text(relation)}")
    space = Space(tuple(variable for name, variable in main.variables.items() if name in used))
    space = replace(space, constraints=tuple(margin_of(relation, space) for relation in relations))
    if not space.variables and (study.design.kind != "auto" or study.design.points):
        warnings.append("the design is not used, since there are no variables")
    if study.uncertainty.model_fields_set and not main.uncertain:
        warnings.append("uncertainty.values is not used, since no parameter is left as a law")
    warnings += study.cluster.unused()
    texts = [to_text(relation) for relation in relations]
    return Problem(
        study, content, composed.folders, variants, space, texts, conditions, warnings, at
    )


def _idle_parameters(study: Study, composed: Composed, variants: dict[str, Variant]) -> list[str]:
    if not all(isinstance(variant.simulator, EngineSimulator) for variant in variants.values()):
        return []  # a user's function may read any of them
    idle = study.parameters.keys() - composed.words - words_in(composed.content.get("policy"))
    for variant in variants.values():
        idle -= variant.policy_names
    # A study may set a family's parameter for when that family is chosen.
    repository = composed.repository
    for family in repository.get_group_options("policy") if idle else ():
        idle -= set(repository.body(f"policy/{family}").get("parameters") or ())
    return sorted(idle)


def _constraints(study: Study, main: Variant) -> tuple[list[Call], list[Call]]:
    """Those between variables, written out, and those on measures."""
    relations, conditions = [], []
    drawn = set(study.objective.per_history or ())
    with at_key(SUBJECT_TO):
        stated = [*map(parse, study.objective.subject_to), *main.constraints]
        for condition in (part for node in stated for part in conditions_in(node)):
            if (main.scope.names - drawn).issuperset(names_in(condition)):
                sides = (substitute(side, main.scope.meaning_of) for side in condition.arguments)
                relations.append(Call(condition.function, tuple(sides)))
                for name in main.uncertain.keys() & names_in(relations[-1]):
                    raise StudyError(f"a constraint on variables cannot read the uncertain {name}")
                check_is_number(relations[-1], main, SUBJECT_TO)
                check_attainable(condition, relations[-1], main.variables)
            else:
                conditions.append(condition)
    return list(dict.fromkeys(relations)), conditions


def _questions(study: Study) -> Iterator[Node]:
    texts = {f"outputs.{name}": text for name, text in study.outputs.items()}
    texts |= {f"distributions.{index}": text for index, text in enumerate(study.distributions)}
    aims = [(f"objective.{sense}", text) for sense, text in study.objective.aims]
    for key, text in (*texts.items(), *aims):
        with at_key(key):
            node = parse(text)
        yield node


def _as_declared(study: Study, main: Variant) -> dict[str, Variable]:
    """Choices with all their values, also where `--at` has picked one."""
    specs = study.variables.items()
    worded = {name for name, variable in main.variables.items() if _kind(variable) == "text"}
    others = {name: v for name, v in main.variables.items() if name not in worded}
    return others | {n: Choice(n, s.choices) for n, s in specs if n in worded and s.choices}


def _kind(variable: Variable) -> str:
    if isinstance(variable, Bits):
        return "text"
    if isinstance(variable, Range):
        return "integer" if variable.integer else "real"
    return {str: "text", int: "integer", float: "real"}[type(variable.values[0])]
