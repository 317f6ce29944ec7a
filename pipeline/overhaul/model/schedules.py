"""Yes/no schedules: digit i stands for the time i * step."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from overhaul.errors import StudyError
from overhaul.model.model import Model
from overhaul.space import Point
from overhaul.study.expressions import Call, Node, call, evaluate, total
from overhaul.study.policy import Trigger
from overhaul.study.quantities import Requirement, where_in
from overhaul.study.scope import at_key
from overhaul.study.simulation import Simulation


def times_of(when: Trigger, simulation: Simulation, point: Point) -> list[float]:
    """Without a step, the digits divide the whole history evenly."""
    assert when.schedule is not None
    digits = str(evaluate(when.schedule.node, point))
    end = float(evaluate(_end_of(simulation), point))
    step = when.step.at(point) if when.step else end / (len(digits) + 1)
    return [step * number for number, digit in enumerate(digits, 1) if digit == "1"]


def _end_of(simulation: Simulation) -> Node:
    assert simulation.horizon is not None
    return total([simulation.warm_up.node, simulation.horizon.node])


def schedule_requirements(model: Model) -> Iterator[Requirement]:
    for directive in model.directives:
        when = directive.rule.when
        if when.schedule:
            spacing = (when.step.node, _end_of(model.simulation)) if when.step else ()
            yield _FitsHistory(call("and", when.schedule.node, *spacing), when.schedule.key, "")


@dataclass(frozen=True)
class _FitsHistory(Requirement):
    """The arguments of `holds` are the schedule and, if it has a step, that and the end."""

    def check(self, columns: Mapping[str, Any]) -> None:
        assert isinstance(self.holds, Call)
        with at_key(self.key):
            values = [np.atleast_1d(evaluate(node, columns)) for node in self.holds.arguments]
        for row, settings in enumerate(zip(*np.broadcast_arrays(*values), strict=True)):
            if complaint := _complaint(*(setting.item() for setting in settings)):
                raise StudyError(complaint + where_in(self.holds, columns, row), self.key)


def _complaint(digits: object, step: float = 0, end: float = 0) -> str | None:
    if not isinstance(digits, str):
        return (
            """must be a variable {bits: n} or text of digits (as a parameter, "'0110'" with """
            f"both kinds of quotes); got the number {digits:g}"
        )
    if not digits or set(digits) - {"0", "1"}:
        return f"must be made of the digits 0 and 1; got {digits[:60]!r}"
    wanted = np.ceil(end / step * (1 - 1e-11)) - 1 if step else len(digits)
    if len(digits) == wanted:
        return None
    hint = " ('final: true' stands for the horizon itself)" if len(digits) > wanted else ""
    return (
        f"must have {wanted:.12g} digits, one for each multiple of {step:g} before {end:g}{hint}; "
        f"got {len(digits)}"
    )
