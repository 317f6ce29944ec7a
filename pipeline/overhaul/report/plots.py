"""The page's fixed charts: fits, curves, histograms, the points simulated and a front."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
from markupsafe import Markup

from overhaul.dataset.estimates import Estimate
from overhaul.report.charts import Axis, Chart, scatter_matrix
from overhaul.report.evidence import Simulated
from overhaul.report.figures import labelled, setting
from overhaul.results import Distribution, Result
from overhaul.results.front import Front
from overhaul.results.lives import ComponentLife
from overhaul.space import Array, Bits, Choice, Space, Variable
from overhaul.surrogate.surface import Surface

_MOST_DOTS = 400
_PERCENTS = (0.01, 0.1, 1, 3, 10, 30, 63, 95)
_MOST_VARIABLES = 12
_MOST_IN_MATRIX, _MOST_MEASURES_IN_MATRIX = 7, 3


def fit_charts(surface: Surface) -> list[Chart]:
    """Each prediction is made without its own point."""
    count, name = len(surface.observed), surface.name
    rows = np.random.default_rng(0).choice(count, min(count, _MOST_DOTS), replace=False)
    simulated, predicted = surface.observed[rows], surface.held_out[rows]
    axes = [Axis.around(label, simulated, predicted) for label in ("simulated", "predicted")]
    against = Chart(f"{name}: predicted against simulated", axes[0], axes[1])
    ends = [axes[0].low, axes[0].high]
    against.line(ends, ends, "guide")
    against.dots(simulated, predicted)
    with np.errstate(all="ignore"):
        gaps = simulated - predicted
    spread = Axis.around("residual: simulated less predicted", gaps, -gaps)
    residuals = Chart(f"{name}: residuals", Axis.around("predicted", predicted), spread)
    residuals.level(0)
    residuals.dots(predicted, gaps)
    return [against, residuals]


def curve_chart(name: str, points: Mapping[float, Estimate], along: str = "") -> Chart:
    """With its 95% band."""
    places = list(points)
    low, mean, high = np.array([(x.low, x.mean, x.high) for x in points.values()]).T
    chart = Chart(
        f"The curve {name}, with its 95% band",
        Axis.around(along, places, margin=0.02),
        Axis.around(name, low, mean, high),
    )
    every = slice(None, None, math.ceil(len(places) / _MOST_DOTS))
    chart.band(places[every], low[every], high[every])
    chart.line(places[every], mean[every])
    if len(places) <= 30:
        chart.dots(places, mean)
    return chart


def histogram(name: str, spread: Distribution) -> Chart:
    heights = Axis("histories", 0, max(*spread.counts, 1) * 1.05, whole=True)
    chart = Chart(f"A histogram of {name}", Axis.around(name, spread.edges, margin=0.02), heights)
    chart.columns(spread.edges, spread.counts)
    chart.upright(spread.mean.mean, "mean")
    return chart


def probability_chart(component: ComponentLife, unit: str) -> Chart:
    """On Weibull paper, with the Weibull fit as its straight line."""
    ages, shares = np.array(component.points).T
    with np.errstate(all="ignore"):
        heights = np.log(-np.log1p(-shares))
    marks = [(math.log(-math.log1p(-x / 100)), f"{x:g}%") for x in _PERCENTS]
    title = f"{component.name or 'units'} failed by that age"
    up = replace(Axis.around(title, heights, margin=0.1), marks=marks)
    label = labelled("age", {"age": unit})
    across = Axis(label, ages.min() / 1.3, ages.max() * 1.3, log=True)
    chart = Chart(f"Probability plot: {title}", across, up)
    for fit in (fit for fit in component.fits if fit.law == "weibull"):
        scale, shape = (fit.distribution[fit.law][key] for key in ("scale", "shape"))
        ends = np.clip(shape * np.log(np.array([across.low, across.high]) / scale), up.low, up.high)
        chart.line(scale * np.exp(ends / shape), ends)
    chart.dots(ages, heights, "dots small ink")
    return chart


def search_charts(result: Result, space: Space, simulated: Simulated, name: str) -> Iterator[Chart]:
    """The measure against each variable over its whole range, the others varying too."""
    values, best = simulated.means[name], _at_optimum(result, name)
    there = result.baseline.measures.get(name) if result.baseline else None
    reference = there.mean if there else math.nan
    height = Axis.around(labelled(name, result.units), values, [best, reference], log=True)
    ranges = next(iter(result.equations.values())).ranges if result.equations else {}
    optimum = space.encode([result.optimum.point])[0]
    size = (340, 220) if len(_open(space)) > 2 else (420, 250)
    for column, variable in _open(space)[:_MOST_VARIABLES]:
        places = _places(variable, np.append(simulated.matrix[:, column], optimum[column]))
        across = _axis(variable, places, result.units)
        chart = Chart(
            f"{name} against {variable.name}, at every point simulated", across, height, *size
        )
        if variable.name in ranges and not isinstance(variable, Bits):
            chart.band(ranges[variable.name], [height.low] * 2, [height.high] * 2, "window")
        chart.level(reference, "limit")
        for style, rows in (("dots ruled-out", ~simulated.feasible), ("dots", simulated.feasible)):
            chart.dots(places[:-1][rows], values[rows], style)
        chart.best(places[-1], best)
        yield chart


def pairs_chart(result: Result, space: Space, simulated: Simulated) -> Markup | None:
    measures = [name for name, x in simulated.means.items() if len(set(x.tolist())) > 1]
    twins = [name for name in measures if name in ("cost", "cost_rate")]
    measures = [name for name in measures if name not in twins[1:]][:_MOST_MEASURES_IN_MATRIX]
    variables = _open(space)[: _MOST_IN_MATRIX - len(measures)]
    if len(variables) < 2:
        return None
    matrix = np.vstack([simulated.matrix, space.encode([result.optimum.point])])
    columns = [_places(variable, matrix[:, column]) for column, variable in variables]
    axes = [_axis(v, x, {}) for (_, v), x in zip(variables, columns, strict=True)]
    for name in measures:
        columns.append(np.append(simulated.means[name], _at_optimum(result, name)))
        axes.append(Axis.around(name, columns[-1], log=True))
    table, feasible = np.column_stack(columns), simulated.feasible
    layers = [
        ("dots small ruled-out", table[:-1][~feasible]),
        ("dots small", table[:-1][feasible]),
        ("dots chosen", table[-1:]),
    ]
    return scatter_matrix("Scatter matrix of the variables and measures", axes, layers)


def front_charts(front: Front, units: Mapping[str, str]) -> Iterator[Chart]:
    names = [objective.name for objective in front.objectives]
    predicted = {name: [point.predicted[name] for point in front.points] for name in names}
    chosen = {name: _chosen(front, name) for name in names}
    axes = {n: Axis.around(labelled(n, units), predicted[n], chosen[n], margin=0.08) for n in names}
    for first, second in itertools.combinations(names, 2):
        size = (420, 270) if len(names) == 2 else (340, 240)
        chart = Chart(f"Pareto front: {first} against {second}", axes[second], axes[first], *size)
        chart.dots(predicted[second], predicted[first], "dots small faint")
        (left, xs, right), (low, ys, high) = chosen[second], chosen[first]
        chart.whiskers(left, ys, right, ys)
        chart.whiskers(xs, low, xs, high)
        chart.dots(xs, ys)
        for number, (point, x, y) in enumerate(zip(front.chosen, xs, ys, strict=True), 1):
            if point.is_optimum:
                chart.best(x, y)
            chart.note(x, y, str(number))
        yield chart


def _chosen(front: Front, name: str) -> Array:
    """Rows of lower ends, means and upper ends."""
    rows = [
        (x.low, x.mean, x.high) if (x := point.measures.get(name)) else [point.predicted[name]] * 3
        for point in front.chosen
    ]
    return np.array(rows, float).reshape(-1, 3).T


def _at_optimum(result: Result, name: str) -> float:
    estimate = result.optimum.measures.get(name)
    return estimate.mean if estimate else result.optimum.predicted.get(name, math.nan)


def _open(space: Space) -> Sequence[tuple[int, Variable]]:
    return [(column, v) for column, v in enumerate(space.variables) if v.levels > 1]


def _places(variable: Variable, column: Array) -> Array:
    """A schedule is placed by how many of its times it uses."""
    if isinstance(variable, Bits):
        return np.array([round(number).bit_count() for number in column.tolist()], float)
    return column


def _axis(variable: Variable, places: Array, units: Mapping[str, str]) -> Axis:
    if isinstance(variable, Choice):
        return Axis.of_names(variable.name, [setting(value) for value in variable.values])
    if isinstance(variable, Bits):
        return Axis.around(f"times used in {variable.name}", places)
    return Axis.around(labelled(variable.name, units), places, log=variable.log)
