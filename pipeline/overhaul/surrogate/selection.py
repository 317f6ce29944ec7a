"""Choosing a response surface by cross-validation."""

import math
from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np
from threadpoolctl import ThreadpoolController

from overhaul.errors import StudyError, unknown
from overhaul.space import Array, Space
from overhaul.surrogate.forms import (
    Form,
    closed_forms,
    constant,
    gaussian_process,
    held_monotone,
    neural_network,
)
from overhaul.surrogate.goodness import adjusted_r2, likelihood_ratios, root_mean_square
from overhaul.surrogate.polynomial import Polynomial
from overhaul.surrogate.probes import Probes
from overhaul.surrogate.regressor import UNLIMITED, ClosedForm
from overhaul.surrogate.sample import Sample
from overhaul.surrogate.scales import CHOICE, SCALES
from overhaul.surrogate.surface import FORMS, Candidate, Surface
from overhaul.surrogate.trial import Trial, try_form

__all__ = ["FORMS", "fit_surface"]

NEAR_TIE = 1.1
"""A form whose held-out error is within this factor of the least is as good as the best."""

NETWORK_FROM = 500
"""Points, from which a neural network joins the other forms."""
_CLOSE_FIT = 0.03  # of the spread: an R² of 0.999

EQUATION_TOLERANCE = 0.01
"""The share of the RMS residual by which rounding may move the printed equation."""

# Finding the loaded libraries takes longer than a small fit.
_thread_pools = cache(ThreadpoolController)


def fit_surface(
    space: Space,
    matrix: Array,
    means: Array,
    errors: Array,
    *,
    name: str,
    forms: Sequence[str] | None = None,
    monotone: Mapping[str, int] | None = None,
    limits: tuple[float, float] = UNLIMITED,
    noise: float = 0.0,
) -> Surface:
    """The simplest of `forms` that predicts held-out points about as well as any.

    `errors` are the standard errors of `means`, and may be zero or NaN. `monotone` gives +1 or -1
    for the variables in which the measure can only rise or fall. `limits` is the range that the
    measure can take. If none of `forms` can be used, the surface is linear, or else constant.

    A held-out error within `noise` ties with the least. Common random numbers make noise smooth,
    so a flexible form can predict it at held-out points and yet be farther from the truth.
    """
    wanted = FORMS if forms is None else tuple(forms)
    for form in wanted:
        if form not in FORMS:
            raise StudyError(unknown(form, FORMS, "not a form of surface"))
    matrix, means, errors = (np.array(given, dtype=float) for given in (matrix, means, errors))
    sample = Sample(space, matrix, means, errors, monotone or {}, limits)
    # One thread is faster on matrices this small, and sums in the same order on any machine.
    with _thread_pools().limit(limits=1, user_api="blas"), np.errstate(all="ignore"):
        contest = _Contest(sample, noise)
        chosen, written = contest.run(wanted)
        return _surface(name, contest, chosen, written)


class _Contest:
    """The trials of one sample."""

    def __init__(self, sample: Sample, noise: float) -> None:
        self.sample, self.noise = sample, noise
        self.probes = Probes(sample)
        self.trials: list[Trial] = []

    def run(self, wanted: Sequence[str]) -> tuple[Trial, Trial]:
        """The winner, and the best of the closed forms."""
        sample = self.sample
        if sample.distinct == 1 or np.ptp(sample.means) == 0:
            only = self._enter(constant(sample))
            return only, only

        # A process or network alone still needs scales to work on and an equation to show.
        flexible_only = bool(wanted) and set(wanted) <= {"gaussian_process", "neural_network"}
        self._enter_closed_forms(FORMS if flexible_only else wanted)
        if not self._standing():
            self._enter_closed_forms(["linear"])
        if not self._standing():
            self._enter(constant(sample))
        written = self._best()
        flexible = []
        if "gaussian_process" in wanted:
            flexible.append(self._enter(gaussian_process(sample, like=written.regressor)))
        if "neural_network" in wanted and (flexible_only or self._leaves_room_for_a_network()):
            flexible.append(self._enter(neural_network(sample, like=written.regressor)))
        standing = [trial for trial in flexible if flexible_only and not trial.objection]
        return self._best(standing), written

    def _leaves_room_for_a_network(self) -> bool:
        """It takes seconds to train, so it is tried only where it could matter."""
        good_enough = max(self.noise, _CLOSE_FIT * self.sample.means.std())
        return self.sample.distinct >= NETWORK_FROM and self._best().score > good_enough

    def _enter_closed_forms(self, wanted: Sequence[str]) -> None:
        for form in closed_forms(self.sample, wanted):
            trial = self._enter(form)
            if isinstance(form.regressor, Polynomial) and trial.objection.startswith("rejected"):
                held = held_monotone(self.sample, form.regressor)
                if all(held.name != earlier.name for earlier in self.trials):
                    self._enter(held)

    def _enter(self, form: Form) -> Trial:
        trial = try_form(form, self.sample)
        if not trial.objection and (broken := self.probes.monotonicity_broken(trial.regressor)):
            trial.objection = f"rejected: {broken}"
        self.trials.append(trial)
        return trial

    def _standing(self) -> list[Trial]:
        return [trial for trial in self.trials if not trial.objection]

    def _best(self, among: Sequence[Trial] = ()) -> Trial:
        contenders = among or self._standing()
        if scored := [trial for trial in contenders if math.isfinite(trial.score)]:
            bar = NEAR_TIE * min(trial.score for trial in scored) + _rounding(self.sample.means)
            contenders = [trial for trial in scored if trial.score <= max(bar, self.noise)]
        return min(contenders, key=_complexity)


def _complexity(trial: Trial) -> tuple[bool, float, int]:
    """A closed form first, then fewer parameters, then fewer transforms."""
    regressor = trial.regressor
    scales = (*(regressor.inputs or ()), regressor.response)
    transforms = sum(scale not in ("plain", CHOICE) for scale in scales)
    return not isinstance(regressor, ClosedForm), trial.parameters, transforms


def _rounding(values: Array) -> float:
    """A difference that arithmetic alone can make."""
    return float(1e-10 * np.ptp(values) + 1e-13 * np.abs(values).max())


def _equation(sample: Sample, trial: Trial) -> str:
    regressor = trial.regressor
    assert isinstance(regressor, ClosedForm)
    scale = SCALES[regressor.response]
    response = scale.forward(sample.means)
    # The tolerance has to hold on both scales; going back magnifies most where the slope is least.
    residual = min(
        root_mean_square(regressor.on_scale(sample.matrix) - response),
        root_mean_square(trial.fitted - sample.means) * scale.slope(sample.means).min(),
    )
    tolerance = EQUATION_TOLERANCE * residual + _rounding(response)
    return regressor.equation(sample.space.variables, tolerance)


def _surface(name: str, contest: _Contest, chosen: Trial, written: Trial) -> Surface:
    sample = contest.sample
    candidates = {
        trial: Candidate(
            form=trial.name,
            terms=round(trial.parameters),
            adjusted_r2=adjusted_r2(sample.means, trial.fitted, trial.parameters),
            cv_error=root_mean_square(trial.held_out - sample.means),
            verdict="chosen" if trial is chosen else trial.objection,
        )
        for trial in contest.trials
    }
    return Surface(
        name=name,
        form=chosen.name,
        equation=_equation(sample, written),
        equation_is_exact=chosen is written,
        adjusted_r2=candidates[chosen].adjusted_r2,
        cv_error=candidates[chosen].cv_error,
        points=len(sample.means),
        low=sample.low,
        high=sample.high,
        candidates=tuple(candidates.values()),
        tests=likelihood_ratios(sample, like=chosen.regressor),
        fitted=chosen.fitted,
        observed=sample.means,
        held_out=chosen.held_out,
        errors=sample.errors,
        regressor=chosen.regressor,
        clipped=contest.probes.limits_reached(chosen.regressor),
        choices_seen={i: np.unique(sample.matrix[:, i]) for i in sample.choice_columns},
    )
