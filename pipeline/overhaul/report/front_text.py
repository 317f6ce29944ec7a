"""A Pareto front, as `run` and `optimise` print it."""

from collections.abc import Iterator

from overhaul.report.figures import figure, setting
from overhaul.report.tables import Rows, aligned, estimate_text
from overhaul.results import Result
from overhaul.results.front import ChosenPoint


def front_lines(result: Result) -> Iterator[str]:
    front = result.front
    if front is None or len(front.points) == 1:
        return
    how = "predicted, not confirmed"
    if front.replications:
        how = f"each on {front.replications:,} fresh replications, with 95% intervals"
    yield from ("", f"{len(front.chosen)} of the Pareto front's {len(front.points)} points, {how}:")
    yield from aligned(front_rows(result))
    yield from ("", "The knee, which is nearest to the best of every objective:")


def front_rows(result: Result) -> Rows:
    """With a header."""
    assert result.front is not None
    names = [objective.name for objective in result.front.objectives]
    variables = [name for name in result.optimum.point if name not in names]
    return [[*names, *variables, ""]] + [
        [
            *(_value(result, chosen, name) for name in names),
            *(setting(chosen.point[name]) for name in variables),
            _remarks(chosen),
        ]
        for chosen in result.front.chosen
    ]


def _value(result: Result, chosen: ChosenPoint, name: str) -> str:
    if chosen.measures:
        return estimate_text(chosen.measures[name])
    if equation := result.equations.get(name):
        return figure(chosen.predicted[name], equation.cross_validation_error)
    # With no error known, just the digits that tell the points apart.
    assert result.front is not None
    values = [known.predicted[name] for known in result.front.points]
    return figure(chosen.predicted[name], (max(values) - min(values)) / 25)


def _remarks(chosen: ChosenPoint) -> str:
    verdict = {"met": "", "undecided": "constraints undecided", "violated": "infeasible"}
    remarks = ["knee" * chosen.is_optimum, "dominated" * chosen.dominated]
    return ", ".join(filter(None, [*remarks, verdict[chosen.constraints]]))
