"""The schema of a whole study."""

from typing import Any

from overhaul.study.cluster import Cluster
from overhaul.study.design import Design
from overhaul.study.objective import Objective
from overhaul.study.optimiser import Optimiser
from overhaul.study.policy import Definition, Policy
from overhaul.study.requests import Request
from overhaul.study.section import Section, Text, Texts
from overhaul.study.simulation import Simulation
from overhaul.study.surrogate import Surrogate
from overhaul.study.system import System
from overhaul.study.variables import VariableSpec


class Simulator(Section):
    function: str


class Study(Section):
    one_of = (("system", "simulator"),)
    name: Text
    description: Text = ""
    time_unit: Text = ""
    parameters: dict[str, Definition] = {}
    variables: dict[str, VariableSpec] = {}
    system: System | None = None
    policy: Policy | None = None
    simulator: Simulator | None = None
    scenarios: dict[str, dict[str, Any]] = {}
    simulation: Simulation
    measures: dict[str, Request] = {}
    outputs: dict[str, Text] = {}
    distributions: Texts = ()
    objective: Objective = Objective.model_construct()
    design: Design
    surrogate: Surrogate = Surrogate.model_construct()
    optimiser: Optimiser
    cluster: Cluster
