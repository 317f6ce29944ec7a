"""What drives the result: the variables' sensitivity, and the parameters that are uncertain."""

import math
from collections.abc import Iterator, Mapping

from overhaul.report.breakdowns import Bar, Bars
from overhaul.report.figures import rough
from overhaul.results.sensitivity import Effect, Sensitivity
from overhaul.results.uncertainty import Uncertainty

_MOST_MEASURES = 6
_MOST_BARS = 12


def sensitivity_bars(sensitivity: Mapping[str, Sensitivity]) -> Iterator[Bars]:
    for name, found in list(sensitivity.items())[:_MOST_MEASURES]:
        if (sobol := found.sobol) and not sobol.is_reliable:
            note = f"Not known: the best surface explains {max(sobol.validation_r2, 0):.0%} of it."
            yield Bars(f"Share of the variation in {name}", [], note=note)
        elif sobol:
            bars = [
                Bar(variable, tuple((x, f"{max(x, 0):.0%}") for x in (of.total, of.first_order)))
                for variable, of in list(sobol.shares.items())[:_MOST_BARS]
            ]
            explained = math.floor(1000 * sobol.validation_r2) / 10  # never rounded up to 100
            note = f"From a surface that explains {explained:g}% of it."
            legend = ("with its interactions", "by itself")
            yield Bars(f"Share of the variation in {name}", bars, legend, note)
        if found.screening:
            effects = list(found.screening.items())[:_MOST_BARS]
            bars = [Bar(variable, ((x.mean_absolute, _effect(x)),)) for variable, x in effects]
            yield Bars(f"Change in {name} across each variable’s range", bars)


def _effect(effect: Effect) -> str:
    """With the way it goes, where it mostly goes one way."""
    mean = effect.mean.mean if effect.mean else 0.0
    is_one_way = mean and abs(mean) >= 0.9 * effect.mean_absolute
    return (("+" if mean > 0 else "−") if is_one_way else "") + rough(effect.mean_absolute)


def uncertainty_bars(uncertainty: Uncertainty) -> Iterator[Bars]:
    shares = {name: x.share for name, x in uncertainty.parameters.items() if x.share is not None}
    if len(shares) > 1:
        bars = [Bar(name, ((x, f"{x:.0%}"),)) for name, x in list(shares.items())[:_MOST_BARS]]
        yield Bars(f"Share of the uncertainty in {uncertainty.measure}", bars)
