"""What simulated points say of the objectives and margins: by themselves, or through surfaces."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from overhaul.errors import StudyError
from overhaul.optimise.asking import Observed
from overhaul.optimise.brief import Target
from overhaul.optimise.fitting import prediction, surface_of, within_data
from overhaul.optimise.front.brief import Estimated, FrontBrief
from overhaul.space import Array, Space
from overhaul.surrogate.surface import Surface

_NEAREST = 5  # simulated points, from which a margin's error is judged


def usable(brief: FrontBrief, observed: Observed) -> Observed:
    needed = [*brief.inputs, *(target.name for target in brief.targets)]
    is_finite = np.all([np.isfinite(observed.means(name)) for name in needed], axis=0)
    if not is_finite.any():
        cause = "an objective or a constraint is infinite or 0/0 at every point simulated"
        raise StudyError(cause, "objective")
    return observed.taking(np.flatnonzero(is_finite))


def as_simulated(brief: FrontBrief, observed: Observed) -> Estimated:
    count, margins = len(observed.points), brief.usual.margins
    return Estimated(
        list(observed.points),
        table((observed.means(loss.name) for loss in brief.losses), count),
        table((observed.means(margin.name) for margin in margins), count),
        np.nan_to_num(table((observed.errors(margin.name) for margin in margins), count), posinf=0),
    )


def table(columns: Iterable[Array], rows: int) -> Array:
    return np.column_stack([np.empty((rows, 0)), *columns])


class Outlook:
    """The surfaces over one window."""

    def __init__(self, brief: FrontBrief, window: Space, observed: Observed) -> None:
        self.brief, self.window, self.observed = brief, window, observed
        self.matrix = window.encode(observed.points)
        self.domain = within_data(window, self.matrix)
        self.surfaces = {name: self._surface(name) for name in brief.inputs}
        self._errors = table(map(self._errors_of, brief.usual.margins), len(self.matrix))

    def predict(self, matrix: Array) -> tuple[Array, Array, Array]:
        """Losses, margins and the margins' standard errors; NaN where they would extrapolate."""
        values = {name: prediction(self.surfaces[name], matrix) for name in self.brief.inputs}

        def combined(targets: Sequence[Target]) -> Array:
            with np.errstate(all="ignore"):
                return table((target.combine(matrix, values) for target in targets), len(matrix))

        return combined(self.brief.losses), combined(self.brief.usual.margins), self._doubts(matrix)

    @cached_property
    def with_shown(self) -> dict[str, Surface]:
        more = [name for name in self.brief.usual.shown if name not in self.surfaces]
        finite = [name for name in more if np.isfinite(self.observed.means(name)).all()]
        return self.surfaces | {name: self._surface(name) for name in finite}

    def _surface(self, name: str) -> Surface:
        return surface_of(self.brief.usual, self.window, self.observed, name)

    def _errors_of(self, margin: Target) -> Array:
        """At each point: the noise that all share, and the fit's miss when it is held out."""
        held_out = {name: self.surfaces[name].held_out for name in margin.inputs}
        misses = margin.combine(self.matrix, held_out) - self.observed.means(margin.name)
        errors = self.observed.errors(margin.name)
        return np.hypot(np.nan_to_num(misses, posinf=0, neginf=0), np.nan_to_num(errors, posinf=0))

    def _doubts(self, matrix: Array) -> Array:
        if not self._errors.size:
            return np.empty((len(matrix), 0))
        from scipy.spatial import KDTree

        ranks = list(range(1, min(_NEAREST, len(self.matrix)) + 1))
        nearest = KDTree(self._unit(self.matrix)).query(self._unit(matrix), ranks)[1]
        return np.asarray(np.median(self._errors[nearest], axis=1))

    def _unit(self, matrix: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.nan_to_num(self.window.to_unit(matrix), posinf=0, neginf=0)
