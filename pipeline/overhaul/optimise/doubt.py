"""Where else the optimum may lie, and what it would take to tell."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack

from overhaul.optimise import windows
from overhaul.optimise.belief import Belief
from overhaul.space import Array, Choice, Point, Range

_DRAWS = 200
_CAUTION = 1.3  # on the process's errors, which take its settings for known
_MOST_CONTENDERS = 160
_MOST_RIVALS = 60
_SCATTERED, _NEARBY, _ALONG_AXES = 300, 600, 21
_CLEAR = 20.0  # times the noise: a window keeps what is no worse than the best by this much
_CLEAR_IF_ROUGH = 5.0
_HARD = 100.0  # the price of a constraint that has no other, in spreads
_FOR_LEVEL = 0.1  # most of a constraint's level is left to the levelling


@dataclass(frozen=True)
class Questions:
    """About one target: sums of its values at the rivals, and what hangs on each."""

    weights: Array
    stakes: Array


class Doubt:
    """Draws from the belief, each with its own optimum. Those that are not ours are rivals."""

    def __init__(self, belief: Belief, point: Point, rng: np.random.Generator) -> None:
        self.belief, self.point, self._rng = belief, point, rng
        self.centre = belief.window.encode([point])[0]
        self.prices = belief.prices(point)
        self.cloud = self._cloud()
        """Points all over the window and at every distance from the centre, which comes first."""
        contenders = self._contenders()
        merits = self._merit([self._drawn(i, contenders) for i in range(len(belief.processes))])
        self.loss = float(np.mean(merits[:, 0] - merits.min(axis=1)))
        """What taking the centre for the optimum is expected to cost."""
        self.optima = contenders[merits.argmin(axis=1)]
        rows, counts = np.unique(merits.argmin(axis=1)[:_MOST_RIVALS], return_counts=True)
        self.rivals = np.vstack([self.centre, contenders[rows]])
        self._chances = counts / counts.sum()

    def questions(self, index: int) -> Questions:
        belief, rivals, chances = self.belief, self.rivals, self._chances
        levels = np.eye(len(rivals))
        steps = levels[1:] - levels[0]
        stakes = chances * belief.error_from(index, rivals[1:], self.centre)
        if index == 0:
            return Questions(steps, stakes)
        errors = belief.error(index, rivals)
        if price := self.prices[index - 1]:
            stakes = price * np.append(stakes, _FOR_LEVEL * errors[0])
            return Questions(np.vstack([steps, levels[0]]), stakes)
        values = belief.mean(0, rivals)
        gains = np.maximum(np.abs(values - values[0]), self.loss)
        in_doubt = belief.mean(index, rivals) < 3 * errors
        return Questions(levels, np.append(0.5, chances) * gains * in_doubt)

    def worth_keeping(self, share: float) -> Array:
        """That share of the drawn optima, the nearest, and all that noise hides from the centre."""
        belief, cloud, centre = self.belief, self.cloud, self.centre[None]
        places = belief.frame.places(np.vstack([centre, self.optima]))[:, : belief.frame.numbers]
        distances = np.abs(places[1:] - places[0]).max(axis=1, initial=0)
        likely = self.optima[distances <= np.quantile(distances, share)]
        weights = np.append(1, self.prices)
        noise = sum(
            (w * belief.noise_from(i, cloud, self.centre)) ** 2 for i, w in enumerate(weights)
        )
        levels = [belief.error(i, centre)[0] for i in range(1, len(weights))]
        clear = (_CLEAR_IF_ROUGH if belief.is_rough else _CLEAR) * np.sqrt(noise)
        merits = self._merit([belief.mean(i, cloud) for i in range(len(weights))])
        hidden = merits - merits[0] <= clear + 5 * self.prices @ levels
        return np.vstack([centre, likely, cloud[hidden]])

    def _merit(self, values: list[Array]) -> Array:
        """The objective, with a constraint's price on any shortfall and more on a large one."""
        spreads, merit = self.belief.spreads, values[0]
        for margin, price, spread in zip(values[1:], self.prices, spreads[1:], strict=True):
            short = np.maximum(-margin, 0)
            merit = merit + (price or _HARD * spreads[0] / spread) * short * (1 + short / spread)
        return np.nan_to_num(merit, nan=1e300, posinf=1e300, neginf=1e300)

    def _drawn(self, index: int, matrix: Array) -> Array:
        belief, process = self.belief, self.belief.processes[index]
        means = belief.mean(index, matrix)
        if not belief.brief.targets[index].inputs:
            return np.tile(means, (_DRAWS, 1))
        at = process.at(matrix)
        # Pivoting copes with close points, whose covariance has no full rank.
        root, order, rank, _ = lapack.dpstrf(process.covariance(at, at))
        shapes = np.triu(root)[:rank, np.argsort(order)]
        errors = _CAUTION * self._rng.standard_normal((_DRAWS, len(matrix)))[:, :rank] @ shapes
        if index == 0 or self.prices[index - 1]:
            errors -= errors[:, :1]  # a level moves no optimum, or is measured later
        return process.unscaled(at.means + errors)

    def _contenders(self) -> Array:
        """The part of the cloud that has most to offer, with the centre first."""
        belief, cloud = self.belief, self.cloud
        values = []
        for index, process in enumerate(belief.processes):
            at, normals = process.at(cloud), 1.5 * _CAUTION * self._rng.standard_normal((32, 1))
            if not belief.brief.targets[index].inputs:
                values.append(belief.mean(index, cloud) + 0 * normals)
            elif index == 0 or self.prices[index - 1]:
                errors = process.errors_from(at, process.at(cloud[:1]))
                values.append(process.unscaled(at.means + normals * errors))
            else:
                values.append(process.unscaled(at.means + normals * np.sqrt(process.variances(at))))
        merits = self._merit(values)
        promise = np.maximum(merits[:, :1] - merits, 0).mean(axis=0)
        hopeful = np.argsort(-promise, kind="stable")[: np.count_nonzero(promise)]
        half = _MOST_CONTENDERS // 2
        return cloud[[0, *hopeful[:half], *self._rng.permutation(hopeful[half:])[:half]]]

    def _cloud(self) -> Array:
        belief, rng, window = self.belief, self._rng, self.belief.window
        centre, width = window.to_unit(self.centre[None]), len(self.centre)
        best = window.encode(belief.best_simulated())
        best = best[windows.holds(window, best)]
        known = np.vstack([centre, window.to_unit(best)])
        origins = known[
            np.where(rng.random(_NEARBY) < 0.65, 0, rng.integers(0, 12, _NEARBY) % len(known))
        ]
        moved = rng.random((_NEARBY, width)) < rng.choice([1, 1, 2 / width], (_NEARBY, 1))
        sizes = np.exp(rng.uniform(np.log(0.003), np.log(0.4), (_NEARBY, 1)))
        nearby = origins + moved * sizes * rng.standard_normal((_NEARBY, width))
        swapped = self._choices() & (rng.random((_NEARBY, width)) < 0.2)
        nearby = np.where(swapped, rng.random((_NEARBY, width)), nearby)
        axes = np.tile(centre, (width * _ALONG_AXES, 1))
        columns = np.repeat(np.arange(width), _ALONG_AXES)
        axes[np.arange(len(axes)), columns] = np.tile(np.linspace(0, 1, _ALONG_AXES), width)
        # Steps towards simulated points stay within constraints that leave little room.
        towards = centre + rng.random((len(known), 1)) * (known - centre)
        unit = np.vstack([axes, nearby, towards, rng.uniform(-0.04, 1.04, (_SCATTERED, width))])
        matrix = windows.clipped(window, window.from_unit(unit.clip(0, 1)))
        whole = [isinstance(v, Range) and v.integer for v in window.variables]
        matrix = np.unique(np.vstack([np.where(whole, np.rint(matrix), matrix), best]), axis=0)
        is_open = window.allows(matrix) & (belief.definedness(matrix, 0.3) >= 0)
        return np.vstack([self.centre, matrix[is_open & (matrix != self.centre).any(axis=1)]])

    def _choices(self) -> NDArray[np.bool_]:
        return np.array([isinstance(v, Choice) for v in self.belief.window.variables])
