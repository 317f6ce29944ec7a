"""What a process expects of a function before it has seen it.

It is a sum of six parts, each with its own variance: slopes, curvatures, third and fourth powers,
products of two variables, a smooth remainder (Matérn 5/2) and a rough one (Matérn 1/2).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial.distance import cdist

from overhaul.space import Array

PARTS = 6
SMOOTH, ROUGH = 4, 5


@dataclass(frozen=True)
class Kernel:
    """On a frame's coded columns, of which the first `numbers` are numbers."""

    variances: Array
    lengths: Array
    numbers: int

    def between(self, first: Array, second: Array) -> Array:
        slopes, _, _, products, smooth, rough = self.variances
        distances = cdist(first / self.lengths, second / self.lengths)
        inner = first @ second.T
        total = (smooth / 3 * distances + smooth) * distances + (smooth + rough)
        total *= np.exp(-distances)
        total += (slopes + products / 2 * inner) * inner
        powers = self._powers(first)
        others = powers if second is first else self._powers(second)
        return np.asarray(total + (powers * self._weights) @ others.T)

    def at(self, coded: Array) -> Array:
        """Each row with itself."""
        slopes, _, _, products, smooth, rough = self.variances
        inner, powers, weights = (coded**2).sum(axis=1), self._powers(coded), self._weights
        return np.asarray(
            smooth + rough + (slopes + products / 2 * inner) * inner + powers**2 @ weights
        )

    def gradients(self, coded: Array, by_entry: Array) -> tuple[Array, Array, Array]:
        """Of half the sum of `by_entry` times the kernel's matrix.

        By the logs of the variances, by the logs of the lengths, and by the coded numbers.
        """
        slopes, curvatures, higher, products, smooth, rough = self.variances
        x, scaled = coded[:, : self.numbers], coded / self.lengths
        distances = cdist(scaled, scaled)
        decayed, weighted = by_entry * np.exp(-distances), by_entry * (coded @ coded.T)
        powers = self._powers(coded)
        pulled, pulled_powers, pulled_twice = by_entry @ coded, by_entry @ powers, weighted @ coded
        ends = self.numbers * np.arange(1, 4)
        second, third, fourth, own = np.split(pulled_powers, ends, axis=1)
        sums = [part.sum() for part in np.split(pulled_powers * powers, ends, axis=1)]
        by_variance = [
            np.vdot(pulled, coded),
            sums[0],
            sums[1] + sums[2],
            (np.vdot(pulled_twice, coded) - sums[3]) / 2,
            np.vdot(decayed, (distances / 3 + 1) * distances + 1),
            decayed.sum(),
        ]
        apart = np.where(distances > 0, distances, np.inf)
        by_square = decayed * (smooth / 3 * (1 + distances) + rough / apart)
        by_scaled = by_square @ scaled - by_square.sum(axis=1)[:, None] * scaled
        by_coded = by_scaled / self.lengths + slopes * pulled
        by_coded += products * (pulled_twice - own * coded)
        by_number = by_coded[:, : self.numbers] + curvatures * second * 2 * x
        by_number += higher * (third * (3 * x * x - 0.6) + fourth * (4 * x * x - 12 / 7) * x)
        return self.variances * by_variance / 2, -(by_scaled * scaled).sum(axis=0), by_number

    def _powers(self, coded: Array) -> Array:
        """Legendre's polynomials, and then the squares, which the products must leave out."""
        x, squares = coded[:, : self.numbers], coded * coded
        x2 = squares[:, : self.numbers]
        powers = x2 - 1 / 3, (x2 - 0.6) * x, (x2 - 6 / 7) * x2 + 3 / 35, squares
        return np.concatenate(powers, axis=1)

    @cached_property
    def _weights(self) -> Array:
        _, curvatures, higher, products, _, _ = self.variances
        counts = [self.numbers, 2 * self.numbers, len(self.lengths)]
        return np.repeat([curvatures, higher, -products / 2], counts)
