"""The parser of expressions. Nothing in a study is ever handed to `eval`.

From the loosest binding to the tightest:

    a if condition else b;  or;  and;  not;  < <= > >= == !=;  + -;  * /;  -a;  ^ or **

A duration such as `6 months` is one token, which `durations.py` turns into a number.
"""

import math
import re
from collections.abc import Callable
from functools import lru_cache

from overhaul import limits, units
from overhaul.errors import StudyError, unknown
from overhaul.study.expressions import (
    COMPARISONS,
    ONE_ARGUMENT,
    SEVERAL_ARGUMENTS,
    Call,
    Constant,
    Name,
    Node,
    call,
)

KEYWORDS = frozenset({"and", "or", "not", "if", "else", "inf"})
_WORD = r"(?:[^\W\d]\w*|`[^`]+`)"
_TOKEN = re.compile(
    rf"""(?:
        (?P<duration>{units.DURATION})
      | (?P<number>{units.NUMBER})
      | (?P<name>{_WORD}(?:\.{_WORD})*(?:\[[0-9.e+-]+\])?)
      | (?P<text>'[^']*'|"[^"]*")
      | (?P<symbol>\*\*|[<>=!]=|\S)
    )""",
    re.VERBOSE,
)
_MAY_HOLD_DURATION = re.compile(r"[0-9.]\s*+[A-Za-z]")
_SAME_AS = {"**": "^", "≤": "<=", "≥": ">=", "−": "-", "×": "*"}
_HINTS = {
    r"^[-\d., ]+$": "; write numbers as 1234.5",
    r"\d ?%$": "; write 5% as 0.05",
    r"^[\d.]+ ?m$": "; write min or months",
    r"^[\d.]+ ?[^\W\d]+$": "; write a number without its unit, unless that is one of "
    + ", ".join(units.TIME_UNITS),
    r"^\d+,\d+ ?[^\W\d]+$": "; write decimals with a point",
    r"^[^()]*\([^()]*$": "; inside { } or [ ], put quotes around an expression with a comma",
    r"[^<>=!]=[^=]": "; compare with <=, >= or ==",
    r"[&|]": "; write 'and' and 'or'",
}
_MOST_BRACKETS = 40  # each costs a dozen stack frames


@lru_cache(maxsize=1024)
def parse(text: str, functions: tuple[str, ...] = (*ONE_ARGUMENT, *SEVERAL_ARGUMENTS)) -> Node:
    if len(text) > limits.EXPRESSION_CHARACTERS:
        raise StudyError(f"is longer than the limit of {limits.EXPRESSION_CHARACTERS:,} characters")
    parser = _Parser(text, functions)
    node = parser.expression()
    parser.expect("")
    return node


def durations_in(text: str) -> list[str]:
    if not _MAY_HOLD_DURATION.search(text):
        return []
    return [token[0] for token in _TOKEN.finditer(text) if token["duration"]]


def with_durations_replaced(text: str, number_for: Callable[[str], str]) -> str:
    if not _MAY_HOLD_DURATION.search(text):
        return text
    return _TOKEN.sub(lambda token: number_for(token[0]) if token["duration"] else token[0], text)


class _Parser:
    def __init__(self, text: str, functions: tuple[str, ...]) -> None:
        self.text, self.functions = text.strip(), functions
        self.matches = _TOKEN.finditer(self.text)
        self.depth = 0
        self.advance()

    def advance(self) -> None:
        match = next(self.matches, None)
        if match is None:
            self.kind, self.token, self.position = "symbol", "", len(self.text)
            return
        self.kind = str(match.lastgroup)
        self.token, self.position = match[self.kind], match.start(self.kind)
        self.token = _SAME_AS.get(self.token, self.token)
        if self.token in KEYWORDS or self.token in ("AND", "OR"):
            self.kind, self.token = "symbol", self.token.lower()

    def take(self, *symbols: str) -> str | None:
        if self.kind != "symbol" or self.token not in symbols:
            return None
        symbol = self.token
        self.advance()
        return symbol

    def expect(self, symbol: str) -> None:
        if self.take(symbol) is None:
            raise self.complaint(repr(symbol) if symbol else "an operator or the end")

    def complaint(self, expected: str) -> StudyError:
        start = max(self.position - 40, 0)
        excerpt = ("..." if start else "") + self.text[start : self.position + 20]
        found = repr(self.token[:20]) if self.token else "the end"
        hint = next((hint for form, hint in _HINTS.items() if re.search(form, self.text[:200])), "")
        return StudyError(f"cannot read {excerpt!r}: expected {expected}, found {found}{hint}")

    def nested(self, rule: Callable[[], Node]) -> Node:
        self.depth += 1
        if self.depth > _MOST_BRACKETS:
            raise StudyError(f"the expression is nested deeper than the limit of {_MOST_BRACKETS}")
        node = rule()
        self.depth -= 1
        return node

    def expression(self) -> Node:
        node = self.disjunction()
        if not self.take("if"):
            return node
        condition = self.disjunction()
        self.expect("else")
        return call("if", condition, node, self.nested(self.expression))

    def disjunction(self) -> Node:
        return self.chain("or", lambda: self.chain("and", self.negation))

    def chain(self, operator: str, operand: Callable[[], Node]) -> Node:
        operands = [operand()]
        while self.take(operator):
            operands.append(operand())
        return Call(operator, tuple(operands)) if len(operands) > 1 else operands[0]

    def negation(self) -> Node:
        return call("not", self.nested(self.negation)) if self.take("not") else self.comparison()

    def comparison(self) -> Node:
        left, links = self.sum(), []
        while operator := self.take(*COMPARISONS):
            right = self.sum()
            links.append(call(operator, left, right))
            left = right
        if not links:
            return left
        return Call("and", tuple(links)) if len(links) > 1 else links[0]

    def sum(self) -> Node:
        terms = [self.product()]
        while sign := self.take("+", "-"):
            term = self.product()
            terms.append(term if sign == "+" else call("negate", term))
        return Call("+", tuple(terms)) if len(terms) > 1 else terms[0]

    def product(self) -> Node:
        node = self.signed()
        while operator := self.take("*", "/"):
            node = call(operator, node, self.signed())
        return node

    def signed(self) -> Node:
        if sign := self.take("+", "-"):
            operand = self.nested(self.signed)
            return operand if sign == "+" else call("negate", operand)
        base = self.atom()
        return call("^", base, self.nested(self.signed)) if self.take("^") else base

    def atom(self) -> Node:
        if self.take("("):
            node = self.nested(self.expression)
            self.expect(")")
            return node
        if self.take("inf"):
            return Constant(math.inf)
        kind, token = self.kind, self.token
        if kind == "symbol":
            raise self.complaint("a number, a name or '('")
        self.advance()
        if kind == "number":
            return Constant(float(token))
        if kind == "duration":
            return call("duration", Constant(token))
        if kind == "text":
            return Constant(token[1:-1])
        return self.application(token) if self.take("(") else Name(token.replace("`", ""))

    def application(self, function: str) -> Node:
        if function not in self.functions:
            raise StudyError(unknown(function, self.functions, "not a function here"))
        arguments = [self.nested(self.expression)]
        while self.take(","):
            arguments.append(self.nested(self.expression))
        self.expect(")")
        if (len(arguments) == 1) != (function in ONE_ARGUMENT):
            wanted = "one argument" if function in ONE_ARGUMENT else "two arguments or more"
            raise StudyError(f"{function} takes {wanted}, got {len(arguments)}")
        return Call(function, tuple(arguments))
