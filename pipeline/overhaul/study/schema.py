"""The schema of a whole study."""

from typing import Any

from overhaul.study.cluster import Cluster
from overhaul.study.design import Design
from overhaul.study.objective import Objective
from overhaul.study.optimiser import Optimiser
from overhaul.study.policy import Policy
from overhaul.study.requests import Request
from overhaul.study.section import Formula, Formulas, Section, Text
from overhaul.study.simulation import Simulation
from overhaul.study.surrogate import Surrogate
from overhaul.study.system import System
from overhaul.study.uncertainty import Averaging, Parameter
from overhaul.study.variables import VariableSpec


class Simulator(Section):
    function: str
    """`module:function`, called as `f(point, replications, rng)`."""


class Study(Section):
    one_of = (("system", "simulator"),)
    name: Text
    """Names the results folder; the file's name if left out."""
    description: Text = ""
    """One line that says what the study asks."""
    time_unit: Text = ""
    """The unit of every duration that is a bare number."""
    parameters: dict[str, Parameter] = {}
    """Named constants and expressions, or laws for those that are uncertain."""
    uncertainty: Averaging = Averaging.model_construct()
    """How parameters that are laws are averaged over."""
    variables: dict[str, VariableSpec] = {}
    """The decisions. Without any, one point is simulated."""
    system: System | None = None
    """What is simulated, and what can be done to it."""
    policy: Policy | None = None
    """When tasks are done; run to failure if left out."""
    simulator: Simulator | None = None
    """A function of your own, in place of `system` and `policy`."""
    scenarios: dict[str, dict[str, Any]] = {}
    """Changes to the study, each simulated beside every point and read as `NAME.cost`."""
    simulation: Simulation
    """The horizon, the seed and the effort."""
    measures: dict[str, Request] = {}
    """Curves, causes and breakdowns that each history is asked for."""
    outputs: dict[str, Formula] = {}
    """Named expressions of the measures."""
    distributions: Formulas = ()
    """Measures whose spread over histories is reported."""
    objective: Objective = Objective.model_construct()
    """What is best, and what must hold."""
    design: Design
    """The points of the first round."""
    surrogate: Surrogate = Surrogate.model_construct()
    """The equations that are fitted."""
    optimiser: Optimiser
    """How the optimum is sought and confirmed."""
    cluster: Cluster
    """Where replications run."""
