"""Results as a notebook shows them: HTML without a script, styled only within itself."""

from typing import Any

from overhaul.report import plots, tables
from overhaul.report.comparison_page import comparison_opening, rankings_of, sweep_charts
from overhaul.report.events import trace_rows
from overhaul.report.figures import plural, settings
from overhaul.report.front_text import front_rows
from overhaul.report.lives import counts_of, fit_rows, lines_to_paste
from overhaul.report.rendering import render
from overhaul.report.saving import baseline_name, baseline_rows, uncompared
from overhaul.report.terminal import summary
from overhaul.report.uncertainty import uncertainty_text
from overhaul.results import Checked, Evaluation, Result, ShippedStudy, Trace
from overhaul.results.comparison import Comparison
from overhaul.results.lives import LifeFits

_MOST_ROWS = 60
_MOST_CHARTS = 6


def html_of(result: Any) -> str:
    writers: dict[type, Any] = {
        Result: _run,
        Evaluation: _point,
        Checked: _check,
        Trace: _trace,
        Comparison: _comparison,
        LifeFits: _lives,
        ShippedStudy: lambda study: _studies([study]),
    }
    shown: dict[str, Any] = {"note": "", "opening": None, "charts": [], "listings": [], "files": {}}
    shown |= {"series": [], "text": "", "warnings": getattr(result, "warnings", [])}
    writer = _studies if isinstance(result, list) else writers.get(type(result), _as_printed)
    return render("notebook.html", most_rows=_MOST_ROWS, **shown | writer(result))


def _run(result: Result) -> dict[str, Any]:
    header = ["Measure", "With 95% interval", "Unit", "Predicted"]
    shown = [[header, *tables.measure_rows(result, uncompared(result))]]
    if result.baseline:
        other = baseline_name(result.baseline).capitalize()
        header = ["Measure", "This policy", other, "Difference, paired"]
        shown.insert(0, [header, *baseline_rows(result)])
    charts = _charts(result.optimum)
    if result.front:
        charts = [*plots.front_charts(result.front, result.units), *charts][:_MOST_CHARTS]
        shown.append(tables.numbered(front_rows(result)))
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


def _lives(result: LifeFits) -> dict[str, Any]:
    listings = []
    for component in result.components:
        listings.append([[counts_of(component)], [component.verdict]])
        listings.append(fit_rows(component))
    drawn = [component for component in result.components if component.points][:_MOST_CHARTS]
    return {
        "title": result.file.name,
        "note": "; ".join([f"ages in {plural(result.time_unit) or 'its own unit'}", *result.notes]),
        "charts": [plots.probability_chart(each, plural(result.time_unit)) for each in drawn],
        "listings": listings[:_MOST_ROWS],
        "text": "\n".join(lines_to_paste(result)),
    }


def _as_printed(result: Any) -> dict[str, Any]:
    """For a result that is a few lines of names and paths."""
    return {"title": "", "text": summary(result)}
