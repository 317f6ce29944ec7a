"""How far a search may go past the bounds of a variable that says `extend: true`."""

from collections.abc import Iterator

import numpy as np

from overhaul.errors import StudyError
from overhaul.problem.problem import Problem
from overhaul.space import Bits, Range, Space

_FARTHEST = 1000  # widths of the range
_HALVINGS = 40


def extendable(space: Space) -> list[Range]:
    return [v for v in space.variables if isinstance(v, Range) and v.extend and v.levels > 1]


def reach_of(problem: Problem) -> dict[str, tuple[float, float]]:
    variables = extendable(problem.space)
    for variable in variables if _why_fixed(problem) else ():
        cause = f"cannot be used {_why_fixed(problem)}; widen low and high instead"
        raise StudyError(cause, f"variables.{variable.name}.extend")
    return {v.name: (_farthest(problem, v, -1), _farthest(problem, v, 1)) for v in variables}


def advice_on_bound(problem: Problem, name: str, end: str) -> str:
    """The end of the warning about an optimum on a bound."""
    variable = problem.space.variables[problem.space.names.index(name)]
    assert isinstance(variable, Range)
    if (variable.low if end == "low" else variable.high) == 0:  # which `extend` never passes
        return f", if it can be {'negative' if end == 'low' else 'positive'}"
    if variable.extend:
        return ", though the range was extended as far as the model, its sign and the rounds allow"
    return "" if _why_fixed(problem) else ": widen the range, or give it 'extend: true'"


def _why_fixed(problem: Problem) -> str:
    optimiser, objective = problem.study.optimiser, problem.study.objective
    if any(isinstance(variable, Bits) for variable in problem.space.variables):
        return "beside a schedule"
    if optimiser.method in ("direct", "control_loop"):
        return f"with the method {optimiser.method}"
    if len(objective.aims) > 1:
        return "with several objectives"
    return "with a single round" * (optimiser.rounds == 1)


def _farthest(problem: Problem, variable: Range, sign: int) -> float:
    """The model must take the value: a chance cannot pass 1, for example."""
    bound = variable.high if sign > 0 else variable.low
    far = bound + sign * _FARTHEST * (variable.high - variable.low)
    if sign * bound <= 0:
        far = bound / _FARTHEST
    if variable.integer:
        far = float(np.trunc(far) or np.sign(bound))
    if _is_taken(problem, variable, far):
        return far
    for _ in range(_HALVINGS):
        middle = (bound + far) // 2 if variable.integer else (bound + far) / 2
        bound, far = (middle, far) if _is_taken(problem, variable, middle) else (bound, middle)
    return next(x for x in _roundings(bound) if _is_taken(problem, variable, x) or x == bound)


def _roundings(value: float) -> Iterator[float]:
    yield from (float(f"{value:.{digits}g}") for digits in (6, 9))
    yield value


def _is_taken(problem: Problem, variable: Range, value: float) -> bool:
    space = problem.space
    [middle] = space.decode(space.from_unit(np.full((1, len(space.variables)), 0.5)))
    try:
        problem.check_points([middle | {variable.name: variable.decode(value)}])
    except StudyError:
        return False
    return True
