"""What `fit-life` prints."""

import json
import math
import re
import textwrap
from collections.abc import Iterator

from overhaul.report.tables import aligned
from overhaul.results.lives import ComponentLife, LifeFit, LifeFits
from overhaul.units import unit_named

_TIMES = ("mean", "scale", "sd")
_RATES = {"rate": "{} per {unit}", "decay": "{} per {unit}", "slope": "{} per {unit} / 1 {unit}"}


def life_lines(result: LifeFits) -> Iterator[str]:
    unit = unit_named(result.time_unit)
    ages = f"{unit}s" if unit else result.time_unit or "the file's own unit"
    yield f"{result.file.name}: ages in {ages}"
    yield "  columns: " + ", ".join(f"{role} = {x!r}" for role, x in result.columns.items())
    yield from (f"  {note}" for note in result.notes)
    for component in result.components:
        yield from (
            "",
            counts_of(component),
            *_sentence(component.verdict),
        )
        yield from aligned(fit_rows(component)) if component.fits else ()
        for reason in dict.fromkeys(component.not_fitted.values()):
            laws = [law for law, its in component.not_fitted.items() if its == reason]
            yield f"  Not fitted: {', '.join(laws)} ({reason})"
    yield from ("", "To paste into a study:", "", *lines_to_paste(result), "")
    yield from (f"Warning: {text}" for text in result.warnings)
    yield f"Plot: {result.plot}" if result.plot else "Add --plot FILE.png for a probability plot."


def _sentence(text: str) -> list[str]:
    return textwrap.wrap(f"  {text[0].upper()}{text[1:]}.", 98, subsequent_indent="  ")


def counts_of(component: ComponentLife) -> str:
    def counted(number: int, noun: str) -> str:
        return f"{number:,} {noun}{'s' * (number != 1)}"

    text = counted(component.failures, "failure")
    text += f" ({component.in_intervals:,} in intervals)" * bool(component.in_intervals)
    text += f", {counted(component.suspensions, 'suspension')}"
    text += f"; {counted(component.late_entries, 'unit')} not watched from new" * bool(
        component.late_entries
    )
    return f"{component.name}: {text}" if component.name else text


def fit_rows(component: ComponentLife) -> list[list[str]]:
    """With a header."""
    rows = [["law", "ΔAIC", "B10", "median", "parameters, with 95% intervals"]]
    for fit in component.fits:
        parameters = (
            f"{name} {_short(value)} ({' to '.join(map(_short, fit.intervals[name]))})"
            for name, value in fit.distribution[fit.law].items()
        )
        behind = f"{abs(fit.aic - component.fits[0].aic):.1f}"
        rows.append([fit.law, behind, _short(fit.b10), _short(fit.median), ", ".join(parameters)])
    return rows


def lines_to_paste(result: LifeFits) -> Iterator[str]:
    """Durations carry their unit, so that they suit a study in any other."""
    unit = unit_named(result.time_unit)
    if result.time_unit:
        yield f"time_unit: {unit or _in_yaml(result.time_unit)}"
    yield from ("system:", "  components:")
    for component in (component for component in result.components if component.fits):
        yield f"    {_in_yaml(re.sub('[.`]', '_', component.name or result.file.stem))}:"
        yield f"      life: {_law_text(component.fits[0], unit)}"
        for fit in (fit for fit in component.fits[1:] if fit.law == "weibull"):
            yield f"      # or: {_law_text(fit, unit)}"


def _law_text(fit: LifeFit, unit: str | None) -> str:
    values = fit.distribution[fit.law]
    if unit and fit.law == "lognormal" and values["sigma"] < 10 and abs(values["mu"]) < 500:
        mean = math.exp(values["mu"] + values["sigma"] ** 2 / 2)  # `mu` cannot carry a unit
        sd = mean * math.sqrt(math.expm1(values["sigma"] ** 2))
        values = {"mean": float(f"{mean:.7g}"), "sd": float(f"{sd:.7g}")}

    def text(name: str, value: float) -> str:
        form = "{} {unit}s" if name in _TIMES else _RATES.get(name, "{}")
        return (form if unit and value else "{}").format(f"{value:.15g}", unit=unit)

    return f"{{{fit.law}: {{{', '.join(f'{x}: {text(x, values[x])}' for x in values)}}}}}"


def _in_yaml(name: str) -> str:
    is_plain = re.fullmatch(r"\w[\w -]*", name) and name.isprintable()
    return name if is_plain else json.dumps(name, ensure_ascii=not name.isprintable())


def _short(value: float) -> str:
    """Three digits: a log rarely supports more, and the lines to paste have six."""
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if 100 <= abs(rounded) < 1e9 else f"{rounded:.3g}"
