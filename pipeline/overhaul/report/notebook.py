"""Results as a notebook shows them: HTML without a script, styled only within itself."""

from dataclasses import fields
from typing import Any

from overhaul.report import plots, tables
from overhaul.report.comparison_page import comparison_opening, rankings_of, sweep_charts
from overhaul.report.events import trace_rows
from overhaul.report.figures import settings
from overhaul.report.rendering import render
from overhaul.report.saving import baseline_name, baseline_rows
from overhaul.report.uncertainty import uncertainty_text
from overhaul.results import Checked, Evaluation, Result, Trace
from overhaul.results.comparison import Comparison

_MOST_ROWS = 60
_MOST_CHARTS = 6


def html_of(result: Any) -> str:
    writers: dict[type, Any] = {
        Result: _run,
        Evaluation: _point,
        Checked: _check,
        Trace: _trace,
        Comparison: _comparison,
    }
    shown: dict[str, Any] = {"note": "", "opening": None, "charts": [], "listings": [], "files": {}}
    shown |= {"series": [], "warnings": getattr(result, "warnings", [])}
    writer = _studies if isinstance(result, list) else writers.get(type(result), _fields)
    return render("notebook.html", most_rows=_MOST_ROWS, **shown | writer(result))


def _run(result: Result) -> dict[str, Any]:
    header = ["Measure", "With 95% interval", "Unit", "Predicted"]
    compared = result.baseline.measures if result.baseline else {}
    shown = [
        [header, *tables.measure_rows(result, [n for n in result._headline if n not in compared])]
    ]
    if result.baseline:
        other = baseline_name(result.baseline).capitalize()
        header = ["Measure", "This policy", other, "Difference, paired"]
        shown.insert(0, [header, *baseline_rows(result)])
    charts = _charts(result.optimum)
    if result.front:
        charts = [*plots.front_charts(result.front, result.units), *charts][:_MOST_CHARTS]
        shown.append(tables.front_rows(result))
    if result.optimum.per_history:
        shown.append(tables.per_history_rows(result.optimum.per_history))
    return {
        "title": result.name,
        "note": "; ".join(
            filter(None, [result.objective, ", ".join(settings(result.optimum.point, {}))])
        ),
        "opening": result._opening,
        "charts": charts,
        "listings": shown,
        "files": {"Report": result.report, "Dataset": result.dataset_path},
    }


def _comparison(result: Comparison) -> dict[str, Any]:
    charts, options = sweep_charts(result)
    rankings = rankings_of(result)
    header = ["Case", *rankings[0].rows[0]]
    return {
        "title": result.name,
        "note": result.objective,
        "opening": comparison_opening(result),
        "charts": charts[:2],
        "series": options,
        "listings": [[header, *([x.label, *row] for x in rankings for row in x.rows[1:])]],
        "files": {"Report": result.report},
    }


def _point(result: Evaluation) -> dict[str, Any]:
    where = ", ".join(settings(result.point, result.units))
    rows = tables.measure_rows(result, list(dict.fromkeys([*result._headline, *result.measures])))
    doubt = uncertainty_text(result.uncertainty) if result.uncertainty else ""
    return {
        "title": f"{result.name} at {where}" if where else result.name,
        "note": f"{result.replications:,} replications. {doubt}",
        "charts": _charts(result),
        "listings": [
            [["Measure", "With 95% interval", "Unit", ""], *rows],
            tables.distribution_rows(result.distributions),
        ],
    }


def _charts(measured: Any) -> list[Any]:
    curves = list(measured.curves.items())[:_MOST_CHARTS]
    spreads = list(measured.distributions.items())[:_MOST_CHARTS]
    return [*(plots.curve_chart(*x) for x in curves), *(plots.histogram(*x) for x in spreads)]


def _check(result: Checked) -> dict[str, Any]:
    from overhaul.report.terminal import summary

    lines = summary(result).partition("\n\n")[0].splitlines()[1:]
    rows = [line.split(maxsplit=1) for line in lines]
    return {"title": f"{result.name}: no problem found", "listings": [[["", ""], *rows]]}


def _trace(result: Trace) -> dict[str, Any]:
    where = "".join(f", {text}" for text in settings(result.point, {}))
    title = f"{result.name}{where}, replication {result.replication}"
    return {"title": title, "listings": [trace_rows(result)]}


def _studies(studies: list[Any]) -> dict[str, Any]:
    rows = [[study.name, study.description] for study in studies]
    return {"title": "Shipped studies", "listings": [[["Name", "Description"], *rows]]}


def _fields(result: Any) -> dict[str, Any]:
    """For a result that is a few names and paths."""
    values = ((field.name, getattr(result, field.name)) for field in fields(result) if field.repr)
    rows = [[name, ", ".join(map(str, x)) if isinstance(x, list) else str(x)] for name, x in values]
    return {"title": "", "listings": [[["", ""], *rows]]}
