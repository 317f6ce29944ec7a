"""The page of a comparison: the best alternative, the ranking, and how a sweep moves it."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from markupsafe import Markup

from overhaul.outfile import write_whole
from overhaul.report.breakdowns import Bar, Bars
from overhaul.report.charts import Axis, Chart
from overhaul.report.comparison_text import change_text
from overhaul.report.figures import (
    in_unit,
    labelled,
    listed,
    percent,
    plural,
    settings,
    with_interval,
)
from overhaul.report.opening import Opening
from overhaul.report.rendering import render
from overhaul.report.repeating import command_of
from overhaul.report.tables import difference_text, estimate_text
from overhaul.report.tiles import Tile
from overhaul.results.comparison import Alternative, Case, Comparison

_MOST_CASES_TOLD = 12
_MOST_BARS = 20
_MOST_SETTINGS_DRAWN = 4
_SERIES = 8  # colours in the style sheet
_STANDINGS = {"best": "best", "tied": "tied with the best", "infeasible": "breaks a requirement"}


@dataclass(frozen=True)
class Ranking:
    label: str
    rows: list[list[Any]]
    """With a header."""
    bars: Bars | None


def write_comparison_report(
    comparison: Comparison, given: Sequence[str], seed: int, versions: dict[str, str]
) -> None:
    """`given` are the command's arguments."""
    charts, options = sweep_charts(comparison)
    page = render(
        "comparison.html",
        comparison=comparison,
        has_rivals=len(comparison.ranking) > len(comparison.cases),
        opening=comparison_opening(comparison),
        sweep=charts,
        options=options,
        cases=rankings_of(comparison, is_linked=True),
        command=command_of("compare", given) if given else "",
        seed=seed,
        versions=versions,
    )
    write_whole(comparison.report, page)


def comparison_opening(comparison: Comparison) -> Opening:
    counts = sorted({case.replications for case in comparison.cases})
    count = " to ".join(f"{n:,}" for n in dict.fromkeys([counts[0], counts[-1]]))
    certainty = [
        f"The alternatives were put through the same {count} simulated histories, which no search "
        "saw. So a difference is known better than the values are. Each ± is a 95% interval.",
        "“Tied” means that the data cannot tell two apart, allowing for all the pairs compared.",
        "The intervals cover the simulation’s noise only. The models are taken as given.",
    ]
    if len(comparison.cases) > 1:
        told = comparison.cases[:_MOST_CASES_TOLD]
        advice = [_best_in(comparison, case) for case in told]
        advice += [
            Markup("{}").format(_plain(change_text(change))) for change in comparison.changes
        ]
        if more := len(comparison.cases) - len(told):
            advice.append(Markup("{:,} more cases are below.").format(more))
        return Opening("The best in each case", "", advice, [], certainty)
    first, *others = comparison.ranking
    own: Opening = first.result._opening
    if first.standing == "infeasible":
        caution = "No alternative meets the requirements."
        return Opening(
            f"The nearest: {_plain(first.label)}", caution, own.advice, own.tiles, certainty
        )
    tiles = [*own.tiles[:1], *_lead(comparison, others), *own.tiles[1:]]
    return Opening(f"The best: {_plain(first.label)}", "", own.advice, tiles, certainty, own.leeway)


def _plain(label: str) -> str:
    """Overrides in a sentence: `the age policy`, and `price = 5` for `parameters.price=5`."""
    label = label.replace("policy=run_to_failure", "run to failure")
    label = re.sub(r"(?<![\w.])policy=(\w+)", r"the \1 policy", label)
    return re.sub(r"(?<=\S)=(?=\S)", " = ", _short(label))


def _short(label: str) -> str:
    return re.sub(r"(?<![\w.])parameters\.", "", label)


def _best_in(comparison: Comparison, case: Case) -> Markup:
    if not case.best:
        return Markup("With {}: nothing meets the requirements.").format(_plain(case.label))
    first = comparison.ranking_in(case)[0]
    units = {name: plural(first.result.units.get(name, "")) for name in first.optimum.point}
    point = listed(settings(first.optimum.point, units))
    choice = " at ".join(filter(None, [_plain(first.option), point])) or estimate_text(first.value)
    tied = f" It is tied with {_plain(listed(case.best[1:]))}." * bool(case.best[1:])
    return Markup("With {}: <b>{}</b>.{}").format(_plain(case.label), choice, tied)


def _lead(comparison: Comparison, others: list[Alternative]) -> Iterator[Tile]:
    if tied := [_plain(other.label) for other in others if other.standing in ("best", "tied")]:
        yield Tile("Lead over the next", "A tie", "", (f"with {listed(tied, 4)}",), "undecided")
    elif second := next((other for other in others if other.standing == "worse"), None):
        gap, size = second.difference, abs(second.value.mean)
        amount = in_unit(with_interval(abs(gap.mean), gap.se, gap.half_width), comparison.unit)
        share = abs(gap.mean) / size if size else math.nan
        value = percent(share, max(gap.se / size, share / 400)) if share >= 0.001 else "Slight"
        yield Tile("Lead over the next", value, "", (amount, f"over {_plain(second.label)}"), "met")
    elif others:
        yield Tile("The others", "Ruled out", "", ("each breaks a requirement",))


def rankings_of(comparison: Comparison, is_linked: bool = False) -> list[Ranking]:
    """Cases of one alternative each make one table."""
    measure = _measure(comparison)
    header = ["Rank", "Alternative", measure, "Against the first", "", "At"]
    if len(comparison.ranking) == len(comparison.cases):
        rows = [_row(each, each.label, each, is_linked) for each in comparison.ranking]
        rows = [["", *row[1:4], row[4] * (row[4] != "best"), row[5]] for row in rows]
        return [Ranking("", [header, *rows], None)]
    rankings = []
    for case in comparison.cases:
        ranked = comparison.ranking_in(case)
        rows = [_row(each, each.option, ranked[0], is_linked) for each in ranked]
        bars = [
            Bar(
                _short(each.option),
                ((each.value.mean, estimate_text(each.value).partition(" ±")[0]),),
                _STANDINGS["infeasible"] * (each.standing == "infeasible"),
            )
            for each in ranked[:_MOST_BARS]
        ]
        sizes = [each.value.mean for each in ranked]
        # Bars start at zero, so they say nothing of values such as 0.994 and 0.996.
        is_telling = len(comparison.cases) == 1 and 0 <= min(sizes) < 0.95 * max(sizes)
        chart = Bars(measure, bars) if is_telling else None
        rankings.append(Ranking(_short(case.label), [header, *rows], chart))
    return rankings


def _row(each: Alternative, label: str, first: Alternative, is_linked: bool) -> list[Any]:
    gap, link, label = each.difference, Markup('<a href="./{}">{}</a>'), _short(label)
    standing = _STANDINGS.get(each.standing, each.standing)
    return [
        str(each.rank),
        link.format(each.result.report.name, label) if is_linked else label,
        estimate_text(each.value),
        "" if each is first else difference_text(gap),
        standing + ", requirements undecided" * (each.optimum.constraints == "undecided"),
        listed([x.replace(" = ", "\u00a0=\u00a0") for x in settings(each.optimum.point, {})], 6),
    ]


def _measure(comparison: Comparison) -> str:
    name = "objective" if ";" in comparison.objective else comparison.objective.partition(" ")[2]
    return labelled(name, {name: comparison.unit})


def sweep_charts(comparison: Comparison) -> tuple[list[Chart], list[str]]:
    """The objective and the best settings along what was swept, and the name of each line."""
    if (swept := _swept(comparison)) is None:
        return [], []
    axis, places = swept
    lines: dict[str, list[Alternative]] = {}
    # An alternative that breaks a requirement is no option, so its line has no point there.
    shown = [each for each in comparison.ranking if each.standing != "infeasible"]
    if not shown:
        return [], []
    for each in sorted(shown, key=lambda each: places[each.label]):
        lines.setdefault(each.option if len(comparison.cases) > 1 else "", []).append(each)
    lines = dict(list(lines.items())[:_SERIES])

    def chart(label: str, values: Mapping[str, tuple[float, float, float]]) -> Chart:
        drawn = Chart(
            f"{label} against {axis.label}", axis, Axis.around(label, [*values.values()]), 420, 250
        )
        for number, line in enumerate(lines.values()):
            rows = [(places[x.label], *values[x.label]) for x in line if x.label in values]
            if rows:
                xs, lows, means, highs = zip(*rows, strict=True)
                drawn.line(xs, means, f"line series-{number}")
                drawn.whiskers(xs, lows, xs, highs, style=f"whisker series-{number}")
                drawn.dots(xs, means, f"dots series-{number}")
        return drawn

    charts = [chart(_measure(comparison), {x.label: _ends(x.value) for x in shown})]
    if len(lines) > 1:
        charts.append(
            chart("difference from the best", {x.label: _ends(x.difference) for x in shown})
        )
    points = {each.label: each.optimum.point for each in shown}
    numbers = [n for point in points.values() for n, x in point.items() if not isinstance(x, str)]
    for name in list(dict.fromkeys(numbers))[:_MOST_SETTINGS_DRAWN]:
        values = {
            k: (float(p[name]),) * 3
            for k, p in points.items()
            if name in p and not isinstance(p[name], str)
        }
        if name != axis.label:
            charts.append(chart(f"the best {name}", values))
    return charts, list(lines)


def _ends(estimate: Any) -> tuple[float, float, float]:
    return estimate.low, estimate.mean, estimate.high


def _swept(comparison: Comparison) -> tuple[Axis, dict[str, float]] | None:
    """The axis, and each alternative's place on it by label."""
    ranking, cases = comparison.ranking, comparison.cases
    if len(cases) == 1:
        pairs = [each.label.partition("=")[::2] for each in ranking]
    else:
        pairs = [each.case.partition("=")[::2] for each in ranking]
    try:
        places = [float(value) for _, value in pairs]
    except ValueError:
        places = []
    labels = [each.label for each in ranking]
    if places and all(map(math.isfinite, places)) and len({key for key, _ in pairs}) == 1:
        axis = Axis.around(_plain(pairs[0][0]), places, log=max(places) >= 20 * min(places))
        return axis, dict(zip(labels, places, strict=True))
    if len(cases) == 1:
        return None
    names = [", ".join(map(str, case.settings.values())) for case in cases]
    numbers = {case.label: float(number) for number, case in enumerate(cases)}
    axis = Axis.of_names(", ".join(cases[0].settings), names)
    return axis, {each.label: numbers[each.case] for each in ranking}
