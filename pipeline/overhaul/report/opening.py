"""The first screen: what to do, what it costs and saves, whether it will do, and how sure it is."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from markupsafe import Markup

from overhaul.dataset.estimates import Estimate
from overhaul.problem.goal import Goal
from overhaul.report.advice import advice_for
from overhaul.report.figures import duration, figure, listed, percent, plural, rough, setting
from overhaul.report.formulas import Limit, limits_of, readable
from overhaul.report.saving import (
    baseline_name,
    baseline_settings,
    broken_by,
    size_of_saving,
    standing_of,
)
from overhaul.report.tables import estimate_text
from overhaul.report.uncertainty import uncertainty_text
from overhaul.results import Result
from overhaul.study.expressions import Name, evaluate, names_in

_MOST_LIMITS = 12
_FEWEST_TILES = 3
_LABELS = {
    "cost_rate": "Cost",
    "cost": "Cost",
    "availability": "Availability",
    "failures": "System failures",
    "downtime": "System downtime",
    "reliability": "Chance of no system failure",
}


@dataclass(frozen=True)
class Tile:
    label: str
    value: str
    unit: str = ""
    notes: tuple[str, ...] = ()
    tone: str = ""
    """`met`, `undecided`, `violated` or nothing."""


@dataclass(frozen=True)
class Opening:
    heading: str
    caution: str
    """What a reader must know before acting, if anything."""
    advice: list[Markup]
    tiles: list[Tile]
    certainty: list[str]


def opening_of(goal: Goal, result: Result) -> Opening:
    optimum, limits = result.optimum, limits_of(goal)
    judged = [] if optimum.per_history else limits
    judged = sorted(judged, key=lambda limit: optimum.verdicts[limit.text] == "met")
    # A constraint's tile gives its measure, unless that is the objective too.
    covered = {limit.left.name for limit in judged if isinstance(limit.left, Name)}
    first = [x.name for x in result.front.objectives] if result.front else [goal.objective_name]
    first += [result.baseline.measure] if result.baseline else []
    if goal.is_priced and "cost" not in first:
        first.append("cost_rate")
    first += [] if goal.objective else list(goal.problem.study.outputs)[:_FEWEST_TILES]
    covered |= {goal.objective_name or "", *(("cost", "cost_rate") if goal.is_priced else ())}
    known = optimum.measures.keys() | optimum.predicted.keys()
    names = [name for name in dict.fromkeys(first) if name and name in known]
    if goal.objective_text in optimum.point:  # the advice has said it
        names = [name for name in names if name != goal.objective_name or result.baseline]
    tiles = [_measure(goal, result, name) for name in names]
    if result.baseline:
        tiles.insert(names.index(result.baseline.measure) + 1, _saving(goal, result))
    tiles += [_limit(result, limit) for limit in judged[:_MOST_LIMITS]]
    others = [n for n in result._headline if n in known and n not in (*names, *covered)]
    others = [n for n in others if not _is_trivial(n, result)]
    tiles += [_measure(goal, result, n) for n in others[: max(_FEWEST_TILES - len(tiles), 0)]]
    heading, caution = _heading(goal, result, limits)
    advice = advice_for(goal, optimum.point)
    return Opening(heading, caution, advice, tiles, list(_certainty(goal, result)))


def _is_trivial(name: str, result: Result) -> bool:
    """A zero says nothing, and nor does the availability where tasks take no time."""
    estimate = result.optimum.measures.get(name)
    value = estimate.mean if estimate else result.optimum.predicted[name]
    return value == (name == "availability")


def _heading(goal: Goal, result: Result, limits: list[Limit]) -> tuple[str, str]:
    optimum, baseline = result.optimum, result.baseline
    was_searched = goal.problem.space.size > 1
    broken = listed([x.wording for x in limits if optimum.verdicts[x.text] == "violated"])
    if broken and was_searched:
        caution = f"No setting was found that meets {broken}. Relax the requirement, widen the "
        return "The nearest that was found", caution + "bounds, or change the system."
    if not was_searched:
        return "The policy as given", f"It does not meet {broken}." if broken else ""
    if not goal.objective:
        return "The centre of the ranges, since nothing is optimised", ""
    if optimum.per_history:
        return "The limit for the median history", ""
    is_sound = baseline and [*baseline.verdicts.values()] == ["met"] * len(limits)
    is_rival = baseline and is_sound and baseline.measure == goal.objective_name
    if baseline and is_rival and standing_of(baseline) < 1:
        keep = "Keep the present settings" if baseline.kind == "present" else "Do no planned work"
        how = "does worse" if standing_of(baseline) else "is not measurably better"
        caution = f"{keep}: the best policy found {how} than {baseline_name(baseline)}."
        return "The best within the bounds", caution
    return "A balanced choice" if result.front else "What to do", ""


def _measure(goal: Goal, result: Result, name: str) -> Tile:
    estimate, unit = result.optimum.measures.get(name), plural(result.units.get(name, ""))
    is_own = bool(goal.problem.engine) and name in _LABELS
    label = _LABELS[name] if is_own else goal.objective_text if name == "objective" else name
    if estimate is None:
        equation = result.equations.get(name)
        error = equation.cross_validation_error if equation else math.nan
        return Tile(label, figure(result.optimum.predicted[name], error), unit, ("predicted",))
    value, spread = figure(estimate.mean, estimate.se), figure(estimate.half_width, estimate.se)
    if is_own and name in ("availability", "reliability"):
        value, spread = (
            percent(estimate.mean, estimate.se),
            percent(estimate.half_width, estimate.se),
        )
    notes = []
    if 0 < estimate.half_width < math.inf and not estimate.is_bound:
        unit = f"± {spread} {unit}".strip()
    if estimate.is_bound:
        value, _, kind = estimate_text(estimate).partition(" (")
        notes = [kind.rstrip(")")]
    if is_own and name == "cost_rate" and (span := _span(goal, result)):
        notes.append(f"{_times(estimate, span)} {during(goal, result)}")
    elif is_own and name not in ("cost_rate", "availability"):
        notes.append(during(goal, result))
    engine = goal.problem.engine
    if engine and engine.model.system.discount and name in ("cost", "cost_rate"):
        notes.append("at present value")
    return Tile(label, value, unit, tuple(notes))


def _saving(goal: Goal, result: Result) -> Tile:
    baseline = result.baseline
    assert baseline is not None
    name, standing = baseline.measure, standing_of(baseline)
    amount, share = size_of_saving(baseline)
    unit = plural(result.units.get(name, ""))
    is_money = name in ("cost", "cost_rate")
    good, bad = ("Saving", "Extra cost") if is_money else ("Gain", "Loss")
    label = f"{bad if standing < 0 else good} against {baseline_name(baseline)}"
    there = baseline.measures[name]
    what = "" if is_money else f" in {goal.objective_text if name == 'objective' else name}"
    notes = [f"{amount} {unit}".strip() + what]
    # The two values rest on different numbers of histories, and may not differ by just that.
    gap, saved = abs(there.mean - result.optimum.measures[name].mean), abs(baseline.saving.mean)
    if abs(gap - saved) <= 0.05 * saved:
        notes[0] += f", from {figure(there.mean, there.se)}"
    if standing and name == "cost_rate" and (span := _span(goal, result)):
        notes.append(f"{_times(baseline.saving, standing * span)} over {_period(goal, span)}")
    if broken := [x for x in broken_by(baseline) if result.optimum.verdicts[x] == "met"]:
        wordings = [limit.wording for limit in limits_of(goal) if limit.text in broken]
        notes.append(f"{baseline_name(baseline)} would break {listed(wordings, 3)}")
    if not standing:
        return Tile(label, "None shown", "", tuple(notes))
    tone = "met" if standing > 0 else "undecided"
    is_share = share and name != "availability" and there.low * there.high > 0
    if not is_share:
        return Tile(label, amount.partition(" ±")[0], unit, tuple(notes), tone)
    width = baseline.relative_saving.half_width
    spread = f"± {percent(width, max(baseline.relative_saving.se, 0.0005))}" * (
        0 < width < math.inf
    )
    return Tile(label, share, spread, tuple(notes), tone)


def _limit(result: Result, limit: Limit) -> Tile:
    optimum = result.optimum
    verdict = optimum.verdicts[limit.text]
    word = {"met": "✓ Met", "undecided": "? Too close to call", "violated": "✗ Not met"}[verdict]
    values = optimum.predicted | {n: x.mean for n, x in optimum.measures.items()} | optimum.point
    notes = []
    for side in (limit.left, limit.right):
        if isinstance(side, Name) and side.name in optimum.measures:
            notes.append(f"{side.name} is {estimate_text(optimum.measures[side.name])}")
        elif names_in(side) and values.keys() >= set(names_in(side)):
            about = "about" if optimum.measures else "predicted at"
            notes.append(f"{readable(side)} is {about} {rough(float(evaluate(side, values)), 5)}")
    return Tile(f"Requirement: {limit.wording}", word, "", tuple(notes), verdict)


def _span(goal: Goal, result: Result) -> float | None:
    """The horizon, where every history has the same."""
    span = result.optimum.measures.get("span")
    is_fixed = span and span.se == 0 and not goal.problem.study.simulation.cycle
    return span.mean if span and is_fixed else None


def _period(goal: Goal, span: float) -> str:
    unit = goal.problem.study.time_unit
    return duration(span, unit) if unit else f"a horizon of {rough(span, 6)}"


def during(goal: Goal, result: Result) -> str:
    """What a count or a total covers."""
    if span := _span(goal, result):
        return f"over {_period(goal, span)}"
    return "in a renewal cycle" if goal.problem.study.simulation.cycle else "in a history"


def _times(rate: Estimate, span: float) -> str:
    return figure(rate.mean * span, max(rate.se, abs(rate.mean) / 2000) * abs(span))


def _certainty(goal: Goal, result: Result) -> Iterator[str]:
    optimum, baseline = result.optimum, result.baseline
    if not optimum.measures:
        yield (
            "The figures are predicted from stored simulations, and no new ones have confirmed "
            "them: “overhaul run” does that."
        )
    else:
        fresh = " that the search never saw" * bool(result.rounds)
        yield (
            f"The figures come from {optimum.replications:,} simulated histories{fresh}. Each ± is "
            "a 95% interval"
            + ", and a requirement is met only if all of its interval meets it"
            * bool(optimum.verdicts)
            + "."
        )
    if baseline:
        yield (
            f"The comparison with {baseline_name(baseline)}{baseline_settings(baseline, {})} rests "
            f"on {baseline.replications:,} of them, each lived through under both policies."
        )
    for name, good in optimum.as_good.items():
        unit = result.units.get(name, "")
        if good.low is not None and good.high is not None and good.low < good.high:
            yield (
                f"{name} need not be exact: from {rough(good.low, 10)} to "
                f"{duration(good.high, unit, 10)} does as well within the noise, so "
                f"{rough(float(good.round), 10)} is a fair round figure."
            )
        elif len(good.choices or ()) > 1:
            choices = listed([setting(choice) for choice in good.choices or ()])
            yield f"For {name}, {choices} do as well as each other within the noise."
    if optimum.tied and not optimum.as_good:
        count = len(optimum.tied)
        yield f"The simulation cannot tell this policy from {count:,} other{'s' * (count > 1)}."
    if result.uncertainty:
        yield uncertainty_text(result.uncertainty)
        return
    inputs = "lives, task times and prices" if goal.problem.engine else "model and its parameters"
    yield f"The intervals cover the simulation’s noise only. The {inputs} are taken as given."
