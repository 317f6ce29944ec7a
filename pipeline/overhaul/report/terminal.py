"""What each command prints, the answer first."""

import math
import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from overhaul.report import stored
from overhaul.report.as_good import as_good_rows
from overhaul.report.comparison_text import comparison_lines
from overhaul.report.events import trace_lines
from overhaul.report.figures import printable, setting, settings
from overhaul.report.front_text import front_lines
from overhaul.report.influence_text import sensitivity_lines, uncertainty_lines
from overhaul.report.lives import life_lines
from overhaul.report.saving import saving_lines
from overhaul.report.tables import (
    aligned,
    curve_rows,
    distribution_rows,
    forward_check_of,
    measure_rows,
    per_history_rows,
    quality_of,
    ranges_of,
    step_rows,
    tie_rows,
)
from overhaul.results import (
    Checked,
    Curves,
    Distribution,
    Evaluation,
    Result,
    ShippedStudy,
    Trace,
)
from overhaul.results.comparison import Comparison
from overhaul.results.lives import LifeFits
from overhaul.results.started import Started

_MOST_MEASURES = 40
_MOST_EQUATIONS = 4
_MOST_TIES = 5
_MOST_CURVE_POINTS = 12
_LONGEST_EQUATION = 400


def summary(result: Result | Evaluation | Checked | Trace | list[ShippedStudy]) -> str:
    if isinstance(result, list):
        return "\n".join(aligned([[study.name, study.description] for study in result], ""))
    writers: dict[type, Any] = {
        Result: _run,
        Comparison: _comparison,
        Evaluation: _point,
        Checked: _check,
        Trace: _trace,
        Started: _started,
        LifeFits: life_lines,
        **stored.WRITERS,
    }
    return printable("\n".join(writers[type(result)](result)))


def _run(result: Result) -> Iterator[str]:
    optimum = result.optimum
    yield (
        f"{result.name}: {result.objective or 'no objective'}"
        if optimum.predicted or result.rounds
        else result.name
    )
    yield from front_lines(result)
    if optimum.per_history:
        yield from ("", "Each history's own limit, and its measures there:")
        yield from aligned(per_history_rows(optimum.per_history))
        yield from (forward_check_of(optimum.per_history), "", "All histories at the median limit:")
    if optimum.point:
        yield from ("", *(f"  {line}" for line in settings(optimum.point, result.units)))
    yield ""
    rows = measure_rows(result, result._headline)
    if optimum.measures:
        count = f"{optimum.replications:,}"
        count = f"Confirmed on {count} fresh" if optimum.point else count
        yield f"{count} replications, with 95% intervals:"
        yield from aligned([[*row[:3], row[3] and f"(predicted {row[3]})"] for row in rows])
    else:
        yield "Predicted from stored replications, not confirmed:"
        yield from aligned([[name, expected, unit] for name, _, unit, expected in rows])
    if not optimum.per_history:
        yield from (f"  {text}: {verdict}" for text, verdict in optimum.verdicts.items())
    yield from saving_lines(result)
    yield from _curves(optimum.curves)
    yield from _distributions(optimum.distributions)
    if steps := step_rows(result):
        yield from ("", "Steps of the control loop:", *aligned(steps))
    if as_good := as_good_rows(optimum, result.units):
        yield from ("", "As good within noise, each with the others held:", *aligned(as_good))
    if optimum.tied:
        yield from ("", "Statistically tied with it, and how their objective differs:")
        yield from aligned(tie_rows(result)[:_MOST_TIES])
        if len(optimum.tied) > _MOST_TIES:
            yield f"  and {len(optimum.tied) - _MOST_TIES} more"
    yield from (*uncertainty_lines(result.uncertainty), *sensitivity_lines(result.sensitivity))
    varying = [equation for equation in result.equations.values() if equation.form != "constant"]
    for index, equation in enumerate(varying[:_MOST_EQUATIONS]):
        if index == 0:
            yield from ("", f"Equations{' for ' * bool(equation.ranges)}{ranges_of(equation)}:")
        is_long = len(equation.text) > _LONGEST_EQUATION
        yield f"  {equation.text[:_LONGEST_EQUATION]}{' ... (see the report)' * is_long}"
        yield f"      {quality_of(equation)}"
    yield from _warnings(result.warnings)
    used = result.replications
    yield from ("", f"Replications: {used.new:,} new, {used.reused:,} reused")
    yield f"Dataset: {_short(result.dataset_path)}"
    yield f"Report:  {_short(result.report)}"
    if saved := result.equation_files.get("python"):
        yield f"Equations: {_short(saved)}, .json and .xlsx"


def _comparison(result: Comparison) -> Iterator[str]:
    yield from (*comparison_lines(result), *_warnings(result.warnings))
    used = result.replications
    yield from ("", f"Replications: {used.new:,} new, {used.reused:,} reused")
    yield f"Report:  {_short(result.report)}"


def _point(result: Evaluation) -> Iterator[str]:
    where = ", ".join(settings(result.point, result.units))
    yield f"{result.name} at {where}" if where else result.name
    yield from ("", f"{result.replications:,} replications, with 95% intervals:")
    others = (name for name, estimate in result.measures.items() if estimate.high != 0)
    names = list(dict.fromkeys([*result._headline, *others]))
    yield from aligned(measure_rows(result, names[:_MOST_MEASURES]))
    if len(names) > _MOST_MEASURES:
        yield f"  and {len(names) - _MOST_MEASURES:,} more, which --json shows"
    yield from _curves(result.curves)
    yield from _distributions(result.distributions)
    yield from uncertainty_lines(result.uncertainty)
    yield from _warnings(result.warnings)


def _distributions(distributions: dict[str, Distribution]) -> list[str]:
    rows = aligned(distribution_rows(distributions))
    return ["", "Distributions over histories:", *rows] if distributions else []


def _curves(curves: Curves) -> Iterator[str]:
    for name, points in curves.items():
        every = math.ceil(len(points) / _MOST_CURVE_POINTS)
        part = f" (1 in {every} of {len(points):,} points; --json has all)" * (every > 1)
        yield from ("", f"{name}{part}:", *aligned(curve_rows(points)[every - 1 :: every]))


def _check(result: Checked) -> Iterator[str]:
    yield f"{result.name}: no problem found"
    rows = [["variable", f"{name}: {_range(x)}"] for name, x in result.variables.items()]
    rows += [["objective", result.objective]] * bool(result.objective)
    rows += [["constraint", text] for text in result.constraints]
    if result.variables:
        rows.append(["design", f"{len(result.design):,} points in the first round"])
    more = ", ..." * (len(result.measures) > _MOST_MEASURES)
    yield from aligned([*rows, ["measures", ", ".join(result.measures[:_MOST_MEASURES]) + more]])
    yield from _warnings(result.warnings)
    if result.job_script:
        yield from ("", "The cluster would be sent:", "", *result.job_script.splitlines())


def _range(declared: dict[str, Any]) -> str:
    if "choices" in declared:
        return "one of " + ", ".join(map(setting, declared["choices"]))
    if "bits" in declared:
        return f"a schedule of {declared['bits']} digits"
    kind = ", whole" * declared["integer"] + ", log scale" * (declared["scale"] == "log")
    return f"{setting(declared['low'])} to {setting(declared['high'])}{kind}"


def _started(result: Started) -> Iterator[str]:
    yield from (f"Wrote {file}" for file in result.files)
    yield from ("", f"Next: overhaul run {shlex.quote(str(result.path))}")


def _trace(result: Trace) -> list[str]:
    return [*trace_lines(result), *_warnings(result.warnings)]


def _warnings(warnings: list[str]) -> list[str]:
    return ["", *(f"Warning: {text}" for text in warnings)] if warnings else []


def _short(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
