"""Between a study with several objectives and the search for its front, in both directions."""

from dataclasses import replace

import numpy as np

from overhaul.dataset.batches import replications_in
from overhaul.optimise.brief import Brief, Finding
from overhaul.optimise.front.brief import FrontBrief, FrontFinding
from overhaul.problem.goal import Goal
from overhaul.results import Optimum, Result
from overhaul.results.front import ChosenPoint, Front, FrontObjective, PredictedPoint
from overhaul.space import Range
from overhaul.stages import findings


def front_brief(goal: Goal, brief: Brief) -> FrontBrief:
    losses = tuple(aim.loss for aim in goal.aims)
    count = goal.problem.study.objective.confirmed_points
    exact = [aim.name for aim in goal.aims if not aim.loss.inputs]  # these need no surface
    brief = replace(brief, shown=tuple(name for name in brief.shown if name not in exact))
    return FrontBrief(brief, losses, count, tuple(goal.nodes))


def with_front(result: Result, goal: Goal, finding: Finding) -> Result:
    """The result as it is, if the search found no front."""
    if not isinstance(finding, FrontFinding):
        return result
    names = [aim.name for aim in goal.aims]
    values = finding.front.losses * [1 if aim.sense == "minimise" else -1 for aim in goal.aims]
    points = [
        PredictedPoint(point=point, predicted=dict(zip(names, row, strict=True)))
        for point, row in zip(finding.front.points, (values + 0.0).tolist(), strict=True)
    ]
    front = Front(
        objectives=[FrontObjective(name=aim.name, sense=aim.sense) for aim in goal.aims],
        points=points,
        chosen=[_chosen(goal, finding, i, points[row]) for i, row in enumerate(finding.chosen)],
        replications=replications_in(finding.confirmation_batches),
    )
    [knee] = [chosen for chosen in front.chosen if chosen.is_optimum]
    optimum = replace(result.optimum, predicted=result.optimum.predicted | knee.predicted)
    warnings = [*result.warnings, *_warnings(goal, front, optimum)]
    return replace(result, optimum=optimum, front=front, warnings=warnings)


def _chosen(goal: Goal, finding: FrontFinding, index: int, known: PredictedPoint) -> ChosenPoint:
    measures, verdict = {}, finding.verdicts[index]
    if finding.confirmation:
        alone = Finding(known.point, confirmation_batches=finding.confirmation_batches)
        own = findings.optimum_of(goal, alone, finding.confirmation.taking(np.array([index])), {})
        measures, verdict = own.measures, own.constraints
    return ChosenPoint(
        point=known.point,
        predicted=known.predicted,
        measures=measures,
        constraints=verdict,
        dominated=finding.dominated[index],
        is_optimum=known.point == finding.point,
    )


def _warnings(goal: Goal, front: Front, optimum: Optimum) -> list[str]:
    if len(front.points) == 1:
        is_feasible = front.chosen[0].constraints != "violated"
        return ["the front is one point: the objectives showed no trade-off"] * is_feasible
    problem, space = goal.problem, goal.problem.space
    bounds = [
        f"{v.name} = {bound:g}"
        for v in space.variables
        if isinstance(v, Range) and v.levels > 1 and v.name not in optimum.on_bound
        for end, bound in (("low", v.low), ("high", v.high))
        if any(known.point[v.name] == bound for known in front.points)
        if findings.goes_on(problem, space, optimum.point, v.name, end)
    ]
    warnings = [f"the front may go on past the bounds at {', '.join(bounds)}"] if bounds else []
    if violated := sum(chosen.constraints == "violated" for chosen in front.chosen):
        warnings.append(f"the confirmation found {violated} of the chosen points infeasible")
    return warnings
