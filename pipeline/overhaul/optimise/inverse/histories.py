"""Each history's own limit, from all histories at a grid that is refined where the limits lie."""

import heapq

import numpy as np

from overhaul.dataset.batches import covering
from overhaul.optimise.asking import CHECKING, Asking, Meter
from overhaul.optimise.brief import Brief, Finding, Limits
from overhaul.optimise.confirmation import confirm
from overhaul.optimise.effort import sized
from overhaul.optimise.inverse.line import Line
from overhaul.optimise.plan import Plan
from overhaul.space import Array

_ROUNDS = 5
_EACH_ROUND = 12
_CHECKED = 100  # histories that are run forward at their own limit


def invert_histories(brief: Brief, meter: Meter) -> Asking[Finding]:
    plan, line, finding = Plan(brief, meter), Line(brief), Finding(brief.design[0])
    planned = len(line.values) + _EACH_ROUND * (_ROUNDS - 1) + _CHECKED / 10
    each = plan.spare / int(planned)
    batches, _ = yield from sized(meter, brief.effort, "Sizing", brief.design, share=each)
    names = [margin.name for margin in brief.margins]
    for number in range(1, _ROUNDS + 1):
        points = line.points(line.values)
        observed = yield from meter.ask(f"Round {number}", points, batches, names, singly=True)
        margins = np.array([observed.resampled[name] for name in names])
        last, share = line.crossing(_from_first_met(margins))
        values = line.at(np.broadcast_to(line.values[:, None], margins.shape[1:]), last, share)
        finding.point = line.points(line.towards_safety(np.median(values, keepdims=True)))[0]
        meter.note(solver="grid", proposal=finding.point)
        more = _refinement(line, last)
        if (
            number == _ROUNDS
            or not len(more)
            or meter.cost(line.points(more), batches) > plan.spare
        ):
            break
        line.values = line.ordered(np.concatenate([line.values, more]))
    observed = yield from meter.ask("Reading", points, batches, brief.shown, singly=True)
    unmet, unbounded = last < 0, last == len(line.values) - 1
    finding.limits = Limits(
        values=np.where(unmet, np.nan, np.where(unbounded, line.sign * np.inf, values)),
        measures={name: line.at(observed.resampled[name], last, share) for name in brief.shown},
        forward=(yield from _forward(brief, meter, plan, line, values, ~(unmet | unbounded))),
    )
    finding.warnings += _warnings(line, margins)
    yield from confirm(meter, brief, finding, batches)
    return finding


def _from_first_met(margins: Array) -> Array:
    """A history that fails at the safe end still has a limit, if a later value meets it."""
    first = (margins >= 0).all(axis=0).argmax(axis=0)
    return np.where(np.arange(margins.shape[1])[:, None] < first, 0.0, margins)


def _refinement(line: Line, last: Array) -> Array:
    """Each new value goes where it most reduces the error of interpolating."""
    gaps = np.abs(np.diff(line.values))
    counts = np.bincount(last[(last >= 0) & (last < len(gaps))].astype(int), minlength=len(gaps))
    room = gaps - 1 if line.variable.integer else np.full(len(gaps), np.inf)
    pieces = np.ones(len(gaps), int)
    waiting = [(-counts[i] * gaps[i], i) for i in np.flatnonzero((counts > 0) & (room > 0))]
    heapq.heapify(waiting)
    for _ in range(_EACH_ROUND):
        if waiting:
            _, gap = heapq.heappop(waiting)
            pieces[gap] += 1
            if pieces[gap] <= room[gap]:
                heapq.heappush(waiting, (-counts[gap] * gaps[gap] / pieces[gap] ** 2, gap))
    return np.concatenate([line.between(gap, count - 1) for gap, count in enumerate(pieces)])


def _forward(
    brief: Brief, meter: Meter, plan: Plan, line: Line, values: Array, has_limit: Array
) -> Asking[Array]:
    """The least margin of some histories, each simulated at its own limit."""
    rows = np.flatnonzero(has_limit[:_CHECKED])
    points, batches = line.points(line.towards_safety(values[rows])), covering(_CHECKED)
    while len(rows) and meter.cost(points, batches := covering(rows[-1] + 1)) > plan.spare:
        rows, points = rows[:-1], points[:-1]
    if not len(rows):
        return np.array([])
    names = [margin.name for margin in brief.margins]
    observed = yield from meter.ask(CHECKING, points, batches, names, singly=True)
    return np.min([observed.resampled[name][np.arange(len(rows)), rows] for name in names], axis=0)


def _warnings(line: Line, margins: Array) -> list[str]:
    holds = np.asarray((margins >= 0).all(axis=0))
    changes = (holds[1:] != holds[:-1]).sum(axis=0)
    moves = "grows" if line.sign > 0 else "falls"
    easing = f"the requirement gets easier as {line.variable.name} {moves}"
    wavering = f"the requirement is not monotone in {line.variable.name}"
    shares = {
        f"no value {line.span()} meets the requirement": np.mean(~holds.any(axis=0)),
        f"every value {line.span()} meets the requirement": np.mean(holds.all(axis=0)),
        f"{wavering}, and its first limit is taken": np.mean(changes > 1),
        f"{easing}, so it sets no limit": np.mean((changes == 1) & holds[-1]),
    }
    return [f"{text}, in {100 * x:.3g}% of histories" for text, x in shares.items() if x]
