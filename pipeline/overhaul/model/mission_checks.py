"""What missions, starting ages, copulas and warnings must satisfy, alone and together."""

import math
from collections.abc import Iterator

from overhaul.errors import StudyError, unknown
from overhaul.model.directives import group_of_each
from overhaul.model.model import Model
from overhaul.study.expressions import Constant, Node, call, minus
from overhaul.study.laws import Law
from overhaul.study.quantities import Requirement
from overhaul.study.system import System

_MOST_HAZARD, _MOST_DEVIATIONS = 700, 37  # past these, the chance of surviving is no float


def check_mission(model: Model) -> None:
    mission, simulation = model.system.mission, model.simulation
    ends = mission is not None and not mission.per_cycle.is_constant(math.inf)
    needs = "needs a system.mission" + " whose per_cycle is not inf" * (mission is not None)
    if simulation.cycles is not None and not ends:
        raise StudyError(f"a number of cycles {needs}", "simulation.horizon")
    if mission and not ends and not mission.recovery.time.is_constant(0):
        raise StudyError(f"a recovery period {needs}", "system.mission.recovery.time")
    if mission and model.system.structure and all(phase.structure for phase in mission.flown):
        raise StudyError("is never in force, since every phase has its own", "system.structure")
    for directive in model.directives:
        if directive.rule.when.final and (simulation.cycles or simulation.end_at_failure):
            cause = "needs a horizon that is a time; at the end of a cycle, use 'recovery'"
            raise StudyError(cause, f"policy.rules.{directive.name}.when.final")
        if directive.trigger == "schedule" and simulation.horizon is None:
            raise StudyError(
                "needs a horizon that is a time", f"policy.rules.{directive.name}.when"
            )
        if directive.trigger == "recovery" and not ends:
            raise StudyError(f"'recovery' {needs}", f"policy.rules.{directive.name}.when")
    if not simulation.warm_up.is_constant(0) and (simulation.cycles or simulation.end_at_failure):
        cause = "has no meaning with a horizon of cycles, or one that a failure ends"
        raise StudyError(cause, "simulation.warm_up")
    if simulation.cycle and simulation.end_at_failure:
        raise StudyError("has no meaning with 'horizon: cycle'", "simulation.end_at_failure")
    for index, phase in enumerate(mission.flown if mission else ()):
        key = f"system.mission.phases.{index}"
        if mission and mission.names.index(mission.names[index]) != index:
            raise StudyError(f"{mission.names[index]!r} names an earlier phase too", f"{key}.name")
        for name in phase.ageing.keys() - model.system.components.keys():
            cause = unknown(name, model.system.components, "not a component")
            raise StudyError(cause, f"{key}.ageing")
    _check_starts(model)
    _check_warnings(model)


def _check_starts(model: Model) -> None:
    system = model.system
    aged = {name: c for name, c in system.components.items() if not c.starting_age.is_constant(0)}
    if aged and model.simulation.cycle:
        key = next(iter(aged.values())).starting_age.key
        raise StudyError("has no meaning with 'horizon: cycle', which starts all new", key)
    copulas = group_of_each(system.copulas, system, "copulas", "is in the copula")
    for member in sorted(copulas.keys() & aged.keys()):
        cause = f"a copula joins new lives, and {member!r} has a starting age"
        raise StudyError(cause, f"system.copulas.{copulas[member]}.of")


def _check_warnings(model: Model) -> None:
    system = model.system
    loaded = any(component.hazard_factor for component in system.components.values())
    obstacles = {"standby": system.standby, "shocks": system.shocks, "a hazard_factor": loaded}
    for directive in model.directives:
        for what in (what for what in obstacles if obstacles[what]):
            if directive.trigger == "system_warning":
                cause = (
                    f"a warning needs the system's life to be settled ahead; with {what} it is not"
                )
                raise StudyError(cause, f"policy.rules.{directive.name}.when")


def starting_age_checks(system: System) -> Iterator[Requirement]:
    for component in system.components.values():
        if not component.starting_age.is_constant(0):
            reaches = _reaches(component.life, component.starting_age.node)
            yield Requirement(reaches, component.starting_age.key, "its life cannot reach this age")


def _reaches(life: Law, age: Node) -> Node:
    def below(value: Node, limit: float) -> Node:
        return call("<", value, Constant(limit))

    if end := life.fixed or getattr(life.uniform or life.triangular, "high", None):
        return call("<", age, end.node)
    if weibull := life.weibull:
        past = call("max", minus(age, weibull.location.node), Constant(0))
        return below(
            call("^", call("/", past, weibull.scale.node), weibull.shape.node), _MOST_HAZARD
        )
    if normal := life.normal:
        return below(call("/", minus(age, normal.mean.node), normal.sd.node), _MOST_DEVIATIONS)
    return Constant(1)  # the other laws' tails are long, and their hazards exact
