"""From a front to a finding: the points to confirm, their confirmation, and the knee."""

import numpy as np

from overhaul.dataset.batches import covering, replications_in, within
from overhaul.dataset.estimates import CONFIRMATION, Z95, Estimate
from overhaul.optimise.asking import Asking, Meter, Observed
from overhaul.optimise.confirmation import Verdict, verdict_on, worst_of
from overhaul.optimise.effort import FEWEST, FEWEST_TO_PLAN_FROM, replications_needed, sized
from overhaul.optimise.fitting import prediction
from overhaul.optimise.front.brief import Estimated, FrontBrief, FrontFinding
from overhaul.optimise.front.dominance import from_ideal, spread_over
from overhaul.optimise.front.outlook import Outlook
from overhaul.space import Point

_LABEL = "Confirming the front"


def confirmed(
    brief: FrontBrief, meter: Meter, front: Estimated, least_batches: int
) -> Asking[FrontFinding]:
    count = int(min(brief.confirmed_points, meter.left / FEWEST))
    chosen = sorted(spread_over(front.losses, count))
    points = [front.points[row] for row in chosen]
    batches, warnings = yield from _confirm(brief, meter, points, least_batches)
    observed = yield from meter.ask(_LABEL, points, batches, brief.reported, CONFIRMATION)
    rows = range(len(points))
    verdicts = [
        worst_of(verdict_on(observed.estimate(margin.name, row)) for margin in brief.usual.margins)
        for row in rows
    ]
    allowed = [row for row in rows if verdicts[row] != "violated"]
    dominated = [any(_beats(brief, observed, other, row) for other in allowed) for row in rows]
    finding = _finding(front, chosen, verdicts, dominated, observed)
    finding.confirmation_batches = batches
    finding.warnings += warnings
    if count < min(brief.confirmed_points, len(front.points)):
        finding.warnings.append(f"the budget allowed confirming only {count} of the front's points")
    return finding


def unconfirmed(brief: FrontBrief, front: Estimated) -> FrontFinding:
    chosen = sorted(spread_over(front.losses, brief.confirmed_points))
    verdicts = [
        worst_of(verdict_on(Estimate(x, se, x - Z95 * se, x + Z95 * se)) for x, se in margins)
        for margins in (zip(front.margins[row], front.doubts[row], strict=True) for row in chosen)
    ]
    finding = _finding(front, chosen, verdicts, [False] * len(chosen), None)
    knee = front.taking([front.points.index(finding.point)])
    finding.margins = list(zip(knee.margins[0].tolist(), knee.doubts[0].tolist(), strict=True))
    return finding


def add_surfaces(finding: FrontFinding, outlook: Outlook) -> None:
    finding.surfaces, finding.matrix = outlook.with_shown, outlook.matrix
    row = outlook.window.encode([finding.point])
    finding.predicted = {n: float(prediction(s, row)[0]) for n, s in finding.surfaces.items()}


def add_means(finding: FrontFinding, brief: FrontBrief, observed: Observed) -> None:
    row = list(observed.points).index(finding.point)
    names = dict.fromkeys([*brief.inputs, *brief.usual.shown])
    finding.predicted = {name: float(observed.means(name)[row]) for name in names}


def _confirm(
    brief: FrontBrief, meter: Meter, points: list[Point], least_batches: int
) -> Asking[tuple[int, list[str]]]:
    """Without a budget, it may cost as much as the search."""
    effort, aim = brief.usual.effort, brief.usual.confirm_to
    share = meter.left / len(points) if effort.budget else meter.spent / len(points)
    most = min(within(share), within(effort.most))
    most = most if effort.budget else max(most, least_batches)
    batches = min(max(least_batches, covering(FEWEST_TO_PLAN_FROM)), most)
    if effort.precision:
        guess = replications_in(batches)
        batches, _ = yield from sized(
            meter, effort, _LABEL, points, guess=guess, stream=CONFIRMATION
        )
    names = [loss.name for loss in brief.losses]
    observed = yield from meter.ask(_LABEL, points, batches, names, CONFIRMATION)
    varying = [name for name in names if observed.errors(name).any()]
    needed = replications_needed(observed, varying, aim)
    if needed <= replications_in(batches):
        return batches, []
    limit = "the budget" if effort.budget else "the cap on replications"
    missed = [f"{limit} did not allow confirming every objective to {100 * aim:g}%"]
    batches = max(min(covering(1.1 * needed), most), batches)
    return batches, missed * (needed > replications_in(batches))


def _beats(brief: FrontBrief, observed: Observed, row: int, other: int) -> bool:
    gaps = [observed.difference(loss.name, row, other) for loss in brief.losses]
    return all(gap.mean <= 0 for gap in gaps) and any(gap.high < 0 for gap in gaps)


def _finding(
    front: Estimated,
    chosen: list[int],
    verdicts: list[Verdict],
    dominated: list[bool],
    confirmation: Observed | None,
) -> FrontFinding:
    """The knee is picked before the confirmation, and gives way only if that rules it out."""
    is_violated = [verdict == "violated" for verdict in verdicts]
    first = np.lexsort(np.array([from_ideal(front.losses)[chosen], dominated, is_violated]))[0]
    return FrontFinding(
        front.points[chosen[first]],
        front=front,
        chosen=chosen,
        verdicts=verdicts,
        dominated=dominated,
        confirmation=confirmation,
    )
