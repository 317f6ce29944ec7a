"""Described equations as the source of a Python module that imports only `math`."""

import keyword
import unicodedata
from collections.abc import Iterable, Iterator, Mapping

from overhaul.surrogate.saved.description import Described

_FORWARD = {"plain": "{0}", "log": "math.log({0})", "logit": "math.log({0} / (1 - {0}))"}
_INVERSE = {"plain": "_sum", "log": "math.exp(_sum)", "logit": "_logistic(_sum)"}

# A function is written out only where an equation calls it.
_HELPERS = {
    "_within": """
def _within(name, value, low, high):
    slack = 1e-9 * max(abs(low), abs(high))
    if not low - slack <= value <= high + slack:
        raise ValueError(f"{name} = {value!r} is outside the range fitted, {low!r} to {high!r}")
""",
    "_among": """
def _among(name, value, choices):
    if value not in choices:
        raise ValueError(f"{name} = {value!r} is none of the choices fitted, {choices!r}")
""",
    "_logistic": """
def _logistic(x):
    return math.exp(min(x, 0)) / (1 + math.exp(-abs(x)))
""",
    "_matern": """
def _matern(z, lengths, coefficients, anchors):
    place = [x / length for x, length in zip(z, lengths)]
    distances = [math.dist(place, anchor) for anchor in anchors]
    return math.fsum(
        c * (1 + r + r * r / 3) * math.exp(-r) for c, r in zip(coefficients, distances)
    )
""",
    "_network": """
def _network(z, coefficients, layers):
    for layer in layers:
        z = [math.tanh(bias + math.fsum(w * x for w, x in zip(row, z))) for bias, row in layer]
    return math.fsum(c * x for c, x in zip(coefficients, z))
""",
}
_TAKEN = {"math", "abs", "min", "max", "zip", "ValueError", "EQUATIONS", "_z", "_sum", *_HELPERS}


def python_module(study: str, equations: Mapping[str, Described]) -> str:
    names = _identifiers(equations)
    functions = ["\n".join(_function(names[name], name, x)) for name, x in equations.items()]
    helpers = [
        source.strip()
        for name, source in _HELPERS.items()
        if any(f"{name}(" in function for function in functions)
    ]
    index = "".join(f"    {name!r}: {function},\n" for name, function in names.items())
    heading = (
        f'"""The equations that Overhaul fitted to the study {_quoted(study)}.\n\n'
        'Each raises ValueError outside the ranges that it was fitted on.\n"""\n\nimport math'
    )
    return "\n\n\n".join([heading, *functions, *helpers, f"EQUATIONS = {{\n{index}}}\n"])


def _function(function: str, measure: str, equation: Described) -> Iterator[str]:
    arguments = _identifiers(variable["name"] for variable in equation["variables"])
    unit = f" ({equation['unit']})" * bool(equation["unit"])
    summary = f"{measure}{unit}: {equation['form']}."
    yield f"def {function}({', '.join(arguments.values())}):"
    yield f'    """{_quoted(summary)}"""'
    for variable in equation["variables"]:
        given = f"{variable['name']!r}, {arguments[variable['name']]}"
        if "choices" in variable:
            yield f"    _among({given}, {variable['choices']!r})"
        else:
            yield f"    _within({given}, {variable['low']!r}, {variable['high']!r})"
    yield "    _z = ["
    for feature in equation["features"]:
        yield f"        {_feature(feature, arguments[feature['variable']])},"
    yield from ("    ]", "    _sum = math.fsum([")
    yield from (f"        {line}" for part in equation["parts"] for line in _summands(part))
    yield "    ])"
    value = _INVERSE[equation["response"]]
    for bound, limit in zip(("max", "min"), equation["limits"], strict=True):
        value = value if limit is None else f"{bound}({value}, {limit!r})"
    yield f"    return {value}"


def _feature(feature: Described, argument: str) -> str:
    if "equals" in feature:
        return f"{argument} == {feature['equals']!r}"
    value, centre = _FORWARD[feature["scale"]].format(argument), feature["centre"]
    return f"({value} {'+' if centre < 0 else '-'} {abs(centre)!r}) / {feature['width']!r}"


def _summands(part: Described) -> Iterator[str]:
    coefficients = part["coefficients"]
    if part["kind"] == "powers":
        for coefficient, term in zip(coefficients, part["terms"], strict=True):
            factors = [f"_z[{at}]" + f" ** {power!r}" * (power != 1) for at, power in term]
            yield " * ".join([repr(coefficient), *factors]) + ","
    elif part["kind"] == "exponentials":
        for coefficient, rate in zip(coefficients, part["rates"], strict=True):
            yield f"{coefficient!r} * math.exp({rate!r} * _z[0]),"
    elif part["kind"] == "matern":
        yield f"_matern(_z, {part['lengths']!r}, {coefficients!r}, ["
        yield from (f"    {anchor!r}," for anchor in part["anchors"])
        yield "]),"
    else:
        yield f"_network(_z, {coefficients!r}, ["
        for layer in part["layers"]:
            units = zip(layer["biases"], layer["weights"], strict=True)
            yield from ("    [", *(f"        {unit!r}," for unit in units), "    ],")
        yield "]),"


def _identifiers(names: Iterable[str]) -> dict[str, str]:
    """A name of its own for each. Those that Python accepts as they are stay as they are."""
    wanted = {name: _identifier(name) for name in names}
    taken, given = set(_TAKEN), {}
    for name in sorted(wanted, key=lambda name: wanted[name] != name):
        given[name] = wanted[name]
        while given[name] in taken or keyword.iskeyword(given[name]):
            given[name] += "_"
        taken.add(given[name])
    return {name: given[name] for name in wanted}


def _identifier(name: str) -> str:
    # Python reads names in this normal form, and reserves those in double underscores.
    letters = unicodedata.normalize("NFKC", name)
    text = "".join(letter if f"_{letter}".isidentifier() else " " for letter in letters)
    text = "_".join(text.split())
    return text if text.isidentifier() and not text.startswith("__") else f"x_{text}"


def _quoted(text: str) -> str:
    """Safe inside a docstring."""
    escaped = (x if x.isprintable() and x != "\\" else ascii(x)[1:-1] for x in text)
    return "".join(escaped).replace('"', '\\"')
