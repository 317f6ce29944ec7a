"""From studies, overrides and settings to the contenders, each with its problem read."""

import itertools
import math
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, Literal

from overhaul import limits
from overhaul.errors import OverhaulError, StudyError
from overhaul.problem.problem import Problem, reading
from overhaul.study.composition import Source, locate
from overhaul.study.merging import british_key
from overhaul.study.sweeps import sweep_in, told_apart, values_in

_NOTHING = (
    "there is nothing to compare; give a key several values, as in policy=age,block, or name "
    "several studies"
)


@dataclass(frozen=True)
class Axis:
    """What varies: the study, the value of an override, or that of a setting."""

    kind: Literal["study", "override", "at"]
    key: str
    values: Sequence[Any]
    labels: list[str]
    place: int = 0
    """Among the overrides, whose order matters."""

    @property
    def name(self) -> str:
        return _plain(self.key) if self.kind == "override" else self.key


@dataclass(frozen=True)
class Contender:
    picks: tuple[int, ...]
    """Its value on each axis."""
    label: str
    problem: Problem
    file: str
    swept: str
    """The part of its label that the file does not tell."""


def axes_of(
    studies: Sequence[Source], overrides: Sequence[str], at: Mapping[str, Any]
) -> list[Axis]:
    axes = []
    if len(studies) > 1:
        axes.append(Axis("study", "study", studies, told_apart(map(_label_of, studies))))
    for place, override in enumerate(overrides):
        if sweep := sweep_in(override):
            axes.append(_axis("override", sweep.key, sweep.values, place))
    for name, given in at.items():
        values = values_in(given, f"--at {name}") if isinstance(given, str) else None
        if _is_list(given) or values:
            axes.append(_axis("at", name, values or list(given[: limits.ALTERNATIVES + 1])))
    count = math.prod(len(axis.values) for axis in axes)
    if count < 2 or not studies:
        raise StudyError(_NOTHING)
    if count > limits.ALTERNATIVES:
        raise StudyError(f"the sweep has more than the limit of {limits.ALTERNATIVES} alternatives")
    for axis in axes:
        _check_takes_effect(axis, overrides, at)
    return axes


def contenders_of(
    axes: list[Axis], study: Source, overrides: Sequence[str], at: Mapping[str, Any]
) -> list[Contender]:
    """One for each combination, with the last axis changing fastest."""
    contenders = []
    for picks in itertools.product(*(range(len(axis.values)) for axis in axes)):
        source, its_overrides, its_at = study, list(overrides), dict(at)
        for axis, pick in zip(axes, picks, strict=True):
            if axis.kind == "study":
                source = axis.values[pick]
            elif axis.kind == "at":
                its_at[axis.key] = axis.values[pick]
            else:
                its_overrides[axis.place] = f"{axis.key}={axis.values[pick]}"
        swept = label_of(axes, picks, [axis.kind != "study" for axis in axes])
        file = _label_of(source) if isinstance(source, str | os.PathLike) else ""
        if file:
            locate(file)  # that it is missing has nothing to do with the sweep
        with blaming("", swept), reading(source, its_overrides, its_at) as problem:
            label = label_of(axes, picks, [True] * len(axes))
            contenders.append(Contender(picks, label, problem, file, swept if file else label))
    return contenders


def _is_list(given: object) -> bool:
    return isinstance(given, list | tuple | range) or getattr(given, "ndim", 0) == 1


def label_of(axes: list[Axis], picks: tuple[int, ...], wanted: Sequence[bool]) -> str:
    labels = (axis.labels[pick] for axis, pick in zip(axes, picks, strict=True))
    return " ".join(itertools.compress(labels, wanted))


def with_objective(contender: Contender, sense: str, text: str) -> Contender:
    study = contender.problem.study
    objective = study.objective.model_copy(update={sense: (text,)})
    problem = replace(contender.problem, study=study.model_copy(update={"objective": objective}))
    return replace(contender, problem=problem)


@contextmanager
def blaming(file: str, swept: str) -> Iterator[None]:
    """A message says which alternative it is about."""
    where = f" (with {swept[:200]})" if swept else ""
    try:
        yield
    except StudyError as error:
        raise StudyError(error.cause + where, error.key, error.file or file) from error.__cause__
    except OverhaulError as error:
        error.add_note(f"while running {file}{where}")
        raise


def _axis(kind: Literal["override", "at"], key: str, values: list[Any], place: int = 0) -> Axis:
    labels = told_apart(f"{key.lstrip('+')}={value}" for value in values)
    return Axis(kind, key, values, labels, place)


def _label_of(study: Source) -> str:
    return str(study.get("name", "study")) if isinstance(study, Mapping) else str(study)


def _plain(override: object) -> str:
    return british_key(str(override).partition("=")[0].strip().lstrip("+~"))


def _check_takes_effect(axis: Axis, overrides: Sequence[str], at: Mapping[str, Any]) -> None:
    if axis.kind != "override":
        return
    key = axis.name
    if key.partition(".")[0] == "cluster":
        raise StudyError("cannot be swept: all share one cluster, which changes no result", key)
    if key in map(_plain, overrides[axis.place + 1 :]):
        raise StudyError("is swept, and then given again", key)
    if key.startswith("parameters.") and key.removeprefix("parameters.") in at:
        raise StudyError("is swept, but --at sets it too", key)
