"""Which components give a control variate: their failures, less the hazard that they ran up."""

from collections.abc import Iterator, Sequence

from overhaul.model.directives import group_of_each
from overhaul.model.model import Model

SURPRISE = ".failures - hazard"
"""Ends the name of such a counter, and of no other: a task's name has no spaces."""


def control_counters(model: Model) -> list[str]:
    if not model.simulation.control_variates:
        return []
    names = model.system.components.keys() - _without_control(model).keys()
    return [name + SURPRISE for name in sorted(names)]


def control_columns(counters: Sequence[str]) -> list[int]:
    """In order of name, however the counters are stored."""
    named = sorted((name, column) for column, name in enumerate(counters))
    return [column for name, column in named if name.endswith(SURPRISE)]


def control_warnings(model: Model) -> Iterator[str]:
    left_out = _without_control(model) if model.simulation.control_variates else {}
    for reason in dict.fromkeys(left_out.values()):
        names = sorted(name for name in left_out if left_out[name] == reason)
        listed = ", ".join(names[:5]) + (", ..." if len(names) > 5 else "")
        yield f"simulation.control_variates leaves out what {reason}: {listed}"


def _without_control(model: Model) -> dict[str, str]:
    """Where something depends on a life before it ends, failures need not match the hazard."""
    system = model.system
    foreseen = [*system.components] if model.foresees else []
    for directive in model.directives:
        if (warning := directive.rule.when.warning) and not warning.margin:
            foreseen += directive.sources
    joined = group_of_each(system.copulas, system, "copulas", "is in the copula")
    fixed = (name for name, component in system.components.items() if component.life.fixed)
    return (
        dict.fromkeys(foreseen, "has its failures foreseen")
        | dict.fromkeys(joined, "is in a copula")
        | dict.fromkeys(fixed, "has a fixed life")
    )
