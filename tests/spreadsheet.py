"""A spreadsheet's arithmetic, as far as saved formulas use it, with a spreadsheet's precedence."""

import math
import operator
import re

_TOKEN = re.compile(r'"(?:[^"]|"")*"|[A-Z]+[0-9]+|[A-Z]+\(|[0-9.]+(?:E[-+][0-9]+)?|[-+*/^&<>=(),]')
_LOOSEST_FIRST = (
    {"<": operator.lt, ">": operator.gt, "=": operator.eq},
    {"&": operator.add},
    {"+": operator.add, "-": operator.sub},
    {"*": operator.mul, "/": operator.truediv},
    {"^": math.pow},
)
_FUNCTIONS = {
    "LN(": math.log,
    "EXP(": math.exp,
    "SQRT(": math.sqrt,
    "TANH(": math.tanh,
    "MIN(": min,
    "MAX(": max,
    "CHAR(": lambda code: chr(int(code)),
    "EXACT(": operator.eq,
    "NA(": lambda: math.nan,
    "IF(": lambda condition, then, otherwise: then if condition else otherwise,
    "(": lambda value: value,
}


def calculate(content, cells):
    """The value of a cell's content. #N/A is NaN. The cells that it reads are left as values."""
    if not (isinstance(content, Formula)):
        return content
    assert content.startswith("=") and len(content) <= 8192
    tokens = _TOKEN.findall(content[1:])
    assert "".join(tokens) == content[1:]
    tokens = ["", *reversed(tokens)]

    def expression(level=0):
        if level == len(_LOOSEST_FIRST):
            return operand()
        value = expression(level + 1)
        while tokens[-1] in _LOOSEST_FIRST[level]:
            value = _LOOSEST_FIRST[level][tokens.pop()](value, expression(level + 1))
        return value

    def operand():
        token = tokens.pop()
        if token == "-":
            return -operand()  # binds tighter than ^
        if token in _FUNCTIONS:
            arguments = []
            while tokens[-1] != ")":
                if arguments:
                    assert tokens.pop() == ","
                arguments.append(expression())
            tokens.pop()
            return _FUNCTIONS[token](*arguments)
        if token[0] == '"':
            assert len(token) <= 257
            return token[1:-1].replace('""', '"')
        if not token[0].isalpha():
            return float(token)
        cells[token] = calculate(cells[token], cells)
        return cells[token]

    value = expression()
    assert tokens == [""]
    return value


class Formula(str):
    """As distinct from a text that begins with =."""
