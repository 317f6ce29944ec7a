"""What a search is told, and what it hands back."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from overhaul.dataset.estimates import Estimate
from overhaul.optimise.effort import Effort
from overhaul.space import Array, Point, Space, Value
from overhaul.surrogate.surface import Surface


@dataclass(frozen=True)
class Target:
    """The objective, to be made least, or a constraint's margin, to be kept at zero or above."""

    name: str
    """What to ask for to have it simulated."""
    inputs: tuple[str, ...]
    """The measures whose surfaces predict it."""
    combine: Callable[[Array, Mapping[str, Array]], Array]
    """Its value, from a matrix of points and those measures there."""


@dataclass(frozen=True)
class Loop:
    """What a control loop may lower, a whole step at a time."""

    goal: str
    """The measure to show at each step."""
    levers: Mapping[str, tuple[str, ...]]
    """For each variable, the measures whose sum says how much it is to blame."""
    last_resort: tuple[str, ...]

    @property
    def variables(self) -> tuple[str, ...]:
        return (*self.levers, *self.last_resort)


@dataclass(frozen=True)
class Inverse:
    """The objective is the one open variable itself."""

    variable: str
    wants_largest: bool
    per_history: bool


@dataclass(frozen=True)
class Brief:
    space: Space
    design: list[Point]
    """The points of the first round."""
    objective: Target | None
    margins: tuple[Target, ...]
    effort: Effort
    seed: int
    rounds: int
    """Of design, at most."""
    method: str
    confirm_to: float
    levelling: int
    """Without a budget, judging a constraint may cost as much as this many points."""
    shown: tuple[str, ...] = ()
    """Measures that get a surface though no target needs one."""
    limits: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    forms: tuple[str, ...] | None = None
    monotone: Mapping[str, Mapping[str, int]] = field(default_factory=dict)
    test_points: int = 0
    loop: Loop | None = None
    inverse: Inverse | None = None
    is_direct: bool = False
    covers_space: bool = False
    """Whether the design holds every point that is allowed."""
    rounds_in_all: int | None = None
    """In place of `rounds`: the most times to wait for simulation, confirmation included."""
    most_levelling: int = 0
    """What `levelling` may grow to where backing off from a constraint is dear."""
    reach: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """For each variable that may be extended, how far."""

    @property
    def targets(self) -> tuple[Target, ...]:
        return (self.objective, *self.margins) if self.objective else self.margins

    @property
    def inputs(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for target in self.targets for name in target.inputs))

    @property
    def names(self) -> tuple[str, ...]:
        """All that a search reads of a simulation."""
        targets = (target.name for target in self.targets)
        return tuple(dict.fromkeys([*targets, *self.inputs, *self.shown]))


@dataclass(frozen=True)
class Errors:
    """A surface's absolute errors, in percent of the simulated values."""

    mean: float
    sd: float
    points: int


@dataclass(frozen=True)
class Limits:
    """By history: infinite where every value would do, and NaN where none would."""

    values: Array
    measures: dict[str, Array]
    """Each history's, at its own limit or else at the nearest bound."""
    forward: Array
    """The least margin of some histories, simulated at their limits."""


@dataclass(frozen=True, kw_only=True)
class AsGood:
    """One variable's settings that do as well as the optimum within noise, the others held."""

    low: float | None
    high: float | None
    """Both are None for a choice or a schedule."""
    choices: list[Value] | None
    """None for a number."""
    round: Value
    """The plainest of them. The round values of all variables are as good together, too."""


@dataclass
class Finding:
    point: Point
    surfaces: dict[str, Surface] = field(default_factory=dict)
    matrix: Array | None = None
    """The points that the surfaces were fitted to."""
    predicted: dict[str, float] = field(default_factory=dict)
    out_of_sample: dict[str, Errors] = field(default_factory=dict)
    margins: list[tuple[float, float]] = field(default_factory=list)
    """Without confirmation: each constraint's predicted margin, and its standard error."""
    tied: list[tuple[Point, Estimate]] = field(default_factory=list)
    """Other points that may be as good, with how much worse they look."""
    as_good: dict[str, AsGood] = field(default_factory=dict)
    space: Space | None = None
    """Where the search has extended a range."""
    limits: Limits | None = None
    confirmation_batches: int = 0
    journal: list[dict[str, Any]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
