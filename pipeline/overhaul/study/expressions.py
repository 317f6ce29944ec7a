"""Expression trees: evaluating, rewriting and printing them."""

import itertools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import reduce
from typing import Any

import numpy as np

from overhaul import limits
from overhaul.errors import StudyError


@dataclass(frozen=True)
class Constant:
    value: float | str
    size = depth = 1


@dataclass(frozen=True)
class Name:
    name: str
    size = depth = 1


@dataclass(frozen=True)
class Call:
    """A function or an operator, applied."""

    function: str
    arguments: tuple["Node", ...]
    size: int = field(init=False, compare=False)
    depth: int = field(init=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "size", 1 + sum(node.size for node in self.arguments))
        object.__setattr__(self, "depth", 1 + max(node.depth for node in self.arguments))
        if self.depth > limits.NESTING:
            raise StudyError(f"the expression is nested deeper than the limit of {limits.NESTING}")
        if self.size > limits.EXPRESSION_TERMS:
            raise StudyError(
                f"the expression has more terms than the limit of {limits.EXPRESSION_TERMS:,}"
            )


Node = Constant | Name | Call


def call(function: str, *arguments: Node) -> Call:
    return Call(function, arguments)


def total(terms: list[Node]) -> Node:
    if len(terms) > 1:
        return Call("+", tuple(terms))
    return terms[0] if terms else Constant(0)


def minus(left: Node, right: Node) -> Node:
    return call("+", left, call("negate", right))


def _numeric(operation: Callable[..., Any]) -> Callable[..., Any]:
    def apply(*values: Any) -> Any:
        numbers = [*map(_as_floats, values)]
        result = reduce(operation, numbers) if len(numbers) > 1 else operation(*numbers)
        return result if result.dtype == float else result * 1.0

    return apply


def _as_floats(value: Any) -> Any:
    array = np.asarray(value)
    if array.dtype.kind not in "fiub":
        raise StudyError("text can only be compared, with == or !=")
    return array.astype(float, copy=False)


def _is_text(value: Any) -> bool:
    return np.asarray(value).dtype.kind == "U"


def _equal(left: Any, right: Any) -> Any:
    if _is_text(left) != _is_text(right):
        raise StudyError("compares a number with text")
    return (np.asarray(left) == np.asarray(right)) * 1.0


def _either(condition: Any, chosen: Any, other: Any) -> Any:
    if _is_text(condition):
        raise StudyError("text is no condition; compare it with == or !=")
    if _is_text(chosen) != _is_text(other):
        raise StudyError("'if' gives a number on one side and text on the other")
    return np.where(condition, chosen, other)


def _ones(schedule: Any) -> Any:
    if np.asarray(schedule).dtype.kind != "U":
        raise StudyError("ones() counts the 1s of a schedule, and got a number")
    return np.strings.count(schedule, "1") * 1.0


def _lcm(left: Any, right: Any) -> Any:
    """An infinite interval, which never comes round, is passed over."""
    pair = np.array(np.broadcast_arrays(left, right))
    pair = np.where(pair == np.inf, 1, pair)
    is_whole = ((pair == np.rint(pair)) & (pair >= 1) & (pair < 2**53)).all(axis=0)
    first, second = np.where(is_whole, pair, 1).astype(np.int64)
    return np.where(is_whole, first // np.gcd(first, second) * (second * 1.0), np.nan)


def _crossing(level: Any, *pairs: Any) -> Any:
    """Where a survival curve, given as x, y, x, y, ..., falls to the level; straight in log y."""
    found: Any = np.nan
    points = list(zip(pairs[::2], pairs[1::2], strict=True))
    for (x0, y0), (x1, y1) in itertools.pairwise(points):
        share = np.where(
            y1 > 0,
            np.log(np.divide(level, y0)) / np.log(np.divide(y1, y0)),
            1 - np.divide(level, y0),
        )
        found = np.where((y0 >= level) & (level > y1), x0 + share * (x1 - x0), found)
    return found


COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
ONE_ARGUMENT = ("sqrt", "exp", "log", "abs", "floor", "ceil", "ones", "mean", "probability", "sd")
STATISTICS = ("mean", "probability", "sd", "quantile")
"""Over histories. The sampler works these out, so they are no operations."""
SEVERAL_ARGUMENTS = ("min", "max", "lcm", "quantile")
_OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": _numeric(np.add),
    "*": _numeric(np.multiply),
    "/": _numeric(np.divide),
    "^": _numeric(np.power),
    "negate": _numeric(np.negative),
    "<": _numeric(np.less),
    "<=": _numeric(np.less_equal),
    ">": _numeric(np.greater),
    ">=": _numeric(np.greater_equal),
    "==": _equal,
    "!=": lambda left, right: 1.0 - _equal(left, right),
    "and": _numeric(np.logical_and),
    "or": _numeric(np.logical_or),
    "not": _numeric(np.logical_not),
    "if": _either,
    "min": _numeric(np.minimum),
    "max": _numeric(np.maximum),
    **{
        name: _numeric(getattr(np, name)) for name in ("sqrt", "exp", "log", "abs", "floor", "ceil")
    },
    "ones": _ones,
    "lcm": _numeric(_lcm),
    # For measures only: the grammar has no word for these two.
    "least": lambda *values: reduce(np.fmin, values),
    "crossing": _crossing,
}


def evaluate(node: Node, values: Mapping[str, Any]) -> Any:
    """The value, element by element where names stand for arrays. 1/0 is infinite, 0/0 NaN."""
    if not isinstance(node, Call):
        return _value_of(node, values)
    with np.errstate(all="ignore"):
        return _value_of(node, values)


def _value_of(node: Node, values: Mapping[str, Any]) -> Any:
    if isinstance(node, Constant):
        return node.value
    if isinstance(node, Name):
        return values[node.name]
    if node.function in STATISTICS:
        raise StudyError(f"{node.function}() is taken over histories, so it needs a measure")
    if node.function == "duration":
        raise StudyError(f"a duration such as {to_text(node)[:60]!r} cannot stand here")
    return _OPERATIONS[node.function](*[_value_of(each, values) for each in node.arguments])


def substitute(node: Node, meaning_of: Callable[[str], Node]) -> Node:
    """Replace every name, and work out whatever has become constant."""
    if isinstance(node, Constant):
        return node
    if isinstance(node, Name):
        return meaning_of(node.name)
    applied = Call(node.function, tuple(substitute(a, meaning_of) for a in node.arguments))
    if node.function in _OPERATIONS and all(isinstance(a, Constant) for a in applied.arguments):
        return Constant(np.asarray(evaluate(applied, {})).item())
    return applied


def walk(node: Node) -> Iterator[Node]:
    pending = [node]
    while pending:
        yield (current := pending.pop())
        if isinstance(current, Call):
            pending.extend(reversed(current.arguments))


def names_in(node: Node) -> list[str]:
    """Each name once, in the order of reading."""
    if not isinstance(node, Call):
        return [node.name] if isinstance(node, Name) else []
    return list(dict.fromkeys(part.name for part in walk(node) if isinstance(part, Name)))


def to_text(node: Node, bracketed: bool = False) -> str:
    """One spelling for each tree. Fingerprints rest on it, so it must not change."""
    if isinstance(node, Name):
        return node.name
    if isinstance(node, Constant):
        if isinstance(node.value, str):
            return repr(node.value)
        return repr(float(node.value)).removesuffix(".0")
    if node.function == "duration":
        return to_text(node.arguments[0]).strip("'")
    if node.function in (*ONE_ARGUMENT, *SEVERAL_ARGUMENTS, "atleast"):
        return f"{node.function}({', '.join(map(to_text, node.arguments))})"
    parts = [to_text(argument, bracketed=True) for argument in node.arguments]
    if node.function == "negate":
        text = f"-{parts[0]}"
    elif node.function == "not":
        text = f"not {parts[0]}"
    elif node.function == "if":
        text = f"{parts[1]} if {parts[0]} else {parts[2]}"
    else:
        text = f" {node.function} ".join(parts)
    return f"({text})" if bracketed else text
