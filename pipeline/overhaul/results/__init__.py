"""What the verbs return. `as_dict` gives what `--json` prints."""

import math
from dataclasses import dataclass, field, fields
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from overhaul.dataset.estimates import Estimate
from overhaul.locations import is_remote
from overhaul.model.measure import name_on_curve
from overhaul.optimise.brief import AsGood
from overhaul.optimise.confirmation import Verdict
from overhaul.results.baseline import Baseline
from overhaul.results.front import Front
from overhaul.results.sensitivity import Sensitivity
from overhaul.results.shown import Shown
from overhaul.results.uncertainty import Uncertainty
from overhaul.space import Array, Point

if TYPE_CHECKING:
    import xarray

Curves = dict[str, dict[float, Estimate]]
"""For each curve, its estimate at each time, cycle, phase or workload."""


@dataclass(frozen=True, kw_only=True)
class Distribution:
    """Of one value over histories. The mean, `sd` and histogram are of the finite values."""

    mean: Estimate
    sd: float
    quantiles: dict[float, float]
    positive: float
    """The share above 0; the next two are shares too."""
    infinite: float
    undefined: float
    edges: list[float]
    counts: list[int]
    values: Array = field(repr=False, compare=False)
    """In order of replication. Not in the JSON."""


@dataclass(frozen=True, kw_only=True)
class PerHistory:
    """The answer to an inverse problem that each history solves for itself."""

    variable: str
    limit: Distribution
    """Infinite where every value meets the requirement, and undefined where none does."""
    measures: dict[str, Distribution]
    """With each history at its own limit, or else at the nearest bound."""
    forward_check: dict[str, float]
    """Some `replications` run at their limits: their `mean_margin` and `least_margin`."""


@dataclass(frozen=True, kw_only=True)
class Evaluation(Shown):
    """The measures of one point."""

    name: str
    point: Point
    replications: int
    measures: dict[str, Estimate]
    curves: Curves
    distributions: dict[str, Distribution]
    units: dict[str, str]
    warnings: list[str]
    uncertainty: Uncertainty | None = None
    """Where a parameter is a distribution."""
    _headline: list[str] = field(default_factory=list, repr=False)

    @cached_property
    def dataset(self) -> "xarray.Dataset":
        """One point, laid out as in a run's dataset."""
        import xarray

        rows = [(name, value, "", math.nan) for name, value in self.measures.items()]
        rows += [
            (name_on_curve(curve, at), value, curve, at)
            for curve, points in self.curves.items()
            for at, value in points.items()
        ]
        names, estimates, curves, places = map(list, zip(*rows, strict=True))
        table = ("point", "measure")
        return xarray.Dataset(
            {
                "estimate": (table, [[estimate.mean for estimate in estimates]]),
                "standard_error": (table, [[estimate.se for estimate in estimates]]),
                "replications": ("point", [self.replications]),
            },
            {
                "point": [0],
                "measure": names,
                "unit": ("measure", [self.units.get(name, "") for name in names]),
                "curve": ("measure", curves),
                "curve_at": ("measure", places),
                **{name: ("point", [value]) for name, value in self.point.items()},
            },
        )

    def as_dict(self) -> dict[str, Any]:
        keys = ("name", "point", "replications", "measures", "distributions", "warnings")
        described = {key: plain(getattr(self, key)) for key in (*keys, "uncertainty")}
        return described | {"curves": _listed(self.curves)}


@dataclass(frozen=True, kw_only=True)
class Tie:
    """A point that the search could not tell from the optimum."""

    point: Point
    difference: Estimate
    """Its objective less the optimum's, on the same random numbers."""


@dataclass(frozen=True, kw_only=True)
class Optimum:
    point: Point
    measures: dict[str, Estimate]
    """From the confirmation; empty after `optimise`."""
    curves: Curves
    distributions: dict[str, Distribution]
    replications: int
    """Those of the confirmation."""
    predicted: dict[str, float]
    constraints: Verdict
    verdicts: dict[str, Verdict]
    """For each constraint."""
    on_bound: dict[str, Literal["low", "high"]]
    tied: list[Tie]
    as_good: dict[str, AsGood] = field(default_factory=dict)
    """For each open variable; empty where the search gives no grounds for it."""
    per_history: PerHistory | None


@dataclass(frozen=True, kw_only=True)
class Equation:
    """A response surface. It holds within `ranges` only."""

    text: str
    form: str
    is_exact: bool
    """False where a Gaussian process predicts, and the text is the best closed form."""
    ranges: dict[str, tuple[float, float]]
    points: int
    adjusted_r2: float
    cross_validation_error: float
    in_sample: dict[str, float] | None
    """The `mean` and `sd` of the absolute errors in percent, and the number of `points`."""
    out_of_sample: dict[str, float] | None
    """The same at `surrogate.test_points` new points."""
    candidates: list[dict[str, Any]]
    likelihood_ratio_tests: list[dict[str, Any]]


@dataclass(frozen=True, kw_only=True)
class Replications:
    new: int
    reused: int


@dataclass(frozen=True, kw_only=True)
class Result(Shown):
    """The outcome of `run` or `optimise`."""

    name: str
    objective: str
    optimum: Optimum
    equations: dict[str, Equation]
    rounds: list[dict[str, Any]]
    replications: Replications
    units: dict[str, str]
    dataset_path: Path
    report: Path
    warnings: list[str]
    front: Front | None = None
    """Where the study has several objectives."""
    baseline: Baseline | None = None
    """What the saving is measured against, where there is such a thing."""
    _opening: Any = field(default=None, repr=False, compare=False)
    equation_files: dict[str, Path] = field(default_factory=dict)
    """The equations as `json`, `python` and `spreadsheet`."""
    sensitivity: dict[str, Sensitivity] = field(default_factory=dict)
    """By measure, where two or more variables are open."""
    uncertainty: Uncertainty | None = None
    """Where a parameter is a distribution."""
    _headline: list[str] = field(default_factory=list, repr=False)

    @cached_property
    def dataset(self) -> "xarray.Dataset":
        from overhaul.dataset.store import open_dataset

        return open_dataset(self.dataset_path)

    def as_dict(self) -> dict[str, Any]:
        keys = ("name", "objective", "optimum", "equations", "rounds", "replications", "report")
        described = {key: plain(getattr(self, key)) for key in keys}
        for key in ("equation_files", "sensitivity", "uncertainty"):
            described[key] = plain(getattr(self, key))
        described["optimum"]["curves"] = _listed(self.optimum.curves)
        if not self.optimum.measures:
            del described["optimum"]["measures"]
        described["baseline"] = plain(self.baseline)
        if self.front:
            described["front"] = plain(self.front)
        return described | {"dataset": str(self.dataset_path), "warnings": list(self.warnings)}


@dataclass(frozen=True, kw_only=True)
class Checked(Shown):
    """A study in which `check` found nothing wrong."""

    name: str
    variables: dict[str, dict[str, Any]]
    measures: list[str]
    objective: str
    constraints: list[str]
    design: list[Point]
    """The points of the first round."""
    study: dict[str, Any]
    """As composed, with every default and override in."""
    warnings: list[str]
    job_script: str | None = None
    """What the cluster would be sent for each job or host, or the Kubernetes resource."""

    def as_dict(self) -> dict[str, Any]:
        return dict(plain(self))


@dataclass(frozen=True, kw_only=True)
class ShippedStudy(Shown):
    name: str
    path: Path
    description: str

    def as_dict(self) -> dict[str, Any]:
        return dict(plain(self))


@dataclass(frozen=True, kw_only=True)
class Event:
    time: float
    kind: str
    component: str | None
    task: str | None
    phase: str | None = None
    """The one that begins."""
    rule: str | None
    """The rule or shock behind it. None is the component's own life, or its default repair."""
    age: float | None
    working: bool | None
    """The component, just after the event."""
    system_up: bool
    resource: str | None = None
    """The pool or crew that it concerns."""
    level: int | None = None
    """That pool's stock, or how many of those crews are at work, just after the event."""


@dataclass(frozen=True, kw_only=True)
class Trace(Shown):
    """One history, from time 0 to `end`."""

    name: str
    point: Point
    replication: int
    time_unit: str
    components: list[str]
    events: list[Event]
    warm_up: float
    end: float
    complete: bool
    warnings: list[str]

    def as_dict(self) -> dict[str, Any]:
        return dict(plain(self))


def _listed(curves: Curves) -> dict[str, list[dict[str, Any]]]:
    return {
        name: [{"at": at, **plain(estimate)} for at, estimate in points.items()]
        for name, points in curves.items()
    }


def plain(value: Any) -> Any:
    """As strict JSON holds it: a number that is not finite becomes null."""
    if hasattr(value, "__dataclass_fields__"):
        value = {f.name: getattr(value, f.name) for f in fields(value) if f.repr}
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return str(value) if isinstance(value, Path) or is_remote(value) else value
