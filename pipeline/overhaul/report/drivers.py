"""What drives the result: the variables' sensitivity, and the parameters that are uncertain."""

import math
from collections.abc import Iterator, Mapping

from overhaul.report.breakdowns import Bar, Bars
from overhaul.report.figures import listed, rough, settings
from overhaul.report.tables import Rows, estimate_text
from overhaul.results.sensitivity import Effect, Sensitivity
from overhaul.results.uncertainty import Quarter, Uncertainty

_MOST_MEASURES = 6
_MOST_BARS = 12


def sensitivity_bars(sensitivity: Mapping[str, Sensitivity]) -> Iterator[Bars]:
    for name, found in list(sensitivity.items())[:_MOST_MEASURES]:
        if sobol := found.sobol:
            bars = [
                Bar(variable, tuple((x, f"{max(x, 0):.0%}") for x in (of.total, of.first_order)))
                for variable, of in list(sobol.shares.items())[:_MOST_BARS]
            ]
            note = (
                f"From a surface that explains {max(sobol.validation_r2, 0):.0%} of the variation"
            )
            note += "." if sobol.is_reliable else ": too little to rely on."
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


def quarter_tables(uncertainty: Uncertainty) -> Iterator[tuple[str, str, Rows]]:
    """For each parameter: a heading, what knowing it is worth, and a table with a header."""
    measure = uncertainty.measure
    header = ["If it is", measure, "Requirements", "Best settings then", "Lost by not knowing"]
    for name, parameter in list(uncertainty.parameters.items())[:_MOST_BARS]:
        rows = [
            [
                _range_of(quarter),
                estimate_text(quarter.measures[measure]) if measure in quarter.measures else "",
                quarter.constraints or "",
                listed(settings(quarter.best or {}, {})),
                estimate_text(quarter.regret) if quarter.regret else "",
            ]
            for quarter in parameter.quarters
        ]
        worth = parameter.worth_knowing
        note = f"Knowing it would gain {estimate_text(worth)} in {measure}." if worth else ""
        yield f"{name}: {parameter.law}", note, [header, *rows]


def _range_of(quarter: Quarter) -> str:
    if math.isinf(quarter.low):
        return f"below {rough(quarter.high)}"
    if math.isinf(quarter.high):
        return f"above {rough(quarter.low)}"
    return f"{rough(quarter.low)} to {rough(quarter.high)}"


def uncertainty_text(uncertainty: Uncertainty) -> str:
    names = list(uncertainty.parameters)
    text = f"The figures are averages over what is uncertain: {listed(names)}."
    if uncertainty.sd is not None:
        text += (
            f" Depending on the true value{'s' * (len(names) > 1)}, {uncertainty.measure} varies "
            f"with a standard deviation of {rough(uncertainty.sd, 2)}, which the ± leaves out."
        )
    risks = [
        f"{name} is {_range_of(quarter)}"
        for name, parameter in uncertainty.parameters.items()
        for quarter in parameter.quarters
        if quarter.constraints == "violated"
    ]
    return text + f" A requirement is broken if {listed(risks, 4, 'or')}." * bool(risks)
