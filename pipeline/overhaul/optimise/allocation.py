"""The points and replications of the next round: those that tell the most for their cost."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from overhaul.dataset.batches import replications_in
from overhaul.optimise import windows
from overhaul.optimise.asking import Meter, distinct
from overhaul.optimise.doubt import Doubt
from overhaul.space import Array, Point, Space
from overhaul.surrogate.kriging.process import Prospect

_FRESH_SITES = 140
_GRAIN = 1 / 40  # of the window: sites are round numbers this far apart at most
_CLEARLY_BETTER = 0.97
_WORTH_A_POINT = 0.01  # of the doubt at the start
_MOST_EXCHANGED = 12


@dataclass(frozen=True)
class Allowance:
    replications: float
    batches: Sequence[int]
    """The numbers to choose from, the preferred first."""
    fewest_points: int
    most_points: int


@dataclass(frozen=True)
class Allocation:
    points: list[Point]
    batches: int
    doubt_left: float
    """As a share of what there is now."""


def allocate(
    doubt: Doubt,
    window: Space,
    probes: list[Point],
    allowance: Allowance,
    meter: Meter,
    rng: np.random.Generator,
) -> Allocation:
    """`probes` are simulated whatever the belief expects of them, as far as half the round goes."""
    wanted = distinct([*probes, doubt.point])
    sites = distinct([*wanted, *_sites(doubt, window, rng)])
    held = np.array([meter.held([site]) for site in sites])
    matrix, inquiries = window.encode(sites), []
    for index, process in enumerate(doubt.belief.processes):
        questions = doubt.questions(index)
        if (open_ones := questions.stakes > 0).any():
            at, weights = process.at(doubt.rivals), questions.weights[open_ones]
            variances = ((weights @ process.covariance(at, at)) * weights).sum(axis=1)
            prospect = Prospect(process, at, matrix)
            inquiries.append((prospect, weights, variances, questions.stakes[open_ones]))
    best = None
    for batches in allowance.batches:
        each = replications_in(batches)
        costs = np.maximum(each - held, 0)
        tables = [(*prospect.covariances(each), *rest) for prospect, *rest in inquiries]
        room = min(allowance.replications / each, allowance.most_points)
        first = list(range(min(len(probes), int(room // 2)))) + [len(wanted) - 1] * (room >= 8)
        picks, left = _picked(tables, costs, first, allowance)
        if len(first) + 2 <= len(picks) <= _MOST_EXCHANGED:
            # A slope takes two points, so the first were picked blind: pick them again.
            again = _picked(
                tables, costs, first + picks[(len(first) + len(picks)) // 2 :], allowance
            )
            picks, left = min((picks, left), again, key=lambda pair: pair[1])
        if best is None or not best.points or (picks and left < _CLEARLY_BETTER * best.doubt_left):
            best = Allocation([sites[pick] for pick in picks], batches, left)
    assert best is not None
    return best


def _sites(doubt: Doubt, window: Space, rng: np.random.Generator) -> list[Point]:
    """Simulated points, which are cheap to top up, the rivals, and others in the window."""
    cloud = doubt.cloud[windows.holds(window, doubt.cloud)]
    unit = rng.uniform(-0.1, 1.1, (_FRESH_SITES // 2, len(window.variables))).clip(0, 1)
    scattered = windows.clipped(window, window.from_unit(unit))
    fresh = np.vstack([doubt.rivals, rng.permutation(cloud)[: _FRESH_SITES // 2], scattered])
    fresh = windows.rounded_within(window, fresh[windows.holds(window, fresh)], _GRAIN)
    fresh = fresh[doubt.belief.definedness(fresh, 0.3) >= 0]
    known = doubt.belief.evidence.points[-_FRESH_SITES // 2 :]
    return windows.allowed(window, [*known, *window.decode(fresh)])


class _Inquiry:
    """One target's questions, as readings are added one by one."""

    def __init__(
        self, with_points: Array, among: Array, weights: Array, variances: Array, stakes: Array
    ) -> None:
        self._bearing, self._among = weights @ with_points, among
        self._variances, self._own = variances.clip(1e-300), among.diagonal().copy()
        self._least = 1e-6 * np.abs(self._own) + 1e-14
        self._worth = stakes / np.sqrt(self._variances)
        self._taken = np.empty((0, len(among)))

    @property
    def doubt(self) -> float:
        return float(self._worth @ np.sqrt(self._variances))

    def doubt_after_each(self) -> Array:
        removed = self._bearing**2 / np.where(self._own > self._least, self._own, np.inf)
        return np.asarray(self._worth @ np.sqrt((self._variances[:, None] - removed).clip(0)))

    def add(self, site: int) -> None:
        if self._own[site] <= self._least[site]:
            return  # its reading is known already
        # Without noise, rounding could remove more variance than there is, and that would grow.
        size, most = np.sqrt(self._own[site]), np.sqrt(self._own.clip(0))
        column = (self._among[site] - self._taken[:, site] @ self._taken) / size
        column, most_told = column.clip(-most, most), np.sqrt(self._variances)
        told = (self._bearing[:, site] / size).clip(-most_told, most_told)
        self._taken = np.vstack([self._taken, column])
        self._bearing = self._bearing - np.outer(told, column)
        self._variances, self._own = (self._variances - told**2).clip(0), self._own - column**2


def _picked(
    tables: list[tuple[Array, ...]], costs: Array, first: list[int], allowance: Allowance
) -> tuple[list[int], float]:
    """Sites one by one, each with the greatest gain for its cost, and the share of doubt left."""
    inquiries = [_Inquiry(*table) for table in tables]
    start = now = sum(inquiry.doubt for inquiry in inquiries)
    picks: list[int] = []
    left, is_open, waiting = allowance.replications, costs > 0, list(first)
    while len(picks) < allowance.most_points and (is_open := is_open & (costs <= left)).any():
        if waiting:
            if not is_open[site := waiting.pop(0)]:
                continue
        elif not inquiries:
            break
        else:
            gains = now - np.sum([inquiry.doubt_after_each() for inquiry in inquiries], axis=0)
            site = int(np.argmax(np.where(is_open, gains / np.maximum(costs, 1), -np.inf)))
            share = costs[site] / costs.max() * min(10 / allowance.most_points, 1)
            if len(picks) >= allowance.fewest_points and gains[site] < _WORTH_A_POINT * share * now:
                break
        for inquiry in inquiries:
            inquiry.add(site)
        picks.append(site)
        is_open[site], left = False, left - costs[site]
        now = sum(inquiry.doubt for inquiry in inquiries)
    return picks, now / start if start else 0.0
