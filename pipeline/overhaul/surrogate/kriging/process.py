"""One measure's posterior: what it is likely to be, and what more simulation would tell."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular

from overhaul.space import Array
from overhaul.surrogate.kriging.frame import Frame, bent_slope, unbent
from overhaul.surrogate.kriging.kernel import ROUGH
from overhaul.surrogate.kriging.likelihood import Fitted, Likelihood
from overhaul.surrogate.kriging.noise import Readings, SharedNoise

_BLOCK = 2048
_SMOOTH_BELOW = 1e-11
_DEEPEST_BOWL = 0.3


@dataclass(frozen=True)
class Posterior:
    """At some points, on the process's own scale of the response."""

    matrix: Array
    coded: Array
    means: Array
    explained: Array
    """A column for each point. Their inner products are what the readings take off the prior."""


class Process:
    def __init__(
        self, frame: Frame, readings: Readings, *, is_objective: bool, like: "Process | None" = None
    ) -> None:
        self._frame, self._matrix = frame, readings.matrix
        self.noise = noise = SharedNoise(frame, readings)
        errors = noise.spreads / np.sqrt(noise.replications)
        self._least = float(readings.means.min())
        rounding = 1e-9 * abs(self._least) or 1e-100
        self._span = max(float(np.ptp(readings.means)), rounding, 1e-4 * float(errors.min()))
        shares, spreads = (readings.means - self._least) / self._span, noise.spreads / self._span
        covariance = noise.correlation(self._matrix, self._matrix) * np.outer(spreads, spreads)
        covariance /= np.maximum.outer(noise.replications, noise.replications)
        blur = float(np.median(errors[np.argsort(shares)[:5]])) / self._span * noise.unshared**0.5
        # Where noise hides the shape, the middle of the box is a better guess than a corner.
        self._bowl = min(blur, _DEEPEST_BOWL) * is_objective
        prior = self._prior(self._matrix)
        likelihood = Likelihood(frame, self._matrix, shares, covariance, prior)
        self._fit: Fitted = likelihood.best(like._fit.settings if like else None)
        self._spreads = spreads * bent_slope(shares, self._fit.response_bend)

    @property
    def is_rough(self) -> bool:
        """Whether the readings show steps or kinks that noise does not explain."""
        return bool(self._fit.kernel.variances[ROUGH] > _SMOOTH_BELOW)

    def predict(self, matrix: Array) -> Array:
        return self.unscaled(np.concatenate([self._means(block)[2] for block in _blocks(matrix)]))

    def errors(self, matrix: Array) -> Array:
        """The standard errors of `predict`."""
        blocks = map(self.at, _blocks(matrix))
        return np.concatenate([np.sqrt(self.variances(b)) * self.slope(b.means) for b in blocks])

    def unscaled(self, values: Array) -> Array:
        return self._least + self._span * unbent(values, self._fit.response_bend)

    def slope(self, values: Array) -> Array:
        """Of `unscaled`."""
        bend = self._fit.response_bend
        return self._span / bent_slope(unbent(values.clip(-1, 2), bend), bend)

    def at(self, matrix: Array) -> Posterior:
        coded, prior, means = self._means(matrix)
        return Posterior(matrix, coded, means, self._whitened(prior))

    def variances(self, at: Posterior) -> Array:
        prior = self._fit.kernel.at(at.coded) + self._fit.level
        return np.asarray((prior - (at.explained**2).sum(axis=0)).clip(0))

    def covariance(self, one: Posterior, other: Posterior) -> Array:
        prior = self._fit.kernel.between(one.coded, other.coded) + self._fit.level
        return np.asarray(prior - one.explained.T @ other.explained)

    def errors_from(self, at: Posterior, origin: Posterior) -> Array:
        """Of each point's difference from one other, on the process's scale."""
        shared = self.covariance(at, origin)[:, 0]
        return np.asarray(
            np.sqrt((self.variances(at) + self.variances(origin) - 2 * shared).clip(0))
        )

    def spreads(self, matrix: Array) -> Array:
        """Of one replication, on the process's scale."""
        return self.noise.interpolated(matrix, self._spreads)

    def _means(self, matrix: Array) -> tuple[Array, Array, Array]:
        fit = self._fit
        coded = self._frame.coded(matrix, fit.bends)
        prior = fit.kernel.between(coded, fit.coded) + fit.level
        return coded, prior, prior @ fit.coefficients + self._prior(matrix)

    def _prior(self, matrix: Array) -> Array:
        if not self._bowl or not self._frame.numbers:
            return np.full(len(matrix), 0.5)
        offsets = 2 * self._frame.places(matrix)[:, : self._frame.numbers] - 1
        return np.asarray(0.5 + self._bowl * (offsets**2).mean(axis=1))

    def _whitened(self, covariances: Array) -> Array:
        root = self._fit.root
        return np.asarray(solve_triangular(root, covariances.T, lower=True, check_finite=False))


def _blocks(matrix: Array) -> list[Array]:
    return [matrix[start : start + _BLOCK] for start in range(0, len(matrix) or 1, _BLOCK)]


class Prospect:
    """How readings yet to be made at some sites would bear on the process at some points."""

    def __init__(self, process: Process, points: Posterior, sites: Array) -> None:
        at, spreads, noise = process.at(sites), process.spreads(sites), process.noise
        self._process, self._points, self._sites = process, points, at
        self._with_points, self._with_sites = (process.covariance(x, at) for x in (points, at))
        self._own_noise = noise.correlation(sites, sites) * np.outer(spreads, spreads)
        self._old_noise = noise.correlation(sites, process._matrix)
        self._old_noise *= np.outer(spreads, process._spreads)

    def covariances(self, replications: int) -> tuple[Array, Array]:
        """Of the points' true values with the new readings, and of those with one another."""
        process = self._process
        known = process._whitened(
            self._old_noise / np.maximum(process.noise.replications, replications)
        )
        mixed = self._sites.explained.T @ known
        among = self._with_sites + self._own_noise / replications - known.T @ known
        return self._with_points - self._points.explained.T @ known, among - mixed - mixed.T
