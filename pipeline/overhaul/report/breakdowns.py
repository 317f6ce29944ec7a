"""Bars: where the money goes, and which components are down or fail."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from overhaul.dataset.batches import SIZES
from overhaul.dataset.estimates import Estimate, mean_and_error
from overhaul.model.model import Model
from overhaul.problem.goal import Goal
from overhaul.report.diagram import stopping_alone
from overhaul.report.evidence import Evidence
from overhaul.report.figures import duration, figure, plural, rough, singular
from overhaul.report.meanings import during
from overhaul.report.saving import baseline_name
from overhaul.results import Result
from overhaul.space import Array

_MOST_BARS = 10
_CAUSES = {
    "cause_share": "Chance of causing the first system failure",
    "cause_area": "Time lost to each as a cause",
    "cause_metric": "Weight as a cause of early failure",
}


@dataclass(frozen=True)
class Bar:
    label: str
    values: tuple[tuple[float, str], ...]
    """One for each series, with its text."""
    tag: str = ""


@dataclass(frozen=True)
class Bars:
    title: str
    bars: list[Bar]
    legend: tuple[str, ...] = ()
    note: str = ""

    @property
    def letters(self) -> int:
        """Of the longest text beside a bar."""
        return max((len(text) for bar in self.bars for _, text in bar.values), default=0)

    def width(self, value: float) -> str:
        """In percent of the longest."""
        sizes = [abs(x) for bar in self.bars for x, _ in bar.values if math.isfinite(x)]
        longest = max(sizes, default=0) or 1
        return f"{abs(value) / longest * 100:.1f}" if math.isfinite(value) else "0"


def cost_bars(goal: Goal, result: Result, evidence: Evidence) -> Iterator[Bars]:
    if evidence.spending is None or not evidence.spending.span[0]:
        return
    spendings = [x for x in (evidence.spending, evidence.baseline_spending) if x and x.span[0]]
    in_all = goal.objective_name == "cost"
    title = f"Cost per {singular(goal.problem.study.time_unit) or 'unit of time'}"
    title = f"Cost {during(goal, result)}" if in_all else title
    legend: tuple[str, ...] = ()
    if result.baseline and len(spendings) > 1:
        legend = ("this policy", baseline_name(result.baseline))
    divisors = [np.ones_like(x.span) if in_all else x.span for x in spendings]
    note = "At the uncertain inputs’ means, so the parts may not add up exactly."
    note *= bool(result.uncertainty)
    if bars := _largest([x.by_kind for x in spendings], divisors):
        yield Bars(f"{title}, by kind", bars, legend, note)
    if len(bars := _largest([x.by_owner for x in spendings], divisors)) > 1:
        yield Bars(f"{title}, by part of the system", bars, legend)


def _largest(series: list[dict[str, Array]], divisors: list[Array]) -> list[Bar]:
    def size(name: str) -> float:
        return max(
            abs(x[name][0] / by[0]) for x, by in zip(series, divisors, strict=True) if name in x
        )

    def bar(label: str, names: list[str]) -> Bar:
        values = []
        for parts, by in zip(series, divisors, strict=True):
            with np.errstate(all="ignore"):
                amounts = sum((parts[name] for name in names if name in parts), 0 * by) / by
            mean, se = map(float, mean_and_error(amounts, SIZES[: len(by) - 1]))
            values.append((mean, _brief(mean, se)))
        return Bar(label, tuple(values))

    every = dict.fromkeys(name for parts in series for name in parts)
    names = sorted(filter(size, every), key=size, reverse=True)
    count = _MOST_BARS + (len(names) == _MOST_BARS + 1)
    bars = [bar(name, [name]) for name in names[:count]]
    return bars + [bar(f"{len(names[count:]):,} others", names[count:])] * (len(names) > count)


def _brief(mean: float, se: float) -> str:
    """Three digits, or as few as the error supports."""
    if not (se > 0 and math.isfinite(mean) and mean):
        return rough(mean)
    return figure(mean, max(se, 2 * 10 ** (math.floor(math.log10(abs(mean))) - 2) * 1.01))


def component_bars(goal: Goal, result: Result) -> Iterator[Bars]:
    engine, optimum = goal.problem.engine, result.optimum
    if engine is None or not optimum.measures:
        return
    model, unit = engine.model, goal.problem.study.time_unit
    known = optimum.point | goal.problem.typical
    stopping = [stopping_alone(gate, model, known) for gate in model.structures]
    always, ever = set.intersection(*stopping), set.union(*stopping)
    tags = dict.fromkeys(ever, "stops some phases") | dict.fromkeys(always, "stops the system")

    def bars(title: str, measure: str, note: str = "") -> Iterator[Bars]:
        values = {name: optimum.measures[f"{name}.{measure}"] for name in model.system.components}
        if len(values) > 1 and (ranked := _ranked(values, {} if always == {*values} else tags)):
            tags.clear()  # once is enough
            yield Bars(title, ranked, note=note)

    title = f"{plural(unit).capitalize() if plural(unit) != unit else 'Time'} out of service"
    period, down = during(goal, result), optimum.measures["downtime"].mean
    note = f"The system itself is down for {duration(down, unit or 'time unit', 3)}." * (down > 0)
    yield from bars(f"{title} {period}", "downtime", note + _blame(model, result, always))
    yield from bars(f"Failures {period}", "failures")
    for name, request in model.requests.items():
        if request.chosen in _CAUSES:
            yield from bars(f"{_CAUSES[request.chosen]} ({name})", name)


def _ranked(values: Mapping[str, Estimate], tags: Mapping[str, str]) -> list[Bar]:
    names = sorted(
        (name for name in values if values[name].mean > 0), key=lambda n: -values[n].mean
    )
    bars = [
        Bar(name, ((x.mean, _brief(x.mean, x.se)),), tags.get(name, ""))
        for name, x in ((name, values[name]) for name in names[:_MOST_BARS])
    ]
    if rest := [values[name].mean for name in names[_MOST_BARS:]]:
        each = sum(rest) / len(rest)
        bars.append(Bar(f"{len(rest):,} others, on average", ((each, rough(each, 2)),)))
    return bars


def _blame(model: Model, result: Result, stopping: set[str]) -> str:
    """What follows from the structure: all of a lone component's downtime is the system's."""
    measures = result.optimum.measures
    total = measures["downtime"].mean
    if model.system.mission or not total > 0:
        return ""
    if len(stopping) == len(model.system.components):
        return " Any one component stops it, so the longest bars are the main causes."
    if not stopping:
        return " No single unit stops it: that takes several down at once."
    share = sum(measures[f"{name}.downtime"].mean for name in stopping) / total
    if share > 0.995:
        return " Look first to the components that stop it by themselves."
    return (
        f" Components that stop it by themselves account for at most {share:.0%} of that; "
        "the rest takes several other units down at once."
    )
