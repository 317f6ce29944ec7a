"""The columns of a parts list: the titles that people give them, and the key that each sets."""

import difflib
import re
from collections.abc import Sequence
from typing import Literal

from overhaul.tables.dates import looks_like_date
from overhaul.tables.headings import Vocabulary, heading_of, roles_by_title
from overhaul.tables.numbers import is_currency, split_amount
from overhaul.units import is_duration, unit_named

Kind = Literal["time", "rate", "price", "price_per_time", "number", "truth", "word"]
LIFE_PARAMETERS: dict[str, Kind] = {
    **dict.fromkeys(("scale", "location", "mean", "sd", "low", "mode", "high"), "time"),
    **dict.fromkeys(("shape", "mu", "sigma", "slope"), "number"),
    **dict.fromkeys(("rate", "decay"), "rate"),
}
_OF_COMPONENT: dict[str, Kind] = {
    "count": "number",
    "hidden": "truth",
    "starting_age": "time",
    "hazard_factor": "number",
    **dict.fromkeys(("downtime_cost", "spare_wait_cost", "crew_wait_cost"), "price_per_time"),
}
_OF_TASK: dict[str, Kind] = {
    "cost": "price",
    "time": "time",
    "effect": "word",
    "cost_per_time": "price_per_time",
    "priority": "number",
    "in_place": "number",
}
_TASKS = {
    "corrective": "corrective, corrective maintenance, cm, repair, failure, breakdown, unplanned",
    "preventive": "preventive, preventative, preventive maintenance, pm, planned, scheduled",
    "inspection": "inspection",
    "minimal_repair": "minimal repair",
    "opportunistic_inspection": "opportunistic inspection",
}
_TITLES = {
    "name": "component, component name, part, part name",
    "count": """quantity, qty, copies, number of units, no of units, number installed,
        no installed, quantity installed, qty installed, installed quantity, installed qty""",
    "life": "lifetime, failure log",
    "law": "distribution, dist, life distribution, failure distribution, life law",
    "scale": """eta, η, characteristic life, weibull scale, weibull eta, weibull η,
        scale parameter, life scale, scale factor, scale eta, weibull scale eta, weibull scale η""",
    "shape": """beta, β, weibull shape, weibull beta, weibull β, shape parameter, life shape,
        shape factor, shape beta, weibull shape beta, weibull shape β, weibull slope""",
    "location": "weibull location, location parameter, failure free time",
    "mean": """mtbf, mttf, mean life, mean lifetime, life mean, mean time to failure,
        mean time between failures""",
    "sd": "std, std dev, stdev, standard deviation, life sd",
    "rate": "failure rate, lambda, λ, hazard rate, failures",
    "low": "min life, minimum life",
    "mode": "most likely life",
    "high": "max life, maximum life",
    "mttr": "mean repair time, mean time to repair",
    "hidden": "hidden failure, is hidden",
    "starting_age": "age, current age, initial age, present age",
    "corrective_time": "time to repair",
    "parameters.interval": """pm interval, preventive interval, maintenance interval,
        replacement interval, replacement age""",
}
# These may well be about something else: a place, or a failure mode.
_NOT_BY_NAME = ("location", "mode")
_VAGUE = {
    "name": """item, equipment, tag, asset, id, item name, equipment name, asset name,
        component id, equipment id, asset id, tag no, tag number""",
    "count": "units, number, n",
}
_REMARKS = """description, note, notes, comment, comments, remark, remarks, supplier, vendor,
    manufacturer, make, model, part number, part no, serial, serial number, location, source,
    reference, failure mode, function, criticality, area, site, line, system, level, pos, position,
    p n, s n, sku, bin, revision, lead time, stock, in stock, on hand, min stock, max stock,
    reorder point, weight, size, power, year"""
_PRICES = ("price", "unitprice", "unitcost", "listprice", "purchaseprice")
_CODES = ("no", "nr", "number", "id", "code", "ref", "tag")
_TELLING = {"cost", "time", "duration", "life", "rate", "scale", "shape", "weibull", "law"}
ROLES: dict[str, Kind] = {
    "name": "word",
    "life": "time",
    "law": "word",
    **LIFE_PARAMETERS,
    "mttr": "time",
    **_OF_COMPONENT,
    **{f"{task}_{key}": kind for task in _TASKS for key, kind in _OF_TASK.items()},
}
USUAL_ROLES = (
    *("name", "count", "law", "scale", "shape", "mean", "sd", "rate", "mttr", "hidden"),
    *(f"{task}_{key}" for task in ("corrective", "preventive") for key in ("cost", "time")),
    "downtime_cost",
)
_TASK_KEY = re.compile(rf"tasks\.([^.]+)\.({'|'.join(_OF_TASK)})", re.IGNORECASE)
_OWN_PARAMETER = re.compile(r"parameters\.(\w+)", re.IGNORECASE)
_LIFE_KEY = re.compile(rf"life\.(\w+)\.({'|'.join(LIFE_PARAMETERS)})", re.IGNORECASE)


def _task_titles(task: str, key: str) -> str:
    words = (key, "duration", "downtime") if key == "time" else (key,)
    names = _TASKS[task].split(", ")
    forms = ("{name} {word}", "{word} {name}", "{word} of {name}", "{word} per {name}")
    titles = (form.format(name=x, word=word) for x in names for word in words for form in forms)
    return ",".join(x for x in titles if "time" not in x.split() or "failure" not in x)


_REMARK_TITLES = {heading_of(title).whole for title in _REMARKS.split(",")}
_VAGUE_ROLES = roles_by_title(_VAGUE)
_ROLES = (
    roles_by_title({role: role for role in ROLES if role not in _NOT_BY_NAME})
    | roles_by_title({f"{t}_{key}": _task_titles(t, key) for t in _TASKS for key in _OF_TASK})
    | roles_by_title(_TITLES)
    | _VAGUE_ROLES
)


class PartTitles(Vocabulary):
    has_asides = True

    def __init__(self) -> None:
        super().__init__(list(ROLES))

    def roles_of(self, title: str, cells: Sequence[str] = ()) -> list[str]:
        bare = re.sub(r"\s*[(\[].*", "", title)
        if task := _TASK_KEY.fullmatch(bare):
            name = task[1].lower() if task[1].lower() in _TASKS else task[1]
            return [
                f"{name}_{task[2].lower()}" if name in _TASKS else f"tasks.{name}.{task[2].lower()}"
            ]
        if life := _LIFE_KEY.fullmatch(bare):
            return [f"life.{life[1].lower()}.{life[2].lower()}"]
        if parameter := _OWN_PARAMETER.fullmatch(bare):
            return [f"parameters.{parameter[1]}"]
        heading = heading_of(title)
        role = _ROLES.get(heading.whole) or _ROLES.get(heading.name)
        if currency := currency_ending(title):
            role = _ROLES.get(heading.whole.removesuffix(currency.lower()))
        if heading.is_rate and role and role.endswith("_cost") and ROLES[role] == "price":
            role += "_per_time"
        if heading.whole == "mode" and all(cell[:1].isdigit() for cell in cells if cell):
            role = "mode"
        if heading.words[-1:] in (("hours",), ("days",)) and f"{heading.name}time" in _ROLES:
            role = role or _ROLES[f"{heading.name}time"]  # as in `repair hours`
        return [role] if role else []

    def is_vague(self, title: str) -> bool:
        return heading_of(title).whole in _VAGUE_ROLES

    def suffices(self, roles: Sequence[str]) -> bool:
        return "name" in roles and not {"name", "starting_age", "count"}.issuperset(roles)

    def has(self, role: str) -> bool:
        return role in ROLES or self.roles_of(role) == [role]

    @property
    def expected(self) -> str:
        return "columns such as name, mtbf and repair cost"


def kind_of(role: str) -> Kind:
    if role.startswith("parameters."):
        return "time"  # so that a unit beside its title counts; a bare number stays as it is
    key = role.rpartition(".")[2]
    return ROLES[role] if role in ROLES else (_OF_TASK | LIFE_PARAMETERS)[key]


def path_of(role: str) -> tuple[str, ...]:
    """The key of a component that a role sets, unless it is a bare parameter of the life."""
    if role == "mttr":
        return "tasks", "corrective", "time", "exponential", "mean"
    for task in _TASKS:
        if role.startswith(f"{task}_"):
            return "tasks", task, role.removeprefix(f"{task}_")
    return tuple(role.split("."))


def currency_ending(title: str) -> str:
    """The code that ends `repair_cost_usd`, or nothing."""
    words = heading_of(title).words
    return words[-1].upper() if len(words) > 1 and is_currency(words[-1].upper()) else ""


def holds_units(cells: Sequence[str]) -> bool:
    return any(cells) and all((len(x) > 1 and unit_named(x)) or x == "h" for x in cells if x)


def is_remark(title: str, cells: Sequence[str], has_prices: bool) -> bool:
    """Whether a column plainly holds nothing for the model, by its title or else its cells."""
    heading, filled = heading_of(title), {cell for cell in cells if cell}
    if heading.whole in _VAGUE_ROLES or heading.name in _REMARK_TITLES:
        return True
    if heading.name in _PRICES:
        return has_prices
    if all(map(is_currency, filled)):
        return len(filled) <= 1
    if heading.words and heading.words[-1] in _CODES:
        return True
    if difflib.get_close_matches(heading.name, _ROLES, 1, 0.85) or _TELLING & {*heading.words}:
        return all(map(looks_like_date, filled))
    return not any(map(_is_value, filled))


def _is_value(text: str) -> bool:
    amount = split_amount(text)
    is_amount = amount and (not amount[1] or is_currency(amount[1]))
    return bool(is_amount) or is_duration(text) or text[0] == "{" or "weibull" in text.lower()
