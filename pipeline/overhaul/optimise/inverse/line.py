"""One variable's values in order, from its safest to the one that is most wanted."""

import numpy as np

from overhaul.optimise.brief import Brief
from overhaul.space import Array, Point, Range


class Line:
    def __init__(self, brief: Brief) -> None:
        assert brief.inverse is not None
        variable = brief.space.variables[brief.space.names.index(brief.inverse.variable)]
        assert isinstance(variable, Range)
        self.variable, self._others = variable, brief.design[0]
        self.sign = 1 if brief.inverse.wants_largest else -1
        self.values = self.ordered([float(point[variable.name]) for point in brief.design])

    def ordered(self, values: list[float] | Array) -> Array:
        return np.unique(values)[:: self.sign]

    def points(self, values: Array) -> list[Point]:
        return [
            self._others | {self.variable.name: self.variable.decode(x)} for x in values.tolist()
        ]

    def between(self, index: int, count: int) -> Array:
        """New values that divide the gap after this one evenly."""
        values = np.linspace(self.values[index], self.values[index + 1], count + 2)[1:-1]
        return np.setdiff1d(self.towards_safety(values), self.values)

    def extent(self, values: Array) -> Array:
        """What a step is small against: the range, or on a log scale the value itself."""
        width = self.variable.high - self.variable.low
        return np.minimum(values, width) if self.variable.log else np.full(len(values), width)

    def towards_safety(self, values: Array) -> Array:
        """Rounded to a millionth of the extent or so, and never to the side that may not do."""
        variable = self.variable
        scale = 1.0 if variable.integer else 10 ** (6 - np.floor(np.log10(self.extent(values))))
        rounded = self.sign * np.floor(self.sign * values * scale + 1e-6) / scale
        return (
            np.array([float(f"{x:.15g}") for x in rounded.clip(variable.low, variable.high)]) + 0.0
        )

    def crossing(self, margins: Array) -> tuple[Array, Array]:
        """For margins by constraint, value and case: the last value that holds, and how far on.

        The index is -1 where the first value fails. The share is of the gap to the next value, and
        0 where there is none.
        """
        holds = (margins >= 0).all(axis=0)
        last = np.where(holds.all(axis=0), len(self.values), holds.argmin(axis=0)) - 1
        cases = np.arange(len(last))
        here = margins[:, np.maximum(last, 0), cases]
        beyond = margins[:, np.minimum(last + 1, len(self.values) - 1), cases]
        with np.errstate(all="ignore"):
            shares = np.where(beyond >= 0, 1.0, np.nan_to_num(here / (here - beyond))).min(axis=0)
        shares[shares == 1] = 0  # the next value lands on a strict limit, so it will not do
        is_inside = (last >= 0) & (last < len(self.values) - 1) & (not self.variable.integer)
        return last, np.where(is_inside, shares, 0.0)

    def at(self, table: Array, last: Array, share: Array) -> Array:
        """A table by value and case, interpolated at each case's crossing."""
        index, cases = np.maximum(last, 0).astype(int), np.arange(len(last))
        here, beyond = table[index, cases], table[np.minimum(index + 1, len(table) - 1), cases]
        with np.errstate(all="ignore"):
            return np.where(share > 0, here + share * (beyond - here), here)

    def span(self) -> str:
        return f"of {self.variable.name} from {self.variable.low:g} to {self.variable.high:g}"
