"""The report's pictures: a surface through the optimum and against the simulation; curves."""

import base64
import io

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from overhaul.dataset.estimates import Estimate
from overhaul.optimise.brief import Finding
from overhaul.report.drawing import ACCENT, ALERT, FAINT, INK, house_style
from overhaul.report.figures import printable, setting
from overhaul.results import Distribution
from overhaul.space import Array, Choice, Space
from overhaul.surrogate.surface import Surface

_COLUMNS = 3
_MOST_VARIABLES = 11
_MOST_DOTS = 1000


def profile_picture(surface: Surface, space: Space, finding: Finding) -> str:
    """An SVG image as a data URL."""
    assert finding.matrix is not None
    columns = [i for i in range(len(space.variables)) if surface.low[i] < surface.high[i]]
    columns = columns[:_MOST_VARIABLES]
    across, down = min(len(columns) + 1, _COLUMNS), len(columns) // _COLUMNS + 1
    optimum = space.encode([finding.point])
    with house_style():
        figure = Figure(figsize=(3.1 * across, 2.4 * down), layout="constrained")
        for place, column in enumerate(columns, 1):
            axes = figure.add_subplot(down, across, place)
            _along(axes, surface, space, optimum, column)
            if len(columns) == 1:
                dots = finding.matrix[:_MOST_DOTS, column], surface.observed[:_MOST_DOTS]
                axes.plot(*dots, ".", color=INK)
        _against_simulation(figure.add_subplot(down, across, len(columns) + 1), surface)
        return _data_url(figure)


def curve_picture(name: str, points: dict[float, Estimate]) -> str:
    """With its 95% band."""
    ends = np.array([(value.low, value.mean, value.high) for value in points.values()]).T
    with house_style():
        figure = Figure(figsize=(6, 2.4), layout="constrained")
        axes = figure.add_subplot(ylabel=printable(name))
        axes.fill_between(list(points), ends[0], ends[2], color=FAINT)
        axes.plot(list(points), ends[1], ".-", color=ACCENT)
        axes.locator_params(axis="x", integer=all(at.is_integer() for at in points))
        return _data_url(figure)


def histogram_picture(name: str, spread: Distribution) -> str:
    with house_style():
        figure = Figure(figsize=(4.4, 2.2), layout="constrained")
        axes = figure.add_subplot(xlabel=printable(name)[:60], ylabel="histories")
        axes.stairs(spread.counts, spread.edges, fill=True, color=ACCENT)
        axes.locator_params(axis="x", nbins=5)
        return _data_url(figure)


def _data_url(figure: Figure) -> str:
    picture = io.BytesIO()
    figure.savefig(picture, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Type")))
    return "data:image/svg+xml;base64," + base64.b64encode(picture.getvalue()).decode()


def _along(axes: Axes, surface: Surface, space: Space, optimum: Array, column: int) -> None:
    variable = space.variables[column]
    values = np.linspace(surface.low[column], surface.high[column], 101)
    is_discrete = isinstance(variable, Choice) or variable.integer
    values = np.unique(np.rint(values)) if is_discrete else values
    rows = np.repeat(optimum, len(values), axis=0)
    rows[:, column] = values
    rows = rows[surface.covers(rows) & space.allows(rows)]
    if len(rows):
        axes.plot(rows[:, column], surface.predict(rows), "o" if is_discrete else "-", color=ACCENT)
    if isinstance(variable, Choice):
        axes.set_xticks(
            range(len(variable.values)), [printable(setting(x)) for x in variable.values]
        )
    axes.axvline(optimum[0, column], color=ALERT, linewidth=1)
    axes.set(xlabel=variable.name, ylabel=printable(surface.name)[:40])


def _against_simulation(axes: Axes, surface: Surface) -> None:
    ends = [surface.observed.min(), surface.observed.max()]
    axes.plot(ends, ends, color=FAINT)
    axes.plot(surface.observed[:_MOST_DOTS], surface.held_out[:_MOST_DOTS], ".", color=INK)
    axes.set(xlabel="simulated", ylabel="predicted without that point")
    axes.locator_params(axis="x", nbins=4)
