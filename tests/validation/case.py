"""A reference value, and the evaluation that should reproduce it."""

from dataclasses import dataclass, field
from functools import cached_property

import overhaul


@dataclass
class Value:
    measure: str
    """A measure, or an expression of measures."""
    independent: str
    """With the digits that are known, and `± standard error` if it was simulated."""
    published: str = ""
    reason: str = ""
    """The key of a reason, where the published value differs."""
    power: float | None = None
    """In place of its case's."""

    @property
    def truth(self):
        return float(self.independent.split(" ± ")[0])

    @property
    def truth_se(self):
        return float(self.independent.partition(" ± ")[2] or 0)


@dataclass
class Case:
    label: str
    study: str
    at: dict
    values: list[Value]
    replications: int
    overrides: list[str] = field(default_factory=list)
    power: float = 0.01
    """Four standard errors must be less than this share of each value."""

    @cached_property
    def estimates(self):
        outputs = [f"+outputs.value_{i}='{value.measure}'" for i, value in enumerate(self.values)]
        effort = [f"simulation.replications={self.replications}", "cluster=serial"]
        found = overhaul.evaluate(self.study, [*self.overrides, *effort, *outputs], at=self.at)
        return [found.measures[f"value_{i}"] for i in range(len(self.values))]
