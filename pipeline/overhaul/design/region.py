"""The feasible points of a space, as one well-spread sequence."""

import itertools
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from overhaul.design.rows import (
    all_values,
    claim,
    crossed,
    farthest_first,
    first_distinct,
    from_shares,
)
from overhaul.design.walk import walk
from overhaul.errors import StudyError
from overhaul.space import Array, Space

_MOST_LISTED = 2**17
_FIRST_BLOCK = 2**10
_LARGEST_BLOCK = 2**16
_DRAWS_BEFORE_WALKING = 2**17
_THIN = 0.05  # of the box
_REORDERED = 512


class Region:
    """The sequence depends on the space and the seed alone, so a longer sample extends a shorter.

    It is Sobol's, less the infeasible points. What is left of that in a thin region is no better
    than random, so there the first points are put in an order that spreads them.
    """

    def __init__(self, space: Space, seed: int) -> None:
        self.space, self.seed = space, seed
        self._found: list[Array] = []
        self._unread = self._fresh_blocks()

    def sample(self, count: int) -> Array:
        """The first `count` feasible rows, rounded and distinct, or all there are."""
        rows = self._first(max(count, _REORDERED))
        if self.is_thin:
            head = farthest_first(self.space, rows[:_REORDERED], rows[:0])
            rows = np.vstack([head, rows[_REORDERED:]])
        return rows[:count]

    def completed(self, rows: Array, count: int, *, into_gaps: bool = False) -> Array:
        """`count` rows: the distinct feasible ones given, then the sequence or its remotest."""
        rows = first_distinct([self.feasible(rows)], count)
        if len(rows) == count:
            return rows
        more = self.sample(max(count, _REORDERED))
        gap_fillers = farthest_first(self.space, more[:_REORDERED], rows) if into_gaps else rows
        return first_distinct([rows, gap_fillers, more], count)

    def feasible(self, matrix: Array) -> Array:
        """The rows that meet the constraints once rounded."""
        rounded = self.space.rounded(matrix)
        return rounded[self.space.allows(rounded)]

    @cached_property
    def listing(self) -> Array | None:
        """Every feasible row in order, where the space is small enough to go through."""
        if self.space.size > _MOST_LISTED:
            return None
        rows = self.feasible(crossed([all_values(v) for v in self.space.variables]))
        if not len(rows):
            raise _nothing_feasible()
        return rows

    @cached_property
    def is_thin(self) -> bool:
        return self.space.allows(from_shares(self.space, next(self._sobol()))).mean() < _THIN

    def _first(self, count: int) -> Array:
        if self.listing is not None:
            count = min(count, len(self.listing))
        while sum(map(len, self._found)) < count:
            if (block := next(self._unread, None)) is None:
                break
            self._found.append(block)
        if not any(map(len, self._found)):
            raise _nothing_feasible()
        return np.vstack(self._found)[:count]

    def _fresh_blocks(self) -> Iterator[Array]:
        seen: set[bytes] = set()
        for source, patience in ((self._by_rejection(), 1), (self._by_other_means(), 5)):
            barren = 0
            for block in source:
                fresh = claim(block, seen)
                yield block[fresh]
                # Only repeats are left when rounding or integers allow no more points.
                barren = barren + 1 if len(block) and not fresh else 0
                if barren == patience:
                    break

    def _by_rejection(self) -> Iterator[Array]:
        drawn = 0
        for unit in self._sobol():
            matrix = from_shares(self.space, unit)
            # Rounding is the dear step, so most of the rejecting comes before it.
            yield self.feasible(matrix[self.space.allows(matrix)])
            drawn += len(unit)
            if drawn >= _DRAWS_BEFORE_WALKING and self.is_thin:
                return

    def _by_other_means(self) -> Iterator[Array]:
        rng = np.random.default_rng(self.seed)
        if self.listing is not None:
            yield rng.permutation(self.listing)
        elif self.space.constraints:
            starts = np.vstack(list(itertools.islice(self._sobol(), 5)))
            for matrix in walk(self.space, starts, rng):
                yield (block := self.feasible(matrix))
                if not len(block):
                    return

    def _sobol(self) -> Iterator[Array]:
        from scipy.stats import qmc

        engine = qmc.Sobol(len(self.space.variables), rng=np.random.default_rng(self.seed))
        while True:
            yield engine.random(min(max(engine.num_generated, _FIRST_BLOCK), _LARGEST_BLOCK))


def _nothing_feasible() -> StudyError:
    cause = "no point within the variables' bounds was found to meet the constraints between them"
    return StudyError(cause, key="objective.subject_to")
