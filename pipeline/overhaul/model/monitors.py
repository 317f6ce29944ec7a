"""A unit's warning as the engine takes it."""

from collections.abc import Iterator

from overhaul.engine import layout
from overhaul.model.directives import Directive
from overhaul.model.draft import Draft, Fields, stream
from overhaul.model.laws import LawRow, mean_of
from overhaul.space import Point
from overhaul.study.laws import Error

_FAR_FROM_ZERO = 40  # standard deviations, so that the engine's cut at zero takes nothing away


def warning_alarms(draft: Draft, directive: Directive) -> Iterator[tuple[int, Fields]]:
    """Each unit with its alarm, whose age the unit's monitor will set."""
    warning, point = directive.rule.when.warning, draft.point
    assert warning is not None
    error, least_error = _from_zero(warning.error, point)
    for name in directive.sources:
        if warning.margin:
            life = draft.model.system.components[name].life
            nominal = (
                warning.nominal_life.at(point) if warning.nominal_life else mean_of(life, point)
            )
            kind, aim = layout.AT_PREDICTED_AGE, nominal - warning.margin.at(point)
        else:
            kind, aim = layout.AT_WARNING, -warning.distance.at(point) if warning.distance else 0.0
        for copy, unit in enumerate(draft.units[name]):
            monitor = draft.add(
                "monitors",
                shift=aim + least_error,
                error=error,
                precision=warning.precision.at(point) if warning.precision else 0.0,
                missed=warning.missed.at(point),
                stream=stream(name, copy, "warning"),
            )
            yield unit, {"kind": kind, "value": float("inf"), "monitor": monitor}


def _from_zero(error: Error | None, point: Point) -> tuple[LawRow, float]:
    """The engine's laws are of times, so an error is one of those plus a shift."""
    nothing: LawRow = layout.FIXED, 0, 0, 0
    if error is None or error.fixed is not None:
        return nothing, error.fixed.at(point) if error and error.fixed else 0.0
    if error.normal:
        mean, sd = error.normal.mean.at(point), error.normal.sd.at(point)
        return (layout.NORMAL, _FAR_FROM_ZERO * sd, sd, 0), mean - _FAR_FROM_ZERO * sd
    ends = error.triangular or error.uniform
    assert ends is not None
    low, width = ends.low.at(point), ends.high.at(point) - ends.low.at(point)
    if width == 0:
        return nothing, low
    if error.triangular:
        return (layout.TRIANGULAR, 0, width, error.triangular.mode.at(point) - low), low
    return (layout.UNIFORM, 0, width, 0), low
