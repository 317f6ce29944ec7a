"""A described surface as a spreadsheet formula.

Variables are cell addresses, never names, and a power's base is always in brackets, since a
spreadsheet reads -x^2 as (-x)^2.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from overhaul.space import Value
from overhaul.surrogate.saved.description import Described

_FORWARD = {"plain": "{0}", "log": "LN({0})", "logit": "LN({0}/(1-{0}))"}
_INVERSE = {"plain": "{0}", "log": "EXP({0})", "logit": "1/(1+EXP(-({0})))"}

# Excel takes 8,192 characters in a formula, which holds two sums here, and 255 in a quoted text.
_LONGEST_SUM = 4000
_PIECE_OF_TEXT = re.compile(r"[\x00-\x1f]|[^\x00-\x1f]{1,120}")

Aside = Callable[[str], str]
"""Puts a formula in a cell of its own, and gives that cell's address."""


def formula(equation: Described, cells: Mapping[str, str], aside: Aside) -> str:
    """#N/A outside the ranges fitted."""
    features = [_feature(feature, cells[feature["variable"]]) for feature in equation["features"]]
    summands = [text for part in equation["parts"] for text in _summands(part, features, aside)]
    value = _INVERSE[equation["response"]].format(_sum(summands, aside))
    for bound, limit in zip(("MAX", "MIN"), equation["limits"], strict=True):
        value = value if limit is None else f"{bound}({value},{_number(limit)})"
    breaches = [_breach(x, cells[x["name"]], aside) for x in equation["variables"]]
    return f"=IF({_sum(breaches, aside)}>0,NA(),{value})"


def _breach(variable: Described, cell: str, aside: Aside) -> str:
    """1 where the cell's value is not one that was fitted."""
    if "choices" in variable:
        return f"({_sum([_equals(cell, value) for value in variable['choices']], aside)}+0=0)"
    return f"({cell}<{_number(variable['low'])})+({cell}>{_number(variable['high'])})"


def _feature(feature: Described, cell: str) -> str:
    if "equals" in feature:
        return _equals(cell, feature["equals"])
    value = _FORWARD[feature["scale"]].format(cell)
    return f"({_less(value, feature['centre'])}/{_number(feature['width'])})"


def _equals(cell: str, value: Value) -> str:
    if not isinstance(value, str):
        return f"({cell}={_number(value)})"
    pieces = [
        f"CHAR({ord(piece)})" if piece < " " else '"' + piece.replace('"', '""') + '"'
        for piece in _PIECE_OF_TEXT.findall(value)
    ]
    # A plain = would ignore the letters' case.
    return "EXACT({},{})".format(cell, "&".join(pieces) or '""')


def _summands(part: Described, features: Sequence[str], aside: Aside) -> Iterator[str]:
    if part["kind"] == "powers":
        products = [[_power(features[at], n) for at, n in term] for term in part["terms"]]
    elif part["kind"] == "exponentials":
        products = [[f"EXP({_number(rate)}*{features[0]})"] for rate in part["rates"]]
    elif part["kind"] == "matern":
        products = [[f"(1+{r}+{r}^2/3)", f"EXP(-{r})"] for r in _distances(part, features, aside)]
    else:
        products = [[unit] for unit in _last_layer(part, features, aside)]
    for coefficient, factors in zip(part["coefficients"], products, strict=True):
        yield "*".join([_number(coefficient), *factors])


def _distances(part: Described, features: Sequence[str], aside: Aside) -> Iterator[str]:
    """A cell for each anchor."""
    lengths = zip(features, part["lengths"], strict=True)
    place = [aside(f"={feature}/{_number(length)}") for feature, length in lengths]
    for anchor in part["anchors"]:
        squares = (f"{_less(cell, x)}^2" for cell, x in zip(place, anchor, strict=True))
        yield aside(f"=SQRT({_sum(squares, aside)})")


def _last_layer(part: Described, features: Sequence[str], aside: Aside) -> list[str]:
    """A cell for each unit of each layer."""
    cells = [aside(f"={feature}+0") for feature in features]  # adding makes TRUE a number
    for layer in part["layers"]:
        inputs, cells = cells, []
        for bias, weights in zip(layer["biases"], layer["weights"], strict=True):
            products = (f"{_number(w)}*{cell}" for w, cell in zip(weights, inputs, strict=True))
            cells.append(aside(f"=TANH({_sum([_number(bias), *products], aside)})"))
    return cells


def _less(value: str, amount: float) -> str:
    return f"({value}{'+' if amount < 0 else '-'}{_number(abs(amount))})"


def _power(base: str, exponent: float) -> str:
    if exponent == 1:
        return base
    return f"{base}^({_number(exponent)})" if exponent < 0 else f"{base}^{_number(exponent)}"


def _sum(summands: Iterable[str], aside: Aside) -> str:
    """One that is too long for a cell is added up from parts that are set aside."""
    parts = [""]
    for summand in summands:
        if parts[-1] and len(parts[-1]) + len(summand) >= _LONGEST_SUM:
            parts.append("")
        parts[-1] += summand if summand.startswith("-") or not parts[-1] else f"+{summand}"
    return parts[0] if len(parts) == 1 else _sum([aside(f"={part}") for part in parts], aside)


def _number(value: float) -> str:
    return repr(value).removesuffix(".0").upper()
