"""Measuring the answer on replications that no search has read, and judging its constraints."""

from collections.abc import Iterable
from typing import Literal

from overhaul.dataset.batches import covering, replications_in, within
from overhaul.dataset.estimates import CONFIRMATION, Estimate
from overhaul.optimise.asking import Asking, Meter
from overhaul.optimise.brief import Brief, Finding
from overhaul.optimise.effort import Effort, reach_precision, replications_needed
from overhaul.space import Point

Verdict = Literal["met", "undecided", "violated"]
_LABEL = "Confirming"
_MOST_OVER_SEARCH = 10  # without a budget, confirmation may cost this many times the search
_FEWEST_TO_PLAN_FROM = 100


def measure(meter: Meter, point: Point, effort: Effort, stream: int) -> Asking[Finding]:
    """Spend the whole effort on one point."""
    finding, label = Finding(point), "Simulating"
    batches, precise = effort.batches_for_one_point(), True
    if effort.precision:
        asking = reach_precision(meter, label, [point], batches, effort.precision, stream)
        batches, precise = yield from asking
    yield from meter.ask(label, [point], batches, (), stream)
    finding.confirmation_batches = batches
    finding.warnings += [] if precise else [precision_missed(batches)]
    return finding


def confirm(meter: Meter, brief: Brief, finding: Finding, least_batches: int) -> Asking[None]:
    assert brief.objective is not None
    effort, points, names = brief.effort, [finding.point], [brief.objective.name]
    search = meter.spent
    most = min(meter.left if effort.budget else _MOST_OVER_SEARCH * search, effort.most)
    batches = min(max(least_batches, covering(_FEWEST_TO_PLAN_FROM)), within(most))
    if effort.precision:
        asking = reach_precision(meter, _LABEL, points, batches, effort.precision, CONFIRMATION)
        batches, _ = yield from asking
    while True:
        observed = yield from meter.ask(_LABEL, points, batches, names, CONFIRMATION)
        needed = replications_needed(observed, names, brief.confirm_to)
        is_exact = observed.errors(names[0])[0] == 0
        if is_exact or needed <= replications_in(batches):
            break
        # An objective near zero would swallow any number, so a hopeless aim gets a modest try.
        aim = most if effort.budget or needed <= most else min(search, most)
        more = min(covering(1.1 * min(needed, most)), within(aim))
        if more <= batches:
            limit = "the budget" if effort.budget else "the cap on replications"
            finding.warnings.append(
                f"{limit} did not allow confirming the objective to {100 * brief.confirm_to:g}%"
            )
            break
        batches = more
    finding.confirmation_batches = batches
    # Two more looks at most, since each is another chance of a wrong verdict.
    names = [margin.name for margin in brief.margins] if finding.limits is None else []
    for _ in range(2 if names else 0):
        observed = yield from meter.ask(_LABEL, points, batches, names, CONFIRMATION)
        verdict = worst_of(verdict_on(observed.estimate(name)) for name in names)
        more = min(covering(2 * replications_in(batches)), within(min(most, search)))
        if verdict != "undecided" or more <= batches:
            break
        yield from meter.ask(_LABEL, points, more, (), CONFIRMATION)
        finding.confirmation_batches = batches = more


def precision_missed(batches: int) -> str:
    return (
        f"simulation.precision was not reached in {replications_in(batches):,} replications; "
        "raise simulation.precision.max"
    )


def verdict_on(margin: Estimate) -> Verdict:
    """By the margin's 95% interval."""
    if margin.low >= 0:
        return "met"
    return "violated" if margin.high < 0 else "undecided"


def worst_of(verdicts: Iterable[Verdict]) -> Verdict:
    order: tuple[Verdict, ...] = ("met", "undecided", "violated")
    return max(verdicts, key=order.index, default=order[0])
