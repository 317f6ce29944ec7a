"""Components from a table, a row each, as the mappings that a study file would hold."""

import math
import re
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

from overhaul import limits, units
from overhaul.errors import StudyError, unknown
from overhaul.study.laws import Law
from overhaul.study.merging import value_at
from overhaul.study.part_titles import (
    LIFE_PARAMETERS,
    USUAL_ROLES,
    PartTitles,
    currency_ending,
    holds_units,
    is_remark,
    kind_of,
    path_of,
)
from overhaul.study.yamlfile import parse_yaml
from overhaul.tables.headings import fold, heading_of
from overhaul.tables.numbers import is_currency, is_one_currency, split_amount
from overhaul.tables.options import TableOptions
from overhaul.tables.table import Row, Table, read_table

_NOTHING = ("", "-", "–", "—", "n/a")
_LAWS = {law: law for law in Law.one_of[0]} | {"exp": "exponential", "gaussian": "normal"}
_LAWS |= dict.fromkeys(("weibull2p", "2pweibull", "weibull3p", "3pweibull"), "weibull")
_LAWS |= dict.fromkeys(("2parameterweibull", "3parameterweibull"), "weibull")
_ROUNDING = 0.02  # within which two columns say the same
_ONLY_WEIBULL = ("weibull", "beta", "eta", "β", "η", "characteristic")
_WHOLE_AMOUNT = re.compile(r"(?<=\d)[.,][-–]{1,2}(?!\s*[\w(.])")  # 9000,-
_POWERS = {"time": 1, "rate": -1, "price_per_time": -1}


@dataclass(frozen=True)
class Part:
    line: int
    content: dict[str, Any]
    roles: dict[str, str]
    """Of the column that gave each dotted key."""


@dataclass(frozen=True)
class Parts:
    table: Table
    by_name: dict[str, Part]
    warnings: list[str]

    def located(self, error: StudyError, components: Any) -> StudyError | None:
        """The error in terms of the table, if it is about what a row gave."""
        name, _, key = error.key.removeprefix("system.components.").partition(".")
        part = self.by_name.get(name) if error.key.startswith("system.components.") else None
        if part is None:
            return None
        now = value_at(components, name)
        for given, role in part.roles.items():
            if f"{key}.".startswith(f"{given}."):
                is_own = value_at(now, given) == value_at(part.content, given)
                return self.table.error(error.cause, part.line, role) if is_own else None
        if value_at(now, key) not in (None, value_at(part.content, key)):
            return None
        return self.table.error(f"{key}: {error.cause}" if key else error.cause, part.line)


def read_parts(path: Path, options: TableOptions, time_unit: str) -> Parts:
    table = read_table(path, PartTitles(), options)
    _check_unused(table)
    if "name" not in table.columns:
        cause = f"has no column of names; say which it is with {options.column('name')}"
        raise table.error(cause, table.header_line)
    if len(table.rows) > limits.COMPONENTS:
        raise table.error(f"has more than the limit of {limits.COMPONENTS:,} components")
    reader, parts = _Reader(table, time_unit), dict[str, Part]()
    for row in table.rows:
        name = " ".join(row.cells["name"].replace(".", "_").split())
        if not name or "`" in name or not name.isprintable():
            cause = f"{name!r} cannot be a name: it must be visible text without `"
            raise table.error(cause if name else "is empty", row.line, "name")
        if name in parts:
            cause = (
                f"{name!r} is on {table.grid.row(parts[name].line)} too; for copies, give a count"
            )
            raise table.error(cause, row.line, "name")
        parts[name] = reader.part(row)
    notes = reader.notes
    if dotted := next((row.cells["name"] for row in table.rows if "." in row.cells["name"]), ""):
        notes.append(f"a dot in a name becomes _, as in {dotted.replace('.', '_')!r}")
    return Parts(table, parts, [*table.warnings(), *(f"{path.name}: {text}" for text in notes)])


def _check_unused(table: Table) -> None:
    """Refuse to leave out a column that may be meant for the model."""
    has_prices = any(kind_of(role) == "price" for role in table.columns)
    for title, cells in table.unused.items():
        if holds_units(cells):
            cause = f"{title!r} holds units of time; put them in the titles, as in 'MTBF (h)', or "
            cause += f"the cells, and leave it out with {table.options.setting('ignore', title)}"
            raise table.error(cause, table.header_line)
        if any(cells) and not is_remark(title, cells, has_prices):
            raise table.unknown_column(title, [role.replace("_", " ") for role in USUAL_ROLES])


def _parameters(values: dict[str, Any]) -> set[str]:
    return values.keys() & LIFE_PARAMETERS.keys()


class _Reader:
    def __init__(self, table: Table, time_unit: str) -> None:
        self._table, self._time_unit = table, time_unit
        self._unit = units.unit_named(time_unit)
        self._currencies: dict[str, str] = {}
        """The first that a cell names, and the first note beside a price's title."""
        self._paths = {role: path_of(role) for role in table.columns if role != "name"}
        for role in self._paths:
            self._check_title(role)
        self.notes = self._check_multiples()

    def part(self, row: Row) -> Part:
        given = [role for role in self._paths if row.cells[role].lower() not in _NOTHING]
        values = {role: self._value(row, role) for role in given}
        self._drop_repeats(row, values)
        paths = {role: self._paths[role] for role in values if role != "law"}
        if "law" in values or _parameters(values):
            law = self._law(row, values)
            paths |= {x: ("life", law, x) for x in sorted(_parameters(values))}
            if law == "exponential" and _parameters(values) == {"scale"}:
                paths["scale"] = ("life", law, "mean")
            if law in ("weibull", "gamma") and _parameters(values) == {"mean", "shape"}:
                values["mean"] = self._scale(row, law, values["mean"], values["shape"])
                paths["mean"] = ("life", law, "scale")
            if "life" in values and law in ("fixed", "exponential"):
                paths["life"] = ("life", law) if law == "fixed" else ("life", law, "mean")
            elif not _parameters(values):
                raise self._table.error("names a law, but none of its parameters", row.line, "law")
        elif isinstance(values.get("life"), int | float):
            cause = (
                "could be a mean or a fixed life; title it MTBF, or add a column that names the law"
            )
            raise self._table.error(cause, row.line, "life")
        content: dict[str, Any] = {}
        for role in sorted(paths, key=lambda role: -len(paths[role])):
            self._put(content, paths[role], values[role], row, role)
        return Part(row.line, content, {".".join(path): role for role, path in paths.items()})

    def _drop_repeats(self, row: Row, values: dict[str, Any]) -> None:
        """A sheet often works out the MTBF or the rate from the parameters beside it."""
        numbers = {x: y for x, y in values.items() if isinstance(y, int | float) and y > 0}
        law = _LAWS.get(heading_of(row.cells["law"]).whole) if "law" in values else None
        if law == "exponential" and numbers.get("shape") == 1:
            del values["shape"], numbers["shape"]
        means = {}
        if law in (None, "weibull") and {"scale", "shape"} <= numbers.keys():
            ratio = math.gamma(1 + 1 / max(numbers["shape"], 0.01))
            means["scale"] = numbers["scale"] * ratio + numbers.get("location", 0)
        means |= {"mean": numbers["mean"]} if "mean" in numbers else {}
        means |= {"rate": 1 / numbers["rate"]} if "rate" in numbers and law != "gamma" else {}
        for first, role in pairwise(means):
            if not math.isclose(means[first], means[role], rel_tol=_ROUNDING):
                table, title = self._table, self._table.columns[role]
                cause = f"gives a mean life of {means[role]:.4g}, and {table.columns[first]!r} one "
                cause += f"of {means[first]:.4g}; empty one, or leave a column out, as with "
                raise table.error(cause + table.options.setting("ignore", title), row.line, role)
            del values[role]

    def _put(self, tree: Any, path: tuple[str, ...], value: Any, row: Row, role: str) -> None:
        for key in path[:-1]:
            tree = tree.setdefault(key, {})
        if path[-1] in tree:
            raise self._table.error(
                f"gives {'.'.join(path)}, as another column does", row.line, role
            )
        tree[path[-1]] = value

    def _law(self, row: Row, values: dict[str, Any]) -> str:
        """The law that the row names or implies."""
        table, given = self._table, _parameters(values)
        if "law" in values:
            if not (law := _LAWS.get(heading_of(row.cells["law"]).whole, "")):
                cause = unknown(row.cells["law"], Law.one_of[0], "not a law")
                raise table.error(cause, row.line, "law")
        elif given & {"shape", "scale"}:
            law = "weibull"
        elif given in ({"mean"}, {"rate"}, {"mu", "sigma"}):
            law = "lognormal" if "mu" in given else "exponential"
        else:
            cause = f"{' and '.join(sorted(given))} imply no one law; name it in a column 'law'"
            raise table.error(cause, row.line)
        is_weibull = law == "weibull" or (law, given) == ("exponential", {"scale"})
        for role in given & {"shape", "scale"} if not is_weibull else ():
            if not set(table.heading(role).words).isdisjoint(_ONLY_WEIBULL):
                raise table.error(f"is Weibull's, but the law is {law}", row.line, role)
        return law

    def _scale(self, row: Row, law: str, mean: Any, shape: Any) -> float | str:
        if not isinstance(shape, int | float) or shape < 0.01:
            raise self._table.error("must be a number from 0.01, beside a mean", row.line, "shape")
        ratio = shape if law == "gamma" else math.gamma(1 + 1 / shape)
        return mean / ratio if isinstance(mean, int | float) else f"({mean}) / {ratio!r}"

    def _value(self, row: Row, role: str) -> Any:
        table, text, kind = self._table, row.cells[role], kind_of(role)
        if text.startswith("{"):
            try:
                return self._unconverted(parse_yaml(text), row, role)
            except StudyError as error:
                raise table.error(error.cause, row.line, role) from None
        if kind == "truth":
            return table.truth(row, role)
        if kind == "word":
            return fold(text)
        if kind.startswith("price") and text.endswith("-") and is_currency(text[:-1].strip()):
            return 0  # as accounts write it
        if kind.startswith("price"):
            text = _WHOLE_AMOUNT.sub("", text)
        if kind == "time" and (hours := table.hours(row, role)) is not None:
            return units.converted(hours, "hour", self._unit) if self._unit else f"{hours!r} hour"
        number, word = split_amount(text) or ("", "")
        if not number or (word and not (is_currency(word) or units.unit_named(word))):
            return text if units.is_duration(text) else self._unconverted(text, row, role)
        amount = table.number(row, role, number)
        if is_currency(word):
            if not kind.startswith("price"):
                raise table.error(f"{text!r} is money, which cannot stand here", row.line, role)
            self._same_currency("cell", word, row.line, role)
        elif word:  # the study's own checks say whether a duration can stand here
            return f"{amount!r} {units.unit_named(word)}"
        if kind in _POWERS and (unit := table.heading(role).unit):
            assert self._unit
            amount = units.converted(
                amount * table.heading(role).factor, unit, self._unit, _POWERS[kind]
            )
        return int(amount) if amount.is_integer() and abs(amount) < 1e15 else amount

    def _unconverted(self, value: Any, row: Row, role: str) -> Any:
        heading = self._table.heading(role)
        if heading.unit not in (None, self._unit) or heading.factor != 1:
            cause = f"{row.cells[role][:60]!r} must be a number, to be converted from this unit"
            raise self._table.error(cause, row.line, role)
        return value

    def _check_title(self, role: str) -> None:
        table, kind, heading = self._table, kind_of(role), self._table.heading(role)
        cause = ""
        if heading.unit and (kind not in _POWERS or (heading.is_rate and kind == "time")):
            cause = (
                f"cannot be {'per ' + heading.unit if heading.is_rate else f'in {heading.unit}s'}"
            )
        elif heading.unit and not self._unit:
            cause = f"is in {heading.unit}s, {units.needs_unit(self._time_unit)}"
        elif kind.startswith("price"):
            per = r"\s*(/|\bper\b)\s*" + (".*" if heading.unit else "(event|job|failure|each)$")
            currency = re.sub(per, "", heading.note) or currency_ending(table.columns[role])
            if currency and not units.unit_named(currency):
                self._same_currency("title", currency, table.header_line, role)
        elif (
            kind in _POWERS
            and heading.note
            and (heading.has_odd_multiple or not heading.unit)
            and not self._is_known(role)
        ):
            cause = f"{heading.note!r} is neither a unit of time nor the study's time_unit"
        if cause:
            raise table.error(cause, table.header_line, role)

    def _check_multiples(self) -> list[str]:
        """Prices in thousands stay so, which is right only if all are."""
        table = self._table
        prices = [role for role in self._paths if kind_of(role).startswith("price")]
        scaled = [role for role in prices if table.heading(role).has_odd_multiple]
        if not scaled:
            return []
        note = table.heading(scaled[0]).note
        for role in (role for role in prices if role not in scaled):
            cause = f"does not say whether it is in {note}, as {table.columns[scaled[0]]!r} is"
            raise table.error(cause, table.header_line, role)
        return [f"prices stay in {note}, so the study's other prices must be too"]

    def _is_known(self, role: str) -> bool:
        """Whether the note beside a title is the study's own unit, or only another title."""
        note = self._table.heading(role).note
        own = fold(self._time_unit).rstrip("s")
        is_own = fold(note).rstrip("s") in (own, f"per {own}", f"1/{own}", f"/{own}")
        return is_own or PartTitles().roles_of(note) == [role]

    def _same_currency(self, where: str, currency: str, line: int, role: str) -> None:
        first = self._currencies.setdefault(where, currency)
        if not is_one_currency(first, currency):
            cause = f"is in {currency}, and other prices in {first}; give all in one currency"
            raise self._table.error(cause, line, role)
