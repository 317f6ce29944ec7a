"""The noise that points share through their common random numbers, measured from the batches.

Two means, of n and N > n replications, have the covariance of one replication over N.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import nnls
from scipy.spatial.distance import cdist

from overhaul.space import Array
from overhaul.surrogate.kriging.frame import Frame

_REACHES = (0.03, 0.15, 0.6, 2.5)  # of the box
_MOST_PAIRS = 1500
_NEIGHBOURS = 5
_FEW_REPLICATIONS = 20
_MANY_STILL = 0.25  # of the readings, in which nothing varied
_OWN = 0.01  # of the noise that is not common to all counts as each point's own, for safety


@dataclass(frozen=True)
class Readings:
    """One measure at some points. A point may come again with fewer replications."""

    matrix: Array
    means: Array
    errors: Array
    batches: NDArray[np.intp]
    sizes: NDArray[np.int64]
    """Of the batches."""
    residuals: Array
    """Each batch's sum less what the mean expects of it, and zero beyond a row's batches."""

    @property
    def replications(self) -> Array:
        return np.cumsum(self.sizes, dtype=float)[self.batches - 1]


class SharedNoise:
    """Its correlation is a mixture of simple shapes, weighted to match that of the batches."""

    def __init__(self, frame: Frame, readings: Readings) -> None:
        self._frame, self._places = frame, frame.places(readings.matrix)
        self.replications = readings.replications
        self.spreads = self._guarded(readings)
        """The standard deviation of one replication, at each row."""
        weights = self._fitted(*_measured_pairs(readings))
        self.unshared = float(weights.sum())
        """The share of the variance that is not common to all points."""
        self._weights = weights * (1 - _OWN)
        self._weights[0] += _OWN * self.unshared

    def correlation(self, first: Array, second: Array) -> Array:
        one, other = self._frame.places(first), self._frame.places(second)
        gaps = [np.abs(a[:, None] - b) for a, b in zip(one.T, other.T, strict=True)]
        total = np.ones((len(one), len(other)))
        for weight, (distance, reach) in zip(self._weights, self._shapes(gaps), strict=True):
            if weight > 0:
                total += weight * np.expm1(distance * (-1 / reach))
        return total

    def interpolated(self, matrix: Array, values: Array) -> Array:
        """Values at the rows read, such as their spreads, carried to other points."""
        distances = cdist(self._frame.places(matrix), self._places, "sqeuclidean")
        weights = np.sqrt(self.replications) / (distances + 0.02) ** 2
        return np.asarray(weights @ values / weights.sum(axis=1))

    def _shapes(self, gaps: list[Array]) -> Iterator[tuple[Array, float]]:
        """Noise of a point's own, then rough, smooth, and a part for each variable alone."""
        gaps = [gap if i < self._frame.numbers else np.sign(gap) for i, gap in enumerate(gaps)]
        total = np.asarray(sum(gaps)) / len(gaps) ** 0.5
        squares = np.asarray(sum(gap * gap for gap in gaps))
        yield total, 1e-12
        yield from ((total, reach) for reach in _REACHES)
        yield from ((squares, reach**2) for reach in _REACHES[1:])
        if len(gaps) > 1:
            yield from ((gap, reach) for gap in gaps for reach in (0.3, 1.5))

    def _fitted(self, rows: NDArray[np.intp], others: NDArray[np.intp], unlike: Array) -> Array:
        gaps = list(np.abs(self._places[rows] - self._places[others]).T)
        shapes = np.column_stack([-np.expm1(-gap / reach) for gap, reach in self._shapes(gaps)])
        weights = np.zeros(shapes.shape[1])
        if not len(unlike):
            weights[0] = 1
            return weights
        if unlike.max() < 1e-12:
            return weights
        # Errors count relative to the fit, and a heavy last row keeps the weights' sum within one.
        expected = np.full(len(unlike), unlike.mean())
        for _ in range(3):
            scale = 1 / (expected + 0.02 * unlike.mean())
            table = np.vstack([np.pad(shapes, [(0, 0), (0, 1)]), np.ones(len(weights) + 1)])
            scale = np.append(scale, 30 * np.sqrt(len(unlike)))
            found = nnls(table * scale[:, None], np.append(unlike, 1) * scale, maxiter=10_000)[0]
            weights = found[:-1] / max(found[:-1].sum(), 1)
            expected = shapes @ weights
        return weights

    def _guarded(self, readings: Readings) -> Array:
        """A sample that missed a rare event looks far more precise than it is."""
        spreads = np.nan_to_num(readings.errors, posinf=0) * np.sqrt(self.replications)
        nearest = np.argsort(cdist(self._places, self._places), axis=1)[:, :_NEIGHBOURS]
        usual = np.median(spreads[nearest], axis=1)
        trust = np.minimum(self.replications / _FEW_REPLICATIONS, 1)
        spreads = np.sqrt(trust * spreads**2 + (1 - trust) * usual**2)
        spreads = np.maximum(spreads, usual / 2)
        # Where most samples missed it, the quietest of the others shows what one event does.
        unseen = np.median(spreads) / 3 or min(spreads[spreads > 0], default=0.0)
        return np.where(spreads > 0, spreads, unseen)


def _measured_pairs(readings: Readings) -> tuple[NDArray[np.intp], NDArray[np.intp], Array]:
    """Pairs of different points, and one less their correlation over the batches they share."""
    count = len(readings.means)
    unlike = np.full((count, count), np.nan)
    for batches in np.unique(readings.batches[readings.batches > 2]):
        rows, sizes = np.flatnonzero(readings.batches >= batches), readings.sizes[:batches]
        part = readings.residuals[rows, :batches]
        part = part - np.outer(part.sum(axis=1), sizes / sizes.sum())
        lengths = np.linalg.norm(part, axis=1, keepdims=True)
        part = part / np.where((lengths > 0) & (readings.errors[rows, None] > 0), lengths, np.nan)
        unlike[np.ix_(rows, rows)] = 1 - part @ part.T
    # One rare event makes all points that met it look alike. Those that missed it show otherwise.
    if (is_still := readings.errors == 0).mean() > _MANY_STILL:
        unlike[is_still != is_still[:, None]] = 1.0
    unlike[cdist(readings.matrix, readings.matrix) == 0] = np.nan
    rows, others = np.nonzero(np.triu(np.isfinite(unlike)))
    kept = np.random.default_rng(0).permutation(len(rows))[:_MOST_PAIRS]
    return rows[kept], others[kept], unlike[rows[kept], others[kept]].clip(0)
