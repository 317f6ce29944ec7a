"""What `compare` prints, the answer first."""

from collections.abc import Iterator

from overhaul.report.figures import in_unit, settings
from overhaul.report.tables import Rows, aligned, difference_text, estimate_text
from overhaul.results.comparison import Alternative, Case, Change, Comparison

_MOST_SETTINGS = 6


def comparison_lines(comparison: Comparison) -> Iterator[str]:
    yield f"{comparison.name}: {comparison.objective}"
    has_rivals = len(comparison.ranking) > len(comparison.cases)
    if not has_rivals:
        rows = [[x.label, *_cells(x, comparison.unit)] for x in comparison.ranking]
        yield from ("", "Confirmed on fresh replications, with 95% intervals:", *aligned(rows))
        return
    if len(comparison.cases) > 1:
        rows = [[case.label, _winners(case)] for case in comparison.cases]
        yield from ("", "The best in each case:", *aligned(rows), "")
        yield from map(change_text, comparison.changes)
        yield from ["No change of the best option was found."] * (not comparison.changes)
    else:
        yield from ("", f"  Best: {_winners(comparison.cases[0])}")
    for case in comparison.cases:
        start = f"With {case.label}, on" if case.label else "Confirmed on"
        yield from ("", f"{start} {case.replications:,} common replications, with 95% intervals:")
        yield from aligned(_rows(comparison.ranking_in(case), comparison.unit))


def change_text(change: Change) -> str:
    (old, new), (before, after) = change.options, change.cases
    near = "" if change.at is None else f", near {float(f'{change.at:.3g}'):g}"
    return f"The best changes from {old} to {new} between {before} and {after}{near}."


def _winners(case: Case) -> str:
    if not case.best:
        return "none meets the constraints"
    return case.best[0] + (f", tied with {', '.join(case.best[1:])}" if case.best[1:] else "")


def _rows(ranking: list[Alternative], unit: str) -> Rows:
    rows = []
    for alternative in ranking:
        value, judged, point = _cells(alternative, unit)
        verdict = ", ".join(dict.fromkeys(filter(None, [alternative.standing, judged])))
        difference = "" if alternative is ranking[0] else difference_text(alternative.difference)
        rows.append([str(alternative.rank), alternative.option, value, difference, verdict, point])
    return rows


def _cells(alternative: Alternative, unit: str) -> list[str]:
    optimum = alternative.optimum
    point = settings(optimum.point, {})
    verdict = {"met": "", "undecided": "constraints undecided", "violated": "infeasible"}
    return [
        in_unit(estimate_text(alternative.value), unit),
        verdict[optimum.constraints],
        ", ".join(point[:_MOST_SETTINGS]) + ", ..." * (len(point) > _MOST_SETTINGS),
    ]
