"""The first screen: what to do, what it costs and saves, whether it will do, and how sure it is."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from markupsafe import Markup

from overhaul.optimise.brief import AsGood
from overhaul.problem.goal import Goal
from overhaul.report.advice import advice_for
from overhaul.report.as_good import has_room
from overhaul.report.figures import labelled, listed, rough
from overhaul.report.formulas import limits_of
from overhaul.report.saving import baseline_name, standing_of
from overhaul.report.tables import Rows
from overhaul.report.tiles import Tile, tiles_of
from overhaul.report.uncertainty import uncertainty_text
from overhaul.results import Result
from overhaul.space import Value

_MOST_SETTINGS = 12


@dataclass(frozen=True)
class Opening:
    heading: str
    caution: str
    """What a reader must know before acting, if anything."""
    advice: list[Markup]
    tiles: list[Tile]
    certainty: list[str]
    leeway: Rows = field(default_factory=list)
    """With a header: each setting, what does as well, and what it is today. Or nothing."""


def opening_of(goal: Goal, result: Result) -> Opening:
    advice, certainty = advice_for(goal, result.optimum.point), list(_certainty(goal, result))
    heading, caution = _heading(goal, result)
    return Opening(heading, caution, advice, tiles_of(goal, result), certainty, _leeway(result))


def _heading(goal: Goal, result: Result) -> tuple[str, str]:
    optimum, baseline, limits = result.optimum, result.baseline, limits_of(goal)
    was_searched = goal.problem.space.size > 1
    broken = listed([x.wording for x in limits if optimum.verdicts[x.text] == "violated"])
    if broken and was_searched:
        caution = f"No setting was found that meets {broken}. Relax the requirement, widen the "
        return "The nearest that was found", caution + "bounds, or change the system."
    if not was_searched:
        return "The policy as given", f"It does not meet {broken}." if broken else ""
    if not goal.objective:
        return "A point near the centre, since nothing is optimised", ""
    if optimum.per_history:
        return "The limit for the median history", ""
    if result.front:
        return "A balanced choice", ""
    is_sound = baseline and [*baseline.verdicts.values()] == ["met"] * len(limits)
    is_rival = baseline and is_sound and baseline.measure == goal.objective_name
    if baseline and is_rival and standing_of(baseline) < 1:
        keep = "Keep the present settings" if baseline.kind == "present" else "Do no planned work"
        how = "does worse" if standing_of(baseline) else "is not measurably better"
        caution = f"{keep}: the best policy found {how} than {baseline_name(baseline)}."
        return "The best within the bounds", caution
    return "What to do", ""


def _leeway(result: Result) -> Rows:
    optimum, baseline = result.optimum, result.baseline
    today = baseline.point if baseline and baseline.kind == "present" else {}
    roomy = _with_room(result)
    if not (today or roomy):
        return []
    rounds = {name: good.round for name, good in optimum.as_good.items() if roomy}
    rounds = rounds if any(x != optimum.point[name] for name, x in rounds.items()) else {}
    rows = [
        [
            labelled(name, result.units),
            _written(today[name]) if name in today else "",
            _written(best),
            _range(roomy[name]) if name in roomy else "",
            _written(rounds[name]) if name in rounds else "",
        ]
        for name, best in optimum.point.items()
    ]
    more = [[f"and {len(rows) - _MOST_SETTINGS:,} more", *[""] * 4]] * (len(rows) > _MOST_SETTINGS)
    chosen = "Chosen" if result.front else "Best"
    return [["", "Today", chosen, "As good", "Rounded"], *rows[:_MOST_SETTINGS], *more]


def _with_room(result: Result) -> dict[str, AsGood]:
    """Nothing is as good as a point that will not do."""
    return {
        name: good
        for name, good in result.optimum.as_good.items()
        if has_room(good) and result.optimum.constraints != "violated"
    }


def _range(good: AsGood) -> str:
    if good.low is None or good.high is None:
        return listed([_written(choice) for choice in good.choices or ()], last="or")
    return f"{_written(good.low)} to {_written(good.high)}"


def _written(value: Value) -> str:
    return value if isinstance(value, str) else "never" if value == math.inf else rough(value, 10)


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
        kept = list(baseline.point) * (baseline.kind != "present")
        same = f", at the same {listed(kept)}," * bool(kept)
        count = (
            f"{baseline.replications:,}" if baseline.replications < optimum.replications else "all"
        )
        yield (
            f"The comparison with {baseline_name(baseline)}{same} rests on {count} of them, each "
            "lived through under both policies."
        )
    if optimum.tied and not _with_room(result):
        count = f"{len(optimum.tied):,} other{'s' * (len(optimum.tied) > 1)}"
        yield f"The simulation cannot tell this policy from {count}."
    if result.uncertainty:
        yield uncertainty_text(result.uncertainty)
        return
    inputs = "lives, task times and prices" if goal.problem.engine else "model and its parameters"
    yield f"The intervals cover the simulation’s noise only. The {inputs} are taken as given."
