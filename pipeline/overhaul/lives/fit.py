"""One law fitted to one component's records."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import optimize, special

from overhaul.lives.laws import FAMILIES, Parameter
from overhaul.lives.likelihood import IMPOSSIBLE, Likelihood
from overhaul.lives.records import Records
from overhaul.space import Array

Z = float(special.ndtri(0.975))
_DIGITS = 6
_FARTHEST = 30  # of a coordinate; beyond it the law is as good as degenerate
_WIDEST = math.log(1e4)  # of half an interval; beyond it the records set no bound worth stating
_LEAST_FALL = 1e-3  # of the log-likelihood, a whole step from a true maximum
_NO_MAXIMUM = "no maximum of the likelihood"


class NoFit(Exception):
    """Says why this law cannot be fitted to these records."""


@dataclass(frozen=True)
class Fit:
    law: str
    likelihood: Likelihood
    unit: float
    """The age that is 1 to the likelihood."""
    coordinates: Array
    deficit: float

    @cached_property
    def parameters(self) -> dict[str, float]:
        """Rounded, so that the last digits of a platform's arithmetic leave fingerprints alone."""
        records = self.likelihood.records
        spread = np.ptp(np.log(records.middle[records.is_failure])) or 1
        digits = _DIGITS + max(0, math.floor(-math.log10(spread)))
        values = map(self._in_units, self._parameters, self.coordinates)
        return {
            parameter.name: float(f"{value:.{digits + (parameter.form == 'logarithm')}g}")
            for parameter, value in zip(self._parameters, values, strict=True)
        }

    @property
    def log_likelihood(self) -> float:
        records = self.likelihood.records
        return -self.deficit - records.number(records.is_exact) * math.log(self.unit)

    @property
    def aic(self) -> float:
        return 2 * len(self.coordinates) - 2 * self.log_likelihood

    @np.errstate(all="ignore")
    def log_survival(self, ages: Array) -> Array:
        values = self.likelihood.values(self.coordinates)
        return self.likelihood.family.log_survival(np.asarray(ages) / self.unit, *values)

    def quantile(self, share: float) -> float:
        """The age by which this share has failed."""

        def excess(log_age: float) -> float:
            survival = self.log_survival(np.array([self.unit * math.exp(log_age)]))[0]
            return math.exp(survival) - (1 - share)

        if not excess(-_FARTHEST) > 0 > excess(_FARTHEST):
            return math.inf if excess(0) > 0 else 0
        return self.unit * math.exp(optimize.brentq(excess, -_FARTHEST, _FARTHEST))

    @np.errstate(all="ignore")
    def intervals(self) -> dict[str, tuple[float, float]]:
        """At 95%, from the profile likelihood, which follows the skew of small samples."""
        return {
            p.name: (self._in_units(p, self._end(i, -1)), self._in_units(p, self._end(i, 1)))
            for i, p in enumerate(self._parameters)
        }

    @np.errstate(all="ignore")
    def fall(self, index: int, coordinate: float) -> float:
        """How far the log-likelihood falls if one coordinate is held there."""
        return self.likelihood.profile(index, self.coordinates)(coordinate) - self.deficit

    @property
    def _parameters(self) -> tuple[Parameter, ...]:
        return self.likelihood.family.parameters

    def _in_units(self, parameter: Parameter, coordinate: float) -> float:
        return parameter.in_units(parameter.value(coordinate), self.unit)

    def _end(self, index: int, side: int) -> float:
        profile, best = self.likelihood.profile(index, self.coordinates), self.coordinates[index]
        stops_at_zero = side < 0 and self._parameters[index].form == "from_zero"
        reach = best if stops_at_zero else _WIDEST
        roots = {0.0: 0.0}

        def beyond(distance: float) -> float:
            """Nearly straight in the distance, so that its root is found in a few steps."""
            if distance not in roots:
                fall = profile(best + side * distance) - self.deficit
                roots[distance] = math.sqrt(2 * min(max(fall, 0), 1e4))
            return roots[distance] - Z

        near, far = 0.0, min(0.5 / math.sqrt(self.likelihood.records.failures), reach)
        while beyond(far) < 0:
            if far == reach:
                return 0 if stops_at_zero else side * math.inf
            near, far = far, min(far * min(1.1 * Z / max(roots[far], 1e-9), 4), reach)
        return best + side * optimize.brentq(beyond, near, far, rtol=2e-4, disp=False)


@np.errstate(all="ignore")
def fit_law(law: str, records: Records) -> Fit:
    family = FAMILIES[law]
    if records.failures < family.least_failures:
        raise NoFit(f"needs {family.least_failures} failures or more")
    failed = records.is_failure
    unit = math.exp(np.average(np.log(records.middle[failed]), weights=records.count[failed]))
    likelihood = Likelihood(family, records.divided_by(unit))
    if not 0 < likelihood.records.exposure / records.failures < math.inf:
        raise NoFit(_NO_MAXIMUM)
    coordinates, deficit = likelihood.best()
    if deficit >= IMPOSSIBLE or np.abs(coordinates).max() > _FARTHEST:
        raise NoFit(_NO_MAXIMUM)
    fit = Fit(law, likelihood, unit, _with_zeros(likelihood, coordinates, deficit), deficit)
    _check_peak(fit)
    _check_usable(fit)
    return fit


def _with_zeros(likelihood: Likelihood, coordinates: Array, deficit: float) -> Array:
    """With 0 for each parameter that may be 0 and is as good there."""
    for index, parameter in enumerate(likelihood.family.parameters):
        if parameter.form == "from_zero":
            coordinates[index] = abs(coordinates[index])
            trial = np.where(np.arange(len(coordinates)) == index, 0, coordinates)
            coordinates = trial if likelihood.deficit(trial) < deficit + 1e-7 else coordinates
    return coordinates


def _check_peak(fit: Fit) -> None:
    """A search also comes to rest on a plateau, as when every interval holds one same age."""
    for index, parameter in enumerate(fit.likelihood.family.parameters):
        best = fit.coordinates[index]
        steps = {"positive": (-1, 1), "from_zero": (1,) if best > 1 else ()}.get(parameter.form, ())
        if any(fit.fall(index, best + step) < _LEAST_FALL for step in steps):
            raise NoFit(_NO_MAXIMUM)


def _check_usable(fit: Fit) -> None:
    """A study must take what is printed."""
    values = fit.parameters
    pairs = zip(values.values(), fit.likelihood.values(fit.coordinates), strict=True)
    if any(not math.isfinite(value) or (scaled > 0 == value) for value, scaled in pairs):
        raise NoFit("parameters too large or small to compute with in this unit")
    if fit.law == "normal" and values["mean"] <= -8 * values["sd"]:
        raise NoFit(_NO_MAXIMUM)
    if fit.law == "gamma" and values["shape"] > 1e6:
        raise NoFit("a shape above 1,000,000, where the normal law serves")
