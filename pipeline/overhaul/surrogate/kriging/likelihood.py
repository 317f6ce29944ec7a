"""The most probable kernel and scales for some readings."""

import itertools
import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_solve, lapack
from scipy.optimize import minimize

from overhaul.space import Array
from overhaul.surrogate.kriging.frame import Frame, bent, bent_slope
from overhaul.surrogate.kriging.kernel import PARTS, ROUGH, SMOOTH, Kernel

# Of each part's variance, for a response that runs from 0 to 1.
_USUAL_VARIANCES = (0.05, 0.3, 0.05, 0.03, 0.03, 1e-5)
_DOUBTS_OF_VARIANCES = (2.0, 2.0, 2.5, 3.0, 2.5, 5.0)  # standard deviations of their logs
_VARIANCES = (1e-12, 1e3)
_LENGTHS = (0.01, 30.0)
_MOST_BEND = 12.0
_MOST_PULL = 1.5
_ROUGH_ON = 3.0  # of log likelihood: a rough part is kept only on this much evidence
_JITTER = 1e-12
_STEP = 1e-4
_MOST_EVALUATIONS = 35


@dataclass(frozen=True)
class Fitted:
    settings: Array
    kernel: Kernel
    bends: Array
    response_bend: float
    coded: Array
    level: float
    """The prior variance of the constant."""
    root: Array
    """The lower Cholesky factor of the readings' covariance."""
    coefficients: Array
    cost: float
    """Minus the log of the settings' posterior density."""


class Likelihood:
    """Settings are logs of variances and of lengths, the inputs' bends and the response's."""

    def __init__(
        self, frame: Frame, matrix: Array, shares: Array, noise: Array, prior: Array
    ) -> None:
        """`shares` are the means brought to [0, 1], and `noise` their covariance.

        `prior` is the mean expected at each row.
        """
        self._frame, self._matrix, self._shares = frame, matrix, shares
        self._noise, self._prior = noise, prior
        count, numbers = frame.variables, frame.numbers
        variances = np.array(_USUAL_VARIANCES) / [count, count, count, count**2, 1, 1]
        self._usual = np.concatenate(
            [
                np.log(variances),
                np.full(count, math.log(0.5 * count**0.5)),
                frame.declared_bends,
                [0],
            ]
        )
        self._doubts = np.concatenate([_DOUBTS_OF_VARIANCES, [1.0] * count, [2.0] * numbers, [3.0]])
        self._lengths = slice(PARTS, PARTS + count)
        self._bends = slice(PARTS + count, -1)
        self._bounds = np.array(
            [np.log(_VARIANCES)] * PARTS
            + [np.log(_LENGTHS)] * count
            + [(-_MOST_BEND, bend + _MOST_BEND) for bend in frame.declared_bends]
            + [(-_most_bend(1 - shares, noise), _most_bend(shares, noise))]
        )

    def best(self, earlier: Array | None) -> Fitted:
        """`earlier` are the settings of a similar fit, which may be a good start."""
        frame = self._frame
        if earlier is not None and earlier.shape == self._usual.shape:
            starts = [earlier, *self._starts([frame.declared_bends], [earlier[-1]])]
        else:
            scales = np.unique([frame.declared_bends, frame.log_bends], axis=0)
            starts = self._starts(list(scales), [0, 3, -3])
        start = min((s.clip(*self._bounds.T) for s in starts), key=lambda s: self.at(s).cost)
        options = {"maxfun": _MOST_EVALUATIONS, "ftol": 3e-4}
        found = minimize(
            self._descent, start, jac=True, method="L-BFGS-B", bounds=self._bounds, options=options
        )
        smoothed = found.x.copy()
        smoothed[ROUGH] = self._bounds[ROUGH, 0]
        rough, smooth = self.at(found.x), self.at(smoothed)
        gain = smooth.cost - self._surprise(smoothed) - rough.cost + self._surprise(found.x)
        return rough if gain > _ROUGH_ON else smooth

    def at(self, settings: Array) -> Fitted:
        frame, bend = self._frame, float(settings[-1])
        lengths = np.exp(settings[self._lengths])[frame.owners]
        kernel = Kernel(np.exp(settings[:PARTS]), lengths, frame.numbers)
        coded = frame.coded(self._matrix, settings[self._bends])
        slopes = bent_slope(self._shares, bend)
        level = 1 + 10 * float(self._noise.diagonal().min())
        covariance = kernel.between(coded, coded) + self._noise * np.outer(slopes, slopes) + level
        root, values = _root(covariance), bent(self._shares, bend) - self._prior
        coefficients = cho_solve((root, True), values, check_finite=False)
        cost = values @ coefficients / 2 + np.log(root.diagonal() / slopes).sum()
        cost += self._surprise(settings)
        return Fitted(
            settings, kernel, settings[self._bends], bend, coded, level, root, coefficients, cost
        )

    def _surprise(self, settings: Array) -> float:
        return float(np.sum(((settings - self._usual) / self._doubts) ** 2) / 2)

    def _starts(self, scales: list[Array], response_bends: list[float]) -> list[Array]:
        starts = []
        for bends, bend, shape in itertools.product(
            scales, response_bends, ("even", "wavy", "rough")
        ):
            start = self._usual.copy()
            start[self._bends], start[-1] = bends, bend
            if shape == "even":
                start[SMOOTH] -= 3
            elif shape == "wavy":
                start[self._lengths] -= 1.5
            else:
                start[ROUGH] = start[SMOOTH]
            starts.append(start)
        return starts

    def _descent(self, settings: Array) -> tuple[float, Array]:
        fit, frame = self.at(settings), self._frame
        half = lapack.dpotri(fit.root, lower=True)[0]
        by_entry = half + np.tril(half, -1).T - np.outer(fit.coefficients, fit.coefficients)
        by_variance, by_length, by_number = fit.kernel.gradients(fit.coded, by_entry)
        shares, bend = frame.shares(self._matrix), fit.response_bend
        moves = (bent(shares, fit.bends + _STEP) - bent(shares, fit.bends - _STEP)) / _STEP
        above, below = bend + _STEP, bend - _STEP
        rises = (bent(self._shares, above) - bent(self._shares, below)) / (2 * _STEP)
        growth = np.log(bent_slope(self._shares, above) / bent_slope(self._shares, below))
        slopes = bent_slope(self._shares, bend)
        by_slope = slopes * ((by_entry * self._noise) @ slopes) - 1
        by_response = fit.coefficients @ rises + by_slope @ growth / (2 * _STEP)
        parts = [by_variance, np.bincount(frame.owners, by_length), (by_number * moves).sum(axis=0)]
        gradient = np.concatenate([*parts, [by_response]])
        return fit.cost, gradient + (settings - self._usual) / self._doubts**2


def _most_bend(shares: Array, noise: Array) -> float:
    """Of the response. A sharper one would let shared noise explain the function itself.

    Noise is carried to the bent scale by the slope at each reading. That draws its estimate
    towards the slope's own shape, by as many standard errors as are worked out here.
    """
    bends = np.linspace(0, _MOST_BEND, 49)[1:]
    curvatures = 1 / (shares + 1 / np.expm1(bends)[:, None])
    pulls = ((curvatures @ noise) * curvatures).sum(axis=1)
    return float(bends[pulls <= _MOST_PULL**2].max(initial=0))


def _root(covariance: Array) -> Array:
    """With the least addition to the diagonal that arithmetic needs."""
    for jitter in _JITTER * 100.0 ** np.arange(7):
        root, failed = lapack.dpotrf(
            covariance + np.diag(jitter * covariance.diagonal()), lower=True, clean=True
        )
        if not failed:
            break
    return np.asarray(root)
