"""The control loop of Bellocchio (2018): tighten what is most to blame, until the goal is met."""

import itertools

import numpy as np

from overhaul.optimise.asking import Asking, Meter, Observed
from overhaul.optimise.brief import Brief, Finding, Loop
from overhaul.optimise.confirmation import confirm
from overhaul.optimise.effort import FEWEST, sized
from overhaul.optimise.plan import Plan
from overhaul.optimise.windows import allowed
from overhaul.space import Point, Range

_SURELY = 2.0  # standard errors inside the goal
_MOST_STEPS_BUDGETED = 30


def tighten(brief: Brief, loop: Loop, meter: Meter) -> Asking[Finding]:
    plan, point = Plan(brief, meter), brief.design[0]
    finding, names = Finding(point), [*brief.names, *(n for ns in loop.levers.values() for n in ns)]
    for step in itertools.count(1):
        label = f"Step {step}"
        left = sum(int(point[name]) - _low(brief, name) for name in loop.variables)
        share = plan.spare / min(left + 1, _MOST_STEPS_BUDGETED)
        batches, _ = yield from sized(meter, brief.effort, label, [point], share=share)
        observed = yield from meter.ask(label, [point], batches, list(dict.fromkeys(names)))
        finding.point = point
        finding.predicted = {name: float(observed.means(name)[0]) for name in brief.shown}
        is_met = all(
            observed.means(margin.name)[0] >= _SURELY * observed.errors(margin.name)[0]
            for margin in brief.margins
        )
        lever = None if is_met else _next_lever(brief, loop, point, observed)
        is_spent = lever is not None and plan.spare < FEWEST
        action = "goal met" if is_met else f"lower {lever}" if lever and not is_spent else "stop"
        goal = observed.estimate(loop.goal)
        measure = {"name": loop.goal, "mean": goal.mean, "se": goal.se}
        meter.note(solver="control_loop", proposal=point, measure=measure, action=action)
        if is_spent:
            finding.warnings.append("the budget ran out before the control loop met its goal")
        elif lever is None and not is_met:
            finding.warnings.append("nothing is left to tighten: the system needs redesign")
        if lever is None or is_spent:
            break
        point = point | {lever: int(point[lever]) - 1}
    yield from confirm(meter, brief, finding, batches)
    return finding


def _next_lever(brief: Brief, loop: Loop, point: Point, observed: Observed) -> str | None:
    blame = {
        lever: sum(observed.means(n)[0] for n in names) for lever, names in loop.levers.items()
    }
    ranked = sorted(blame, key=lambda lever: -np.nan_to_num(blame[lever]))
    for name in (*ranked, *loop.last_resort):
        if allowed(brief.space, [point | {name: int(point[name]) - 1}]):
            return name
    return None


def _low(brief: Brief, name: str) -> float:
    variable = brief.space.variables[brief.space.names.index(name)]
    assert isinstance(variable, Range)
    return variable.low
