"""The figures of the first screen: cost, saving, and whether each requirement is met."""

import math
from dataclasses import dataclass

from overhaul.dataset.estimates import Estimate
from overhaul.problem.goal import Goal
from overhaul.report.figures import figure, listed, percent, plural, rough, with_interval
from overhaul.report.formulas import Limit, in_measures, limits_of, readable
from overhaul.report.meanings import SHARES, during, fixed_span, meaning_of, period
from overhaul.report.saving import baseline_name, broken_by, other_aims, standing_of
from overhaul.report.tables import estimate_text
from overhaul.results import Result
from overhaul.study.expressions import Constant, Name, evaluate, names_in
from overhaul.study.grammar import parse

_MOST_LIMITS = 12
_FEWEST_TILES = 3
_MONEY = ("cost", "cost_rate")
_LABELS = {
    "cost_rate": "Cost",
    "cost": "Cost",
    "availability": "Availability",
    "failures": "System failures",
    "downtime": "System downtime",
    "reliability": "Chance of no system failure",
}
_RELATIONS = {">=": "at least", "<=": "at most", ">": "above", "<": "below"}
_VERDICTS = {"met": "✓ Met", "undecided": "? Too close to call", "violated": "✗ Not met"}


@dataclass(frozen=True)
class Tile:
    label: str
    value: str
    unit: str = ""
    notes: tuple[str, ...] = ()
    tone: str = ""
    """`met`, `undecided`, `violated` or nothing."""


def tiles_of(goal: Goal, result: Result) -> list[Tile]:
    optimum = result.optimum
    judged = [] if optimum.per_history else limits_of(goal)
    judged = sorted(judged, key=lambda limit: optimum.verdicts[limit.text] == "met")
    # A constraint's tile gives its measure, unless that is the objective too.
    covered = {limit.left.name for limit in judged if isinstance(limit.left, Name)}
    first = [x.name for x in result.front.objectives] if result.front else [goal.objective_name]
    first += [result.baseline.measure] if result.baseline else []
    if goal.is_priced and "cost" not in first:
        first.append("cost_rate")
    first += [] if goal.objective else list(goal.problem.study.outputs)[:_FEWEST_TILES]
    covered |= {goal.objective_name or "", *(_MONEY if goal.is_priced else ())}
    known = optimum.measures.keys() | optimum.predicted.keys()
    names = [name for name in dict.fromkeys(first) if name and name in known]
    if goal.objective_text in optimum.point:  # the advice has said it
        names = [name for name in names if name != goal.objective_name or result.baseline]
    tiles = [_measure(goal, result, name) for name in names]
    if result.baseline:
        tiles.insert(names.index(result.baseline.measure) + 1, _saving(goal, result))
    tiles += [_limit(goal, result, limit) for limit in judged[:_MOST_LIMITS]]
    others = [n for n in result._headline if n in known and n not in (*names, *covered)]
    others = [n for n in others if not _is_trivial(n, result)]
    return tiles + [_measure(goal, result, n) for n in others[: max(_FEWEST_TILES - len(tiles), 0)]]


def _is_trivial(name: str, result: Result) -> bool:
    """A zero says nothing, and nor does the availability where tasks take no time."""
    estimate = result.optimum.measures.get(name)
    value = estimate.mean if estimate else result.optimum.predicted[name]
    return value == (name == "availability")


def _measure(goal: Goal, result: Result, name: str) -> Tile:
    estimate, unit = result.optimum.measures.get(name), _unit_of(goal, result, name)
    engine = goal.problem.engine
    is_own = bool(engine) and name in _LABELS
    label = _LABELS[name] if is_own else goal.objective_text if name == "objective" else name
    if estimate is None:
        equation = result.equations.get(name)
        error = equation.cross_validation_error if equation else math.nan
        return Tile(label, figure(result.optimum.predicted[name], error), unit, ("predicted",))
    written = percent if is_own and name in SHARES else figure
    value, notes = written(estimate.mean, estimate.se), [meaning_of(goal, name)]
    if estimate.is_bound:
        value, _, kind = estimate_text(estimate).partition(" (")
        notes.append(kind.rstrip(")"))
    elif 0 < estimate.half_width < math.inf:
        unit = f"± {written(estimate.half_width, estimate.se)} {unit}".strip()
    if is_own and name == "cost_rate" and (span := fixed_span(goal, result)):
        notes.append(f"{_times(estimate, span)} {during(goal, result)}")
    elif is_own and name not in ("cost_rate", "availability"):
        notes.append(during(goal, result))
    if engine and engine.model.system.discount and name in _MONEY:
        notes.append("at present value")
    if result.baseline and name in other_aims(result):
        there = result.baseline.measures[name]
        notes.append(f"{written(there.mean, there.se)} with {baseline_name(result.baseline)}")
    return Tile(label, value, unit, tuple(filter(None, notes)))


def _saving(goal: Goal, result: Result) -> Tile:
    baseline = result.baseline
    assert baseline is not None
    name, standing, other = baseline.measure, standing_of(baseline), baseline_name(baseline)
    good, bad = ("Saving", "Extra cost") if _is_money(goal, name) else ("Gain", "Loss")
    label = f"{bad if standing < 0 else good} against {other}"
    saving, share, there = baseline.saving, baseline.relative_saving, baseline.measures[name]
    sign, in_points = standing or 1, bool(goal.problem.engine) and name in SHARES
    scale = 100 if in_points else 1
    unit = "points" if in_points else _unit_of(goal, result, name)
    amount = with_interval(sign * scale * saving.mean, scale * saving.se, scale * saving.half_width)
    what = "" if name in _MONEY else f"in {goal.objective_text if name == 'objective' else name}"
    # The two values rest on different numbers of histories, and may not differ by just that.
    gap = abs(there.mean - result.optimum.measures[name].mean)
    is_whole = abs(gap - abs(saving.mean)) <= 0.05 * abs(saving.mean)
    start = f"from {(percent if in_points else figure)(there.mean, there.se)}" * is_whole
    is_share = math.isfinite(share.mean) and not in_points and there.low * there.high > 0
    said = f"{amount} {unit}".strip() * (is_share or not standing)
    notes = [", ".join(filter(None, [f"{said} {what}".strip(), start]))]
    if standing and name == "cost_rate" and (span := fixed_span(goal, result)):
        notes.append(f"{_times(saving, sign * span)} over {period(goal, span)}")
    if broken := [x for x in broken_by(baseline) if result.optimum.verdicts[x] == "met"]:
        wordings = [limit.wording for limit in limits_of(goal) if limit.text in broken]
        which = "the requirement" if len(baseline.verdicts) == 1 else listed(wordings, 3)
        notes.append(f"{other.capitalize()} would break {which}.")
    told = tuple(filter(None, notes))
    if not standing:
        return Tile(label, "None shown", "", told)
    if is_share:
        error = max(share.se, 0.002 if abs(share.mean) > 0.02 else 0.0005)
        value, width = percent(sign * share.mean, error), max(share.half_width, error / 2)
        rest = f"± {percent(width, error)}" * (0 < share.half_width < math.inf)
    else:
        value, _, rest = f"{amount} {unit}".strip().partition(" ")
    return Tile(label, value, rest, told, "met" if standing > 0 else "undecided")


def _unit_of(goal: Goal, result: Result, name: str) -> str:
    is_rate = bool(goal.problem.engine) and name == "cost_rate"
    return plural(result.units.get(name, "")) or "per time unit" * is_rate


def _is_money(goal: Goal, name: str) -> bool:
    """As a yearly cost is, which an output makes of `cost_rate` and perhaps some variables."""
    text = goal.objective_text if name == "objective" else goal.problem.study.outputs.get(name)
    if not text or goal.sense != "minimise":
        return name in _MONEY
    read = {*names_in(in_measures(goal, parse(str(text))))} - {*goal.problem.space.names}
    return len(read) == 1 and read <= set(_MONEY)


def _limit(goal: Goal, result: Result, limit: Limit) -> Tile:
    optimum, left, right = result.optimum, limit.left, limit.right
    verdict = optimum.verdicts[limit.text]
    values = optimum.predicted | {n: x.mean for n, x in optimum.measures.items()} | optimum.point
    wording, notes = limit.wording, []
    own = left.name if goal.problem.engine and isinstance(left, Name) else ""
    in_percent = own in SHARES
    if own in _LABELS and isinstance(right, Constant):
        bound = rough((100 if in_percent else 1) * float(right.value), 10)
        bound += "%" if in_percent else f" {_unit_of(goal, result, own)}".rstrip()
        wording = f"{_LABELS[own]} {_RELATIONS[limit.relation]} {bound}"
        if own not in ("cost_rate", "availability"):
            wording += f" {during(goal, result)}"
    for side in (left, right):
        if isinstance(side, Name) and (x := optimum.measures.get(side.name)):
            text = estimate_text(x)
            if in_percent and isinstance(right, Constant) and not x.is_bound:
                spread = f" ± {percent(x.half_width, x.se)}" * (0 < x.half_width < math.inf)
                text = percent(x.mean, x.se) + spread
            is_plain = isinstance(right, Constant)
            notes.append(f"It is {text}" if is_plain else f"{side.name} is {text}")
        elif names_in(side) and values.keys() >= set(names_in(side)):
            about = "about" if optimum.measures else "predicted at"
            notes.append(f"{readable(side)} is {about} {rough(float(evaluate(side, values)), 5)}")
    return Tile(wording, _VERDICTS[verdict], "", tuple(notes), verdict)


def _times(rate: Estimate, span: float) -> str:
    return figure(rate.mean * span, max(rate.se, abs(rate.mean) / 2000) * abs(span))
