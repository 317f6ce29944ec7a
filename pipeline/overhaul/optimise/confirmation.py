"""Measuring the answer on replications that no search has read, and judging its constraints."""

import math
from collections.abc import Iterable
from typing import Literal

from overhaul.dataset.batches import covering, replications_in, within
from overhaul.dataset.estimates import CONFIRMATION, Estimate
from overhaul.optimise.asking import Asking, Meter
from overhaul.optimise.brief import Brief, Finding
from overhaul.optimise.effort import FEWEST_TO_PLAN_FROM, Effort, replications_needed, sized
from overhaul.space import Point

Verdict = Literal["met", "undecided", "violated"]
_LABEL = "Confirming"
_MOST_OVER_SEARCH = 10  # without a budget, confirmation may cost this many times the search
_FAR_OFF = 0.05  # of the objective
_SPARE = 1.3  # for the error of the variance that a number is planned from


def measure(meter: Meter, point: Point, effort: Effort, stream: int) -> Asking[Finding]:
    """Spend the whole effort on one point."""
    finding, label = Finding(point), "Simulating"
    batches = effort.batches_for_one_point()
    if effort.precision:
        batches, finding.warnings = yield from sized(meter, effort, label, [point], stream=stream)
    yield from meter.ask(label, [point], batches, (), stream)
    finding.confirmation_batches = batches
    return finding


def confirm(
    meter: Meter, brief: Brief, finding: Finding, least_batches: int, most_rounds: float = math.inf
) -> Asking[None]:
    """No round after `most_rounds` in all is spent on an undecided constraint."""
    assert brief.objective is not None
    effort, points, names = brief.effort, [finding.point], [brief.objective.name]
    search = meter.spent
    most = min(meter.left if effort.budget else _MOST_OVER_SEARCH * search, effort.most)

    def batches_for(needed: float) -> int:
        # An objective near zero would swallow any number, so a hopeless aim gets a modest try.
        aim = most if effort.budget or needed <= most else min(search, most)
        return min(covering(_SPARE * min(needed, most)), within(aim))

    batches = min(max(least_batches, covering(FEWEST_TO_PLAN_FROM)), within(most))
    held = meter.batches_at(finding.point)
    known = (yield from meter.ask(_LABEL, points, held, names)) if held else None
    searched = known.estimate(names[0]) if known and brief.objective.inputs else None
    # What never varied may hang on a rare event, which only a large sample can show.
    was_still = searched is not None and searched.se == 0
    if effort.budget and (was_still or len(meter.rounds) + 1 >= most_rounds):
        batches = within(most)
    elif known and held >= covering(FEWEST_TO_PLAN_FROM) and known.errors(names[0])[0] > 0:
        # The search's own sample tells how many it takes, so that one round is enough as a rule.
        batches = max(batches, batches_for(replications_needed(known, names, brief.confirm_to)))
    if effort.precision:
        guess = replications_in(batches)
        sizing = sized(meter, effort, _LABEL, points, guess=guess, stream=CONFIRMATION)
        batches, _ = yield from sizing
    while True:
        observed = yield from meter.ask(_LABEL, points, batches, names, CONFIRMATION)
        needed = replications_needed(observed, names, brief.confirm_to)
        is_exact = observed.errors(names[0])[0] == 0
        if is_exact or needed <= replications_in(batches):
            break
        if (more := batches_for(needed)) <= batches:
            limit = "the budget" if effort.budget else "the cap on replications"
            finding.warnings.append(
                f"{limit} did not allow confirming the objective to {100 * brief.confirm_to:g}%"
            )
            break
        batches = more
    finding.confirmation_batches = batches
    if searched and was_still:
        finding.warnings += _missed_events(searched, held, observed.estimate(names[0]))
    # Two more looks at most, since each is another chance of a wrong verdict.
    names = [margin.name for margin in brief.margins] if finding.limits is None else []
    for _ in range(int(min(2, most_rounds - len(meter.rounds))) if names else 0):
        observed = yield from meter.ask(_LABEL, points, batches, names, CONFIRMATION)
        verdict = worst_of(verdict_on(observed.estimate(name)) for name in names)
        more = min(covering(2 * replications_in(batches)), within(min(most, search)))
        if verdict != "undecided" or more <= batches:
            break
        yield from meter.ask(_LABEL, points, more, (), CONFIRMATION)
        finding.confirmation_batches = batches = more


def _missed_events(searched: Estimate, held: int, confirmed: Estimate) -> list[str]:
    tolerance = max(confirmed.half_width, _FAR_OFF * abs(confirmed.mean))
    if not confirmed.mean - searched.mean > tolerance:
        return []
    return [
        f"the answer may be far from the best: its {replications_in(held):,} replications in the "
        "search missed rare events that the confirmation met; raise simulation.replications "
        "or simulation.budget"
    ]


def verdict_on(margin: Estimate) -> Verdict:
    """By the margin's 95% interval."""
    if margin.low >= 0:
        return "met"
    return "violated" if margin.high < 0 else "undecided"


def worst_of(verdicts: Iterable[Verdict]) -> Verdict:
    order: tuple[Verdict, ...] = ("met", "undecided", "violated")
    return max(verdicts, key=order.index, default=order[0])
