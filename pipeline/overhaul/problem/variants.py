"""The study as written, or as a scenario changes it, bound to its parameters and variables."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path

import numpy as np

from overhaul import limits
from overhaul.errors import StudyError
from overhaul.execute.engine_simulator import EngineSimulator
from overhaul.execute.function_simulator import FunctionSimulator
from overhaul.execute.user_code import find_code
from overhaul.model.checks import check_model, check_names, point_checks
from overhaul.model.families import fit_policy
from overhaul.model.ledger import ledger_of
from overhaul.model.model import bind_model
from overhaul.model.own_parameters import Usage, with_own_parameters
from overhaul.model.patterns import without_patterns
from overhaul.problem.settings import Settings, pinned, with_settings
from overhaul.problem.uncertain import Uncertain, at_their_means, uncertain_parameters
from overhaul.space import Space, Variable
from overhaul.study.expressions import Node, names_in
from overhaul.study.policy import Policy
from overhaul.study.quantities import Quantity, Requirement
from overhaul.study.schema import Study
from overhaul.study.scope import Scope

Check = Quantity | Requirement


@dataclass(frozen=True)
class Variant:
    scope: Scope
    variables: dict[str, Variable]
    simulator: EngineSimulator | FunctionSimulator
    expressions: list[Node]
    """Those of the system and policy, in terms of the variables."""
    scaled: set[str]
    """The variables for which the study or its family names a scale."""
    checks: list[Check] = field(default_factory=list)
    """Those that depend on the point."""
    constraints: list[Node] = field(default_factory=list)
    """The family's own, between variables."""
    warnings: list[str] = field(default_factory=list)
    policy_names: frozenset[str] = frozenset()
    """The parameters and variables that its family declares."""
    own_parameters: Usage = field(default_factory=Usage)
    uncertain: dict[str, Uncertain] = field(default_factory=dict)
    """The parameters that are laws. To the scope and the simulator they are variables."""

    @property
    def used(self) -> set[str]:
        if isinstance(self.simulator, FunctionSimulator):
            return set(self.variables)
        return {name for node in self.expressions for name in names_in(node)} & {*self.variables}


def bind_variant(
    study: Study,
    at: Settings,
    folders: Sequence[Path],
    inherited: Mapping[str, Variable] | None = None,
) -> Variant:
    """A scenario inherits its variables; one that it gives as a parameter is fixed in it."""
    policy = study.policy or Policy()
    names = study.variables.keys() if inherited is None else inherited.keys() - study.parameters
    if len(names) > limits.VARIABLES:
        raise StudyError(f"has more than the limit of {limits.VARIABLES} variables", "variables")
    inherent = {name: node for name, node in policy.parameters.items() if name not in names}
    parameters, laws = with_settings({**inherent, **study.parameters}, at)
    scope = Scope(parameters, frozenset(names), laws)
    uncertain = uncertain_parameters(laws, scope, study.uncertainty.values)
    typical = Scope(parameters | at_their_means(uncertain), frozenset(names)) if laws else scope
    if inherited is None:
        variables = {
            name: spec.variable(name, f"variables.{name}", typical.constant)
            for name, spec in study.variables.items()
        }
    else:
        variables = {name: inherited[name] for name in inherited if name in names}
    variables = _with_pins(variables, at)
    scaled = {name for name, spec in study.variables.items() if spec.scale}
    if study.simulator is None:
        variant = _on_the_engine(study, policy, parameters, typical, variables, scaled, at)
        return replace(variant, uncertain=uncertain)
    if study.policy is not None:
        raise StudyError("needs a 'system'; a simulator of your own holds its own policy", "policy")
    if study.measures:
        raise StudyError(
            "needs a 'system'; a simulator of your own returns its measures", "measures"
        )
    simulation = study.simulation
    ends = simulation.cycle or simulation.cycles or simulation.end_at_failure
    spans = simulation.horizon or ends or not simulation.warm_up.is_constant(0)
    warnings = ["simulation.horizon and warm_up do not reach your own function"] if spans else []
    if "max_events" in simulation.model_fields_set:
        warnings.append("simulation.max_events does not reach your own function")
    if simulation.draws != "independent" or simulation.control_variates:
        key = "simulation.control_variates" if simulation.control_variates else "simulation.draws"
        raise StudyError("needs a 'system'; a simulator of your own makes its own draws", key)
    simulator = FunctionSimulator(find_code(study.simulator.function, folders), scope.parameters)
    return Variant(scope, variables, simulator, [], scaled, warnings=warnings, uncertain=uncertain)


def _on_the_engine(
    study: Study,
    policy: Policy,
    parameters: Mapping[str, Node],
    scope: Scope,
    variables: dict[str, Variable],
    scaled: Collection[str],
    at: Settings,
) -> Variant:
    """`scope` has each uncertain parameter at its mean, for the bounds of a family."""
    assert study.system is not None
    system = study.system.model_copy(update={"jobs": policy.jobs | study.system.jobs})
    check_names(system)
    system, policy, usage = with_own_parameters(*without_patterns(system, policy), scope)
    space = Space(tuple(variables.values()))
    [centre] = space.decode(space.from_unit(np.full((1, len(variables)), 0.5)))
    fitted = fit_policy(policy, system, scope, centre, shared=at.keys())
    variables = variables | _with_pins(fitted.variables, at)
    scope = Scope(parameters, frozenset(variables), scope.parameters.keys() - parameters.keys())
    model = bind_model(system, fitted.rules, policy.family, study.simulation, study.measures, scope)
    warnings = check_model(model)
    ledger, checks = ledger_of(model), []
    # One at a time, since a later check may be built from numbers that an earlier one refuses.
    for check in chain(point_checks(model), ledger.requested.requirements):
        if names_in(check.node if isinstance(check, Quantity) else check.holds):
            checks.append(check)
        else:
            check.check({})
    return Variant(
        scope,
        variables,
        EngineSimulator(model, ledger),
        [quantity.node for quantity in model.quantities],
        {*scaled, *(copy for copy, name in fitted.origins.items() if policy.variables[name].scale)},
        checks,
        fitted.constraints,
        warnings,
        frozenset({*policy.parameters, *policy.variables}),
        usage,
    )


def _with_pins(variables: Mapping[str, Variable], at: Settings) -> dict[str, Variable]:
    return {name: pinned(v, at[name]) if name in at else v for name, v in variables.items()}
