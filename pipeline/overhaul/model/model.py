"""A system under a policy, checked, with its parameters written out and its variables left open."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import chain
from typing import Any

from overhaul.model.directives import Directive, directive_of
from overhaul.model.state import Reach, bound_with_state, counted_components
from overhaul.model.structure import Gate, read_structure
from overhaul.study.expressions import Constant, Name, Node, names_in, substitute, to_text
from overhaul.study.policy import Rule
from overhaul.study.quantities import FREE, Quantity
from overhaul.study.requests import Request
from overhaul.study.scope import Scope, at_key
from overhaul.study.section import Section, parts_of, rewrite
from overhaul.study.simulation import Simulation
from overhaul.study.system import System


@dataclass(frozen=True)
class Model:
    system: System
    structure: Gate
    directives: tuple[Directive, ...]
    """In order of name."""
    simulation: Simulation
    phases: tuple[Gate, ...]
    """The structure of each phase, where there is a mission."""
    requests: dict[str, Request]

    @property
    def structures(self) -> tuple[Gate, ...]:
        return self.phases or (self.structure,)

    @cached_property
    def in_structures(self) -> set[str]:
        return set().union(*(top.components() for top in self.structures))

    @property
    def foresees(self) -> bool:
        return any(directive.trigger == "system_warning" for directive in self.directives)

    @cached_property
    def formulas(self) -> list[Node]:
        """Those that may read the state: guards, hazard factors and prices."""
        return [quantity.node for quantity in self.quantities if quantity.role != "number"]

    @cached_property
    def counted(self) -> set[str]:
        """The components whose numbers of failed, down or working units some formula reads."""
        return set().union(*map(counted_components, self.formulas))

    @cached_property
    def reads_cycle_time(self) -> bool:
        return any(directive.trigger == "cycle_time" for directive in self.directives) or any(
            "@cycle_time" in names_in(node) for node in self.formulas
        )

    @property
    def rules(self) -> dict[str, Rule]:
        return {directive.name: directive.rule for directive in self.directives}

    @cached_property
    def parts(self) -> list[tuple[str, Any]]:
        """Every section and number, with its key."""
        spans = {"horizon": self.simulation.horizon, "warm_up": self.simulation.warm_up}
        spans["horizon.cycles"] = self.simulation.cycles
        sections = {"system": self.system, "policy.rules": self.rules, "simulation": spans}
        sections["measures"] = self.requests
        return [part for key, section in sections.items() for part in parts_of(section, key)]

    @cached_property
    def quantities(self) -> list[Quantity]:
        needs = (gate.needed for top in self.structures for gate in top.gates())
        parts = chain((part for _, part in self.parts), needs)
        return [part for part in parts if isinstance(part, Quantity)]

    @cached_property
    def system_variables(self) -> list[str]:
        """Those that anything but the policy reads."""
        nodes = (x.node for x in self.quantities if not x.key.startswith("policy."))
        return sorted({name for node in nodes for name in names_in(node) if name[0] != "@"})

    def physics(self) -> dict[str, Any]:
        """All that changes a history. Defaults are left out, so new keys keep fingerprints."""
        simulation = _physics(self.simulation)
        system = _physics(self.system) | {"structure": self.structure.text()}
        for phase, gate in zip(
            system.get("mission", {}).get("phases", ()), self.phases, strict=False
        ):
            phase["structure"] = gate.text()
        system.pop("charges", None)
        if counted := _counted_for_prices(self.system):
            system["counted_for_prices"] = counted
        keys = "horizon.cycles", "end_at_failure", "draws", "control_variates"
        others = {
            key.removeprefix("horizon."): simulation[key] for key in keys if key in simulation
        }
        return {
            "system": system,
            "policy": {"rules": _physics(self.rules)},
            "simulation": {
                "horizon": simulation.get("horizon", "cycle"),
                "warm_up": simulation.get("warm_up", "0"),
                **others,
            },
        }


def bind_model(
    system: System,
    rules: Mapping[str, Rule],
    family: str | None,
    simulation: Simulation,
    requests: Mapping[str, Request],
    scope: Scope,
) -> Model:
    counts = {
        name: scope.bound(part.count, f"system.components.{name}.count")
        for name, part in system.components.items()
    }

    resources = [*(f"{p}.stock" for p in system.spares), *(f"{c}.free" for c in system.crews)]
    listens = any(rule.when.warning or rule.when.system_warning for rule in rules.values())
    known = {} if "monitored" in scope.names else {"monitored": Constant(int(listens))}

    def bound(quantity: Quantity, key: str) -> Quantity:
        if quantity is FREE:  # a price left out: nothing to bind, or ever to blame
            return quantity
        if quantity.role == "price" and not isinstance(quantity.node, Constant):
            with at_key(key):
                node = substitute(quantity.node, lambda name: known.get(name, Name(name)))
            quantity = replace(quantity, node=node)
        is_number = quantity.role == "number" or isinstance(quantity.node, Constant)
        reach = None if is_number else _reach(key)
        if reach is None:
            return scope.bound(quantity, key)
        return bound_with_state(quantity, key, scope, counts, resources, reach)

    system = rewrite(system, bound, "system")
    directives = (
        directive_of(name, rewrite(rules[name], bound, f"policy.rules.{name}"), system, family)
        for name in sorted(rules)
    )
    simulation = rewrite(simulation, scope.bound, "simulation")
    structure = read_structure(system.structure, system, scope, "system.structure")
    phases = tuple(
        read_structure(phase.structure, system, scope, f"system.mission.phases.{index}.structure")
        if phase.structure
        else structure
        for index, phase in enumerate(system.mission.flown if system.mission else ())
    )
    asked = rewrite(dict(requests), scope.bound, "measures")
    return Model(system, structure, tuple(directives), simulation, phases, asked)


def _reach(key: str) -> Reach | None:
    if key.endswith(".hazard_factor"):
        return "counts"
    if key.startswith("system.charges.") or key.endswith(".in_place.cost"):
        return None
    if key.endswith(".cost"):
        return "system" if key.startswith("system.jobs.") else "unit"
    return "unit" if key.endswith(".if") else None


def _counted_for_prices(system: System) -> list[str]:
    """What the engine counts only where there is a price on it."""
    periods = {f"every {to_text(c.every.node)}" for c in system.charges.values() if c.every}
    timed = (task.cost_per_time for _, _, task in system.all_tasks())
    all_are_timed = system.spares or system.crews
    return sorted(periods.union(price.key for price in timed if price and not all_are_timed))


@cache
def _defaults_of(section: type) -> list[tuple[str, str, Any]]:
    """Each field's name, its key and the physics of its default, if it has one."""
    if not issubclass(section, Section):
        return []
    return [
        (name, field.alias or name, None if field.is_required() else _physics(field.default))
        for name, field in section.model_fields.items()
    ]


def _physics(part: Any) -> Any:
    if isinstance(part, Quantity):
        return to_text(part.node)
    if defaults := _defaults_of(part.__class__):
        described, given = {}, vars(part)
        for name, key, default in defaults:
            value = given[name]
            if value is None or (isinstance(value, Quantity) and value.role == "price"):
                continue
            if (physics := _physics(value)) != default:
                described[key] = physics
        return described["fixed"] if list(described) == ["fixed"] else described
    if isinstance(part, dict):
        return {name: _physics(value) for name, value in part.items()}
    return [_physics(item) for item in part] if isinstance(part, tuple) else part
