"""Bars: where the money goes, and which components are down or fail."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from overhaul.dataset.estimates import Estimate
from overhaul.model.model import Model
from overhaul.problem.goal import Goal
from overhaul.report.diagram import stopping_alone
from overhaul.report.evidence import Evidence
from overhaul.report.figures import duration, figure, plural, rough
from overhaul.report.opening import period_of, span_of
from overhaul.report.saving import baseline_name
from overhaul.results import Result

_MOST_BARS = 10
_CAUSES = {
    "cause_share": "The chance that it causes the first system failure",
    "cause_area": "The operating time lost to it",
    "cause_metric": "Its weight as a cause of early failure",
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

    def width(self, value: float) -> str:
        """In percent of the longest."""
        sizes = [abs(x) for bar in self.bars for x, _ in bar.values if math.isfinite(x)]
        longest = max(sizes, default=0) or 1
        return f"{abs(value) / longest * 100:.1f}" if math.isfinite(value) else "0"


def cost_bars(goal: Goal, result: Result, evidence: Evidence) -> Iterator[Bars]:
    if evidence.spending is None or not evidence.spending.span:
        return
    spendings = [x for x in (evidence.spending, evidence.baseline_spending) if x and x.span]
    in_all = goal.objective_name == "cost"
    unit = goal.problem.study.time_unit or "unit of time"
    legend: tuple[str, ...] = ()
    if result.baseline and len(spendings) > 1:
        legend = ("this policy", baseline_name(result.baseline))
    for what, parts in (("kind", "by_kind"), ("part of the system", "by_owner")):
        series = [
            {name: x / (1 if in_all else s.span) for name, x in getattr(s, parts).items()}
            for s in spendings
        ]
        if len(bars := _largest(series)) > (parts == "by_owner"):
            yield Bars(f"Cost {'in all' if in_all else f'per {unit}'}, by {what}", bars, legend)


def _largest(series: list[dict[str, float]]) -> list[Bar]:
    sizes = {name: max(abs(each.get(name, 0.0)) for each in series) for s in series for name in s}
    names = sorted((name for name in sizes if sizes[name]), key=lambda name: -sizes[name])
    shown, rest = (
        (names, []) if len(names) <= _MOST_BARS + 1 else (names[:_MOST_BARS], names[_MOST_BARS:])
    )
    amounts = [(name, [each.get(name, 0.0) for each in series]) for name in shown]
    if rest:
        sums = [sum(each.get(name, 0.0) for name in rest) for each in series]
        amounts.append((f"{len(rest):,} others", sums))
    return [Bar(name, tuple((x, rough(x)) for x in values)) for name, values in amounts]


def component_bars(goal: Goal, result: Result) -> Iterator[Bars]:
    engine, optimum = goal.problem.engine, result.optimum
    if engine is None or not optimum.measures:
        return
    model, unit = engine.model, goal.problem.study.time_unit
    stopping = [stopping_alone(gate, model, optimum.point) for gate in model.structures]
    always, ever = set.intersection(*stopping), set.union(*stopping)
    tags = dict.fromkeys(ever, "stops some phases") | dict.fromkeys(always, "stops the system")

    def bars(title: str, measure: str, note: str = "") -> Iterator[Bars]:
        values = {name: optimum.measures[f"{name}.{measure}"] for name in model.system.components}
        if len(values) > 1 and (ranked := _ranked(values, {} if always == {*values} else tags)):
            yield Bars(title, ranked, note=note)

    title = f"{plural(unit).capitalize() if plural(unit) != unit else 'Time'} out of service"
    span = span_of(goal, result)
    during = f"over {period_of(goal, span)}" if span else "in a history"
    down = f"The system itself is down for {duration(optimum.measures['downtime'].mean, unit, 3)}."
    yield from bars(f"{title} {during}", "downtime", down + _blame(model, result, always))
    yield from bars(f"Failures {during}", "failures")
    for name, request in model.requests.items():
        if request.chosen in _CAUSES:
            yield from bars(f"{_CAUSES[request.chosen]} ({name})", name)


def _ranked(values: Mapping[str, Estimate], tags: Mapping[str, str]) -> list[Bar]:
    names = sorted(
        (name for name in values if values[name].mean > 0), key=lambda n: -values[n].mean
    )
    bars = [
        Bar(name, ((x.mean, figure(x.mean, max(x.se, x.mean / 400))),), tags.get(name, ""))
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
        return f" Any one component stops it, so the longest bars are the main causes."
    if not stopping:
        return f" No single unit stops it: that takes several down at once."
    share = sum(measures[f"{name}.downtime"].mean for name in stopping) / total
    if share > 0.995:
        return f" Look first to the components that stop it by themselves."
    return (
        f" Components that stop it by themselves account for at most {share:.0%} of that; "
        "the rest takes several other units down at once."
    )
