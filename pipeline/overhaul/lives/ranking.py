"""The laws ranked for one component, and whether its records show wear-out."""

import math
from collections.abc import Collection
from dataclasses import dataclass

from overhaul.errors import StudyError, unknown
from overhaul.lives.fit import Fit, NoFit, Z, fit_law
from overhaul.lives.laws import FAMILIES
from overhaul.lives.options import LogOptions
from overhaul.lives.records import Records

_FEW_FAILURES = 10


@dataclass(frozen=True)
class Ranking:
    fits: list[Fit]
    """Best first, by AIC."""
    not_fitted: dict[str, str]
    """With the reason for each law."""
    wears_out: bool
    verdict: str
    warnings: list[str]

    @property
    def complaint(self) -> str:
        """Why there is no fit."""
        reasons = (f"{law} cannot be fitted: {why}" for law, why in self.not_fitted.items())
        return "; ".join(reasons) or self.verdict


def laws_named(names: Collection[str], options: LogOptions) -> tuple[str, ...]:
    """All that can be fitted, if none is named."""
    for name in (name for name in names if name.lower() not in FAMILIES):
        raise StudyError(unknown(name, FAMILIES, "no law that can be fitted"), options.name("law"))
    return tuple(name.lower() for name in names) or tuple(FAMILIES)


def rank_laws(records: Records, laws: Collection[str] = tuple(FAMILIES)) -> Ranking:
    if not records.failures:
        return Ranking([], {}, False, _without_failures(records), [])
    fits, not_fitted = {}, {}
    for law in FAMILIES:
        if law in (*laws, "exponential", "weibull"):  # the test of wear-out needs these two
            try:
                fits[law] = fit_law(law, records)
            except NoFit as reason:
                not_fitted[law] = str(reason)
    ranked = sorted((fits[law] for law in fits if law in laws), key=lambda fit: round(fit.aic, 6))
    few = f"only {records.failures} failure{'s' * (records.failures > 1)}, so the law is uncertain"
    return Ranking(
        ranked,
        {law: reason for law, reason in not_fitted.items() if law in laws},
        *_wear_out(fits),
        [few] if records.failures < _FEW_FAILURES else [],
    )


def _wear_out(fits: dict[str, Fit]) -> tuple[bool, str]:
    """Likelihood-ratio tests at the 5% level, so that they agree with the 95% intervals."""
    if not {"weibull", "exponential"} <= fits.keys():
        return False, "no evidence of wear-out: the failures are too few or too alike to tell"
    weibull, best = fits["weibull"], min(fits.values(), key=lambda fit: fit.aic)
    shape = weibull.parameters["shape"]
    is_clear = 2 * (weibull.log_likelihood - fits["exponential"].log_likelihood) > Z**2
    if is_clear and shape > 1:
        return True, f"wear-out: the hazard rate rises with age (Weibull shape {shape:.3g})"
    if best.law == "hjorth" and 2 * best.fall(0, 0) > Z**2:
        return True, "wear-out after early failures: the hazard rate falls with age, then rises"
    if is_clear:
        return False, (
            f"no evidence of wear-out: the hazard rate falls with age (Weibull shape {shape:.3g}), "
            "so preventive replacement cannot pay, and would add failures"
        )
    return False, (
        f"no evidence of wear-out: a constant hazard rate fits (Weibull shape {shape:.3g}, not "
        "distinct from 1); at a constant rate, preventive replacement cannot pay"
    )


def _without_failures(records: Records) -> str:
    least_mean = records.exposure / -math.log(0.05)
    bound = f"; at a constant hazard rate, the mean life is above {least_mean:.3g} (95% confidence)"
    return "no failures, so no law can be fitted" + bound * (least_mean > 0)
