"""Values given with `--at`, which set a parameter or pin a variable, and numbers of the run."""

import math
import numbers
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any

from pydantic import Field

from overhaul.errors import StudyError, unknown
from overhaul.space import Bits, Choice, Value, Variable
from overhaul.study.durations import Calculator, Durations
from overhaul.study.expressions import Constant, Node
from overhaul.study.quantities import Quantity, node_of
from overhaul.study.scope import Scope
from overhaul.study.section import Section
from overhaul.study.uncertainty import Parameter, ParameterLaw

Settings = Mapping[str, Value]


class _Names(Section):
    parameters: dict[str, Parameter] = Field(default_factory=dict)
    variables: dict[str, Any] = Field(default_factory=dict)


def calculator(content: Mapping[str, Any], at: Settings) -> Calculator:
    """For the numbers that the schema needs at once, such as a seed or a count of points."""

    @cache
    def scope() -> Scope:
        given = {key: content.get(key) for key in ("parameters", "variables")}
        names = _Names.checked(given, calculator=made)
        values, laws = with_settings(names.parameters, made.durations.settings())
        return Scope(values, frozenset(names.variables), laws)

    made = Calculator(
        lambda text: scope().constant(Quantity(node_of(text)), ""), Durations(content, at)
    )
    return made


def with_settings(
    parameters: Mapping[str, Parameter], at: Settings
) -> tuple[dict[str, Node], dict[str, ParameterLaw]]:
    """Those that are known, and those that are still laws."""
    given = {
        name: _parameter_value(name, at[name], node) if name in at else node
        for name, node in parameters.items()
    }
    laws = {name: law for name, law in given.items() if isinstance(law, ParameterLaw)}
    return {name: x for name, x in given.items() if not isinstance(x, ParameterLaw)}, laws


def _parameter_value(name: str, given: Value, was: Parameter) -> Node:
    if isinstance(was, Constant) and isinstance(was.value, str):
        return Constant(str(given))
    return Constant(_number(name, given, may_be_infinite=True))


def pinned(variable: Variable, given: Value) -> Variable:
    """The variable with this one value, which need not lie within its bounds."""
    name = variable.name
    if isinstance(variable, Bits):
        if not isinstance(given, str) or set(given) - {"0", "1"}:
            cause = f"a schedule is written as text of the digits 0 and 1; got {given!r}"
            raise StudyError(cause, f"--at {name}")
        if len(given) != variable.length:
            cause = f"the schedule must have {variable.length} digits; {given} has {len(given)}"
            raise StudyError(cause, f"--at {name}")
        return Choice(name, (given,))
    if isinstance(variable, Choice) and isinstance(variable.values[0], str):
        if str(given) not in variable.values:
            cause = unknown(given, map(str, variable.values), "not one of its choices")
            raise StudyError(cause, f"--at {name}")
        return Choice(name, (str(given),))
    value = _number(name, given, may_be_infinite=False)
    is_whole = float(value).is_integer() and abs(value) <= 1e15
    if isinstance(variable, Choice):
        whole = is_whole and isinstance(variable.values[0], int)
        return Choice(name, (int(value) if whole else float(value),))
    if variable.integer and not is_whole:
        raise StudyError(f"must be a whole number, got {given}", f"--at {name}")
    return replace(variable, low=float(value), high=float(value), log=False)


def _number(name: str, given: Value, may_be_infinite: bool) -> float:
    if str(given).lower() in ("true", "false"):
        return int(str(given).lower() == "true")
    try:
        value = float(given)
    except (TypeError, ValueError, OverflowError):
        value = math.nan
    if math.isnan(value) or (math.isinf(value) and not may_be_infinite):
        raise StudyError(f"must be a finite number, such as 68.5; got {given!r}", f"--at {name}")
    written_whole = isinstance(given, numbers.Integral) or str(given).lstrip("+-").isdecimal()
    return int(value) if written_whole and abs(value) <= 2**53 else value
