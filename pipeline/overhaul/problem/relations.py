"""The lines of `subject_to`, and expressions of the variables as functions of a matrix."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from overhaul.errors import StudyError, unknown
from overhaul.space import Array, Bits, Choice, Margin, Space, Variable
from overhaul.study.expressions import Call, Constant, Name, Node, evaluate, names_in, to_text, walk
from overhaul.study.variables import VariableSpec

INEQUALITIES = ("<", "<=", ">", ">=")
_CONDITIONS = (*INEQUALITIES, "==", "!=", "or", "not")


def conditions_in(node: Node) -> Iterator[Call]:
    """The parts that `and` joins, as in `0.9 <= availability <= 0.99`."""
    if isinstance(node, Call) and node.function == "and":
        for part in node.arguments:
            yield from conditions_in(part)
    elif isinstance(node, Call) and node.function in _CONDITIONS:
        yield node
    else:
        raise StudyError(f"{to_text(node)[:60]!r} is no condition, such as availability >= 0.99")


def larger_and_smaller(inequality: Call) -> tuple[Node, Node]:
    left, right = inequality.arguments
    return (left, right) if inequality.function.startswith(">") else (right, left)


def columns_of(space: Space, matrix: Array) -> dict[str, Any]:
    return {v.name: _values(v, x) for v, x in zip(space.variables, matrix.T, strict=True)}


def _values(variable: Variable, column: Array) -> Any:
    if isinstance(variable, Choice):
        return np.array(variable.values)[np.rint(column).astype(int)]
    if isinstance(variable, Bits):
        return np.array([variable.decode(number) for number in column.tolist()], dtype=str)
    return column


def margin_of(condition: Call, space: Space) -> Margin:
    """For a condition on the variables alone."""

    def margin(matrix: Array) -> Array:
        columns, zero = columns_of(space, matrix), np.zeros(len(matrix))
        if condition.function not in INEQUALITIES:
            return zero + (evaluate(condition, columns) != 0) - 0.5
        larger, smaller = (zero + evaluate(x, columns) for x in larger_and_smaller(condition))
        # 0.1 + 0.2 <= 0.3 holds and 0.1 + 0.2 > 0.3 does not, whatever the rounding.
        slack = 1e-12 * np.minimum(np.abs(larger), np.abs(smaller)) + 1e-300
        return larger - smaller + (slack if "=" in condition.function else -slack)

    return margin


def check_attainable(stated: Call, written: Call, variables: Mapping[str, Variable]) -> None:
    """Name a condition that no design could meet, where that shows without a search."""
    names = names_in(written)
    if not names and not margin_of(written, Space(()))(np.empty((1, 0)))[0] >= 0:
        raise StudyError(f"{to_text(stated)} does not hold for the parameters' values")
    if written.function == "==" and any(variables[name].levels == np.inf for name in names):
        cause = "cannot be met by a search over real numbers; make one of its variables a parameter"
        raise StudyError(f"{to_text(stated)} {cause}")


@contextmanager
def hinting_at_quotes(specs: Mapping[str, VariableSpec]) -> Iterator[None]:
    """In `make == premium`, the choice is taken for an unknown name."""
    try:
        yield
    except StudyError as error:
        for name, spec in specs.items():
            for word in spec.choices or ():
                if error.cause.startswith((f"{word!r} is neither", f"{word!r} is unknown here")):
                    cause = f"{word!r} is a choice, so it needs quotes, as in {name} == {word!r}"
                    raise StudyError(cause, error.key) from None
        raise


def check_words(nodes: Iterable[Node], variables: Mapping[str, Variable]) -> None:
    """A misspelt choice would make its comparison silently false."""
    worded = {
        name: variable.values
        for name, variable in variables.items()
        if isinstance(variable, Choice) and isinstance(variable.values[0], str)
    }
    parts = (part for node in nodes for part in walk(node)) if worded else ()
    for part in parts:
        if isinstance(part, Call) and part.function in ("==", "!="):
            for one, other in (part.arguments, part.arguments[::-1]):
                is_choice = isinstance(one, Name) and one.name in worded
                if is_choice and isinstance(other, Constant) and isinstance(one, Name):
                    _check_word(other.value, worded[one.name], one.name)


def _check_word(word: object, choices: tuple[object, ...], name: str) -> None:
    if word not in choices:
        cause = unknown(word, map(str, choices), "compared with it but is not a choice")
        raise StudyError(cause, f"variables.{name}")
