"""The words and tables that the terminal and the page share."""

import math
from collections.abc import Sequence

from overhaul.dataset.estimates import Z95, Estimate
from overhaul.model.measure import name_on_curve
from overhaul.report.figures import figure, plural, rough, setting, settings, with_interval
from overhaul.results import Distribution, Equation, Evaluation, PerHistory, Result

Rows = list[list[str]]


def estimate_text(estimate: Estimate) -> str:
    if not estimate.is_bound:
        return with_interval(estimate.mean, estimate.se, estimate.half_width)
    is_upper = estimate.mean == estimate.low
    bound = figure(estimate.high if is_upper else estimate.low, estimate.se / 3)
    return f"< {bound} (upper bound)" if is_upper else f"> {bound} (lower bound)"


def difference_text(gap: Estimate) -> str:
    return "+" * (gap.mean > 0) + with_interval(gap.mean, gap.se, gap.half_width)


def curve_rows(points: dict[float, Estimate]) -> Rows:
    return [[setting(at), estimate_text(estimate)] for at, estimate in points.items()]


def distribution_rows(distributions: dict[str, Distribution]) -> Rows:
    """With a header."""
    rows = [["", "mean", "SD", "5%", "median", "95%", "above 0", ""]]
    for name, spread in distributions.items():
        # A quantile is known about half as well as the mean.
        shares = (spread.quantiles.get(share, math.nan) for share in (0.05, 0.5, 0.95))
        numbers = [figure(x, 2 * spread.mean.se) for x in (spread.sd, *shares)]
        odd = {"unbounded": spread.infinite, "undefined": spread.undefined}
        notes = ", ".join(f"{100 * share:.3g}% {word}" for word, share in odd.items() if share)
        rows.append([name, estimate_text(spread.mean), *numbers, f"{spread.positive:.1%}", notes])
    return rows


def per_history_rows(answer: PerHistory) -> Rows:
    return distribution_rows({answer.variable: answer.limit, **answer.measures})


def forward_check_of(answer: PerHistory) -> str:
    count, mean, least = answer.forward_check.values()
    if not count:
        return "No forward check: no history has a limit within the bounds."
    return (
        f"Forward check: run at their own limits, {count} histories are inside the requirement by "
        f"{mean:.2g} on average, and by {least:.2g} at least."
    )


def step_rows(result: Result) -> Rows:
    """For each step of a control loop: its policy, the measure there, and what was done next."""
    return [
        [
            str(step["round"]),
            ", ".join(settings(step["proposal"], {})),
            f"{goal['name']} {with_interval(goal['mean'], goal['se'], Z95 * goal['se'])}",
            step["action"],
        ]
        for step in result.rounds
        if (goal := step.get("measure"))
    ]


def measure_rows(result: Result | Evaluation, names: Sequence[str]) -> Rows:
    """Name, value with its interval, unit, and the surface's prediction."""
    measures = result.optimum.measures if isinstance(result, Result) else result.measures
    predicted = result.optimum.predicted if isinstance(result, Result) else {}
    curves = result.optimum.curves if isinstance(result, Result) else result.curves
    measures = measures | {
        name_on_curve(curve, at): estimate
        for curve, points in curves.items()
        for at, estimate in points.items()
    }
    rows = []
    for name in names:
        estimate, value, expected = measures.get(name), "", ""
        if estimate:
            value = estimate_text(estimate)
        if name in predicted and isinstance(result, Result):
            errors = [estimate.se] if estimate else []
            if name in result.equations and not _is_from_simulation(result):
                errors.append(result.equations[name].cross_validation_error)
            expected = figure(predicted[name], max(errors, default=math.nan))
        if value or expected:
            rows.append([name, value, plural(result.units.get(name, "")), expected])
    return rows


def _is_from_simulation(result: Result) -> bool:
    """Whether the search predicted without surfaces, which then only describe its points."""
    return bool(result.rounds) and not any(step["forms"] for step in result.rounds)


def tie_rows(result: Result) -> Rows:
    """What each tied point has that the optimum has not, and its difference in the objective."""
    rows = []
    for tie in result.optimum.tied:
        own = {name: x for name, x in tie.point.items() if x != result.optimum.point[name]}
        rows.append([", ".join(settings(own, {})), difference_text(tie.difference)])
    return rows


def ranges_of(equation: Equation) -> str:
    ranges = equation.ranges.items()
    return ", ".join(f"{setting(low)} ≤ {name} ≤ {setting(high)}" for name, (low, high) in ranges)


def quality_of(equation: Equation) -> str:
    if equation.form == "constant":
        return "constant"
    form = equation.form if equation.is_exact else f"best closed form; predicted by {equation.form}"
    parts = [
        form,
        f"adjusted R² {equation.adjusted_r2:.4f}",
        f"cross-validation error {rough(equation.cross_validation_error, 2)}",
    ]
    if equation.out_of_sample and equation.in_sample:
        for where, errors in (("in", equation.in_sample), ("out of", equation.out_of_sample)):
            parts.append(f"{where} sample {errors['mean']:.2g}% (SD {errors['sd']:.2g})")
    return "; ".join(parts)


def aligned(rows: Rows, indent: str = "  ") -> list[str]:
    """Columns that are empty throughout take no room."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        (indent + "  ".join(x.ljust(n) for x, n in zip(row, widths, strict=True) if n)).rstrip()
        for row in rows
    ]


def filled_columns(rows: Sequence[Sequence[object]]) -> list[int]:
    return [at for at, cells in enumerate(zip(*rows, strict=True)) if any(x != "" for x in cells)]


def candidate_rows(equation: Equation) -> Rows:
    return [
        [
            form["form"],
            str(form["terms"]),
            figure(form["adjusted_r2"], 0.0002),
            figure(form["cv_error"], form["cv_error"] / 10),
            form["verdict"],
        ]
        for form in equation.candidates
    ]


def likelihood_rows(equation: Equation) -> Rows:
    return [
        [
            x["simpler"],
            x["richer"],
            f"{x['statistic']:.3g}",
            str(x["degrees"]),
            f"{x['p_value']:.2g}",
        ]
        for x in equation.likelihood_ratio_tests
    ]


def round_rows(result: Result) -> Rows:
    return [
        [
            str(entry["round"]),
            entry.get("purpose", ""),
            ", ".join(f"{n} {setting(a)} to {setting(b)}" for n, (a, b) in entry["window"].items()),
            f"{entry['points']:,}",
            f"{entry['replications']:,}",
            ", ".join(settings(entry["proposal"] or {}, {})),
        ]
        for entry in result.rounds
    ]


def numbered(rows: Rows) -> Rows:
    """All but the header."""
    return [[str(number or ""), *row] for number, row in enumerate(rows)]
