"""What the page's script needs for the sliders and the contour plot."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from overhaul.optimise.brief import Finding
from overhaul.problem.goal import Goal
from overhaul.problem.relations import larger_and_smaller
from overhaul.report.figures import figure, plural, printable, setting
from overhaul.report.formulas import Limit, as_data, in_measures, limits_of, readable
from overhaul.results import Result
from overhaul.space import Array, Bits, Choice, Range
from overhaul.study.expressions import Call, Constant, Name, Node, call, minus, names_in
from overhaul.study.grammar import parse
from overhaul.surrogate.saved.description import describe_surface
from overhaul.surrogate.scales import SCALES
from overhaul.surrogate.surface import Surface

_MOST_ROWS, _FEWEST_ROWS = 5, 3
_MOST_POINTS = 300
_FAR_OFF = 0.1  # of the simulated value
_NORMAL_PER_MEDIAN = 1.4826  # a normal law's standard deviation, over the median size of its values
_WIDE = 50  # a range whose ends are this many times apart gets a log scale


def profiler_data(goal: Goal, result: Result, finding: Finding) -> dict[str, Any] | None:
    """None where no surface varies. Sliders span the ranges in which all the surfaces hold."""
    surfaces, space = finding.surfaces, goal.problem.space
    if not surfaces or finding.matrix is None:
        return None

    def is_known(*nodes: Node) -> bool:
        return {*surfaces, *space.names}.issuperset(n for node in nodes for n in names_in(node))

    limits = limits_of(goal)
    shown = _objectives(goal, finding)
    shown |= {readable(x.left): x.left for x in limits if readable(x.left) not in shown}
    shown = {label: node for label, node in shown.items() if is_known(node)}
    told = {aim.name for aim in goal.aims}
    told |= {"cost", "cost_rate"} if goal.is_priced and told & {"cost", "cost_rate"} else set()
    for name, surface in surfaces.items():
        is_news = name in goal.measures and name not in told and np.ptp(surface.fitted) > 0
        if is_news and len(shown) < _FEWEST_ROWS:
            shown.setdefault(name, Name(name))
    shown = dict(list(shown.items())[:_MOST_ROWS])
    margins = {limit.wording: _margin(limit, finding) for limit in limits}
    margins = {wording: node for wording, node in margins.items() if is_known(node)}
    variables = [_variable(goal, result, finding, column) for column in range(len(space.names))]
    if not shown or not any(variable["open"] for variable in variables):
        return None
    used = {name for node in (*shown.values(), *margins.values()) for name in names_in(node)}
    count = len(finding.matrix)
    rows = np.random.default_rng(0).choice(count, min(count, _MOST_POINTS), replace=False)
    return {
        "variables": variables,
        "surfaces": [
            describe_surface(surface, space, {})
            | {"name": name, "residuals": _residuals(surface, count, rows)}
            for name, surface in surfaces.items()
            if name in used
        ],
        "rows": [
            {
                "label": printable(label),
                "unit": plural(result.units.get(label, "")),
                "formula": as_data(node),
                "limits": [
                    as_data(x.right) for x in limits if x.left == node and is_known(x.right)
                ],
            }
            for label, node in shown.items()
        ],
        "constraints": [{"text": text, "margin": as_data(x)} for text, x in margins.items()]
        + [{"text": text, "margin": as_data(_between(text))} for text in goal.problem.relations],
        "misses": _misses(result, finding, space.encode([finding.point]), used),
        "unshown": [limit.wording for limit in limits if limit.wording not in margins],
        "points": [[float(f"{x:.5g}") for x in row] for row in finding.matrix[rows].tolist()],
    }


def _residuals(surface: Surface, count: int, rows: NDArray[np.intp]) -> list[float] | None:
    """The sizes of its held-out errors at the points shown, on the response's scale."""
    scale = SCALES[surface.regressor.response]
    with np.errstate(all="ignore"):
        sizes = np.abs(scale.forward(surface.held_out) - scale.forward(surface.observed))
    if len(sizes) != count or not np.isfinite(sizes).all():
        return None
    # Near a few points that happen to fit well, the band is still that of the usual one.
    usual = _NORMAL_PER_MEDIAN * np.median(sizes)
    return [float(f"{max(size, usual):.3g}") for size in sizes[rows]]


def _objectives(goal: Goal, finding: Finding) -> dict[str, Node]:
    shown: dict[str, Node] = {}
    for aim in (aim for aim in goal.aims if aim.text not in goal.problem.space.names):
        # An expression of many measures has a surface of its own, negated to be maximised.
        if aim.loss.name in finding.surfaces:
            loss = Name(aim.loss.name)
            shown[aim.text] = loss if aim.sense == "minimise" else call("negate", loss)
        else:
            shown[aim.text] = in_measures(goal, parse(aim.text))
    return shown


def _misses(result: Result, finding: Finding, row: Array, names: set[str]) -> list[str]:
    """Where a surface is plainly off at the answer, a reader should know before trusting it."""
    misses = []
    for name, surface in finding.surfaces.items():
        if (
            name in names
            and (truth := result.optimum.measures.get(name))
            and surface.covers(row)[0]
        ):
            predicted = float(surface.predict(row)[0])
            size = 1 - truth.mean if name == "availability" else abs(truth.mean)
            if abs(predicted - truth.mean) > max(_FAR_OFF * size, 2 * truth.half_width):
                error = max(truth.se, abs(predicted - truth.mean) / 20)
                texts = figure(predicted, error), figure(truth.mean, error)
                misses.append("{} is predicted as {} but was simulated as {}".format(name, *texts))
    return misses


def _margin(limit: Limit, finding: Finding) -> Node:
    return Name(limit.target) if limit.target in finding.surfaces else minus(*limit.sides)


def _between(relation: str) -> Node:
    """A margin for a condition on the variables alone."""
    node = parse(relation)
    if isinstance(node, Call) and node.function in (">=", "<="):
        return minus(*larger_and_smaller(node))
    return minus(call("!=", node, Constant(0)), Constant(0.5))


def _variable(goal: Goal, result: Result, finding: Finding, column: int) -> dict[str, Any]:
    """A choice moves over its positions. A schedule has no order, so it stays as it is."""
    variable, surfaces = goal.problem.space.variables[column], finding.surfaces.values()
    best = variable.encode(finding.point[variable.name])
    described: dict[str, Any] = {
        "name": variable.name,
        "unit": plural(result.units.get(variable.name, "")),
    }
    if isinstance(variable, Choice):
        seen = [set(np.rint(surface.choices_seen[column]).tolist()) for surface in surfaces]
        positions = sorted(set.intersection(*seen))
        values = [variable.decode(position) for position in positions]
        described |= {"choices": values, "labels": [printable(setting(x)) for x in values]}
        described["positions"] = positions
        low, high, best = 0.0, len(values) - 1.0, positions.index(best) if best in positions else 0
    else:
        low = max(float(surface.low[column]) for surface in surfaces)
        high = min(float(surface.high[column]) for surface in surfaces)
    is_real = isinstance(variable, Range) and not variable.integer
    if isinstance(variable, Bits):
        described["digits"] = finding.point[variable.name]
    return described | {
        "low": low,
        "high": high,
        "best": min(max(best, low), high),
        "whole": not is_real,
        "log": is_real and low > 0 and high >= _WIDE * low,
        "open": low < high and not isinstance(variable, Bits),
    }
