"""A probability plot on Weibull paper, where a Weibull law is a straight line of slope `shape`."""

import math
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from overhaul.errors import StudyError
from overhaul.report.drawing import ACCENT, FAINT, INK, house_style
from overhaul.report.figures import printable
from overhaul.report.lives import counts_of
from overhaul.results.lives import ComponentLife, LifeFits
from overhaul.space import Array

Curves = Mapping[tuple[str | None, str], Callable[[Array], Array]]
"""The logarithm of survival, by component and law."""
_MOST_PANELS = 12
_RIVAL_COLOURS = ("#d97706", "#6b7280")
_PERCENTS = (1e-4, 0.001, 0.01, 0.1, 0.3, 1, 3, 10, 30, 63.2, 90, 99.9)


def draw_probability_plot(result: LifeFits, curves: Curves, path: Path) -> None:
    shown = [component for component in result.components if component.fits]
    if len(shown) > _MOST_PANELS:
        cause = f"holds at most {_MOST_PANELS} components; choose one with --component"
        raise StudyError(cause, "--plot")
    columns = min(len(shown), 2 if len(shown) == 4 else 3)
    rows = math.ceil(len(shown) / columns)
    with house_style():
        figure = Figure((1 + 4.2 * columns, 3.9 * rows), layout="constrained")
        for place, component in enumerate(shown, 1):
            _draw_panel(figure.add_subplot(rows, columns, place), component, curves, result)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            figure.savefig(path, dpi=130)
        except OSError as error:
            raise StudyError(f"cannot write {path}: {error.strerror}", "--plot") from None


def _draw_panel(axes: Axes, component: ComponentLife, curves: Curves, result: LifeFits) -> None:
    ages, shares = np.array(component.points or [(component.fits[0].median, 0.5)]).T
    heights, span = _height(shares), np.geomspace(ages.min() / 1.5, ages.max() * 1.5, 200)
    for rank, fit in enumerate(component.fits[: 1 + len(_RIVAL_COLOURS)]):
        with np.errstate(all="ignore"):
            line = np.log(-curves[component.name, fit.law](span))
        behind = fit.aic - component.fits[0].aic
        axes.plot(
            span,
            line,
            color=(ACCENT, *_RIVAL_COLOURS)[rank],
            linestyle=("-", "--", ":")[rank],
            label=f"{fit.law} (ΔAIC {behind:.1f})" if rank else f"{fit.law} (best)",
        )
    if component.points:
        axes.plot(ages, heights, "o", color=INK, markersize=3, label="records", zorder=1.9)
    axes.set_xscale("log")
    decades = math.log10(span[-1] / span[0])
    steps = (1, 1.5, 2, 3, 5, 7) if decades < 1 else (1, 2, 5) if decades < 3 else (1,)
    axes.xaxis.set_major_locator(LogLocator(subs=steps))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda age, _: f"{age:,g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set_yticks(_height(np.array(_PERCENTS) / 100), [f"{x:g}%" for x in _PERCENTS])
    axes.set(
        xlim=(span[0], span[-1]),
        ylim=(heights.min() - 0.7, heights.max() + 0.7),
        xlabel=printable(f"age ({result.time_unit})" if result.time_unit else "age"),
        ylabel="failed by that age",
    )
    axes.set_title(printable(counts_of(component)).replace("; ", ";\n"), loc="left", fontsize=9)
    axes.grid(color=FAINT, linewidth=0.5)
    axes.legend(frameon=False, loc="upper left")


def _height(shares: Array) -> Array:
    return np.log(-np.log1p(-shares))
