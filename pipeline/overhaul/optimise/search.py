"""The search that suits a study, and the usual one: rounds, settling and confirmation."""

import math

import numpy as np

from overhaul.dataset.estimates import CONFIRMATION
from overhaul.optimise import equations
from overhaul.optimise.as_good import as_good_as, rules_out
from overhaul.optimise.asking import Asking, Meter
from overhaul.optimise.brief import Brief, Finding
from overhaul.optimise.confirmation import confirm, measure
from overhaul.optimise.control_loop import tighten
from overhaul.optimise.direct.search import search_directly
from overhaul.optimise.inverse.histories import invert_histories
from overhaul.optimise.inverse.mean import invert_mean
from overhaul.optimise.plan import Plan
from overhaul.optimise.rounds import Rounds
from overhaul.optimise.settling import Settler
from overhaul.optimise.steering import Steering
from overhaul.optimise.threads import on_one_thread


def search(brief: Brief, meter: Meter, *, with_equations: bool = True) -> Asking[Finding]:
    """The equations change nothing about the answer, except in a search of a single round."""
    if brief.space.size == 1:
        return (yield from measure(meter, brief.design[0], brief.effort, CONFIRMATION))
    if brief.inverse:
        invert = invert_histories if brief.inverse.per_history else invert_mean
        finding = yield from invert(brief, meter)
    elif brief.loop:
        finding = yield from tighten(brief, brief.loop, meter)
    elif brief.is_direct:
        finding = yield from search_directly(brief, meter)
    else:
        finding = yield from on_one_thread(_in_rounds(brief, meter, with_equations))
    finding.journal = list(meter.rounds)
    return finding


def _in_rounds(brief: Brief, meter: Meter, with_equations: bool) -> Asking[Finding]:
    plan = Plan(brief, meter)
    steering = Steering(brief, meter, lambda: [(p, meter.batches_at(p)) for p in meter.searched(1)])
    rounds = Rounds(steering, plan)
    yield from rounds.run()
    fit = (yield from equations.fit_over(steering, brief.space)) if plan.is_single else None
    settler = Settler(steering, plan, rounds.batches, fit)
    point = yield from settler.settle()
    if with_equations and (fit is None or np.isnan(fit.at(fit.objective, point))):
        fit = yield from equations.fit_around(steering, point)
    finding = fit.finding(point) if fit else Finding(point)
    finding.as_good = as_good_as(steering.belief, point)
    finding.tied = [tie for tie in settler.tied if not rules_out(finding.as_good, point, tie[0])]
    finding.warnings += rounds.warnings
    steering.report_extension(brief.space, finding)
    if settler.overruled:
        finding.warnings.append(
            "a simulated point proved better than the surfaces' optimum and is the answer; "
            "more optimiser.rounds or design.points may find a better one"
        )
    if fit and brief.test_points:
        batches = fit.observed.batches
        yield from equations.test_surfaces(brief, meter, finding, fit.domain, batches, plan.spare)
    most_rounds = brief.rounds_in_all or math.inf
    yield from confirm(meter, brief, finding, settler.batches_to_confirm, most_rounds)
    return finding
