"""The parameters that are known only as distributions, in words and tables."""

import math
from collections.abc import Iterator

from overhaul.report.figures import listed, rough, settings
from overhaul.report.tables import Rows, estimate_text
from overhaul.results.uncertainty import Quarter, UncertainParameter, Uncertainty

_MOST_PARAMETERS = 12


def quarter_tables(uncertainty: Uncertainty) -> Iterator[tuple[str, str, Rows]]:
    """For each parameter: a heading, what knowing it is worth, and a table with a header."""
    measure = uncertainty.measure
    header = ["If it is", measure, "Requirements", "Best settings then", "Lost by not knowing"]
    for name, parameter in list(uncertainty.parameters.items())[:_MOST_PARAMETERS]:
        rows = [
            [
                range_of(quarter, parameter),
                estimate_text(quarter.measures[measure]) if measure in quarter.measures else "",
                quarter.constraints or "",
                listed(settings(quarter.best or {}, {})),
                estimate_text(quarter.regret) if quarter.regret else "",
            ]
            for quarter in parameter.quarters
        ]
        worth = parameter.worth_knowing
        gain = estimate_text(worth) if worth else ""
        note = f"Knowing its quarter would improve the objective by {gain}." * bool(gain)
        yield f"{name}: {parameter.law}", note, [header, *rows]


def range_of(quarter: Quarter, parameter: UncertainParameter) -> str:
    """With digits enough to tell the quarters apart."""
    size = abs(parameter.mean) / parameter.sd if parameter.sd else 1.0
    digits = min(max(math.ceil(math.log10(size or 1.0)) + 3, 3), 10)
    low, high = rough(quarter.low, digits), rough(quarter.high, digits)
    if math.isinf(quarter.low):
        return f"below {high}"
    return f"above {low}" if math.isinf(quarter.high) else f"{low} to {high}"


def uncertainty_text(uncertainty: Uncertainty) -> str:
    names = list(uncertainty.parameters)
    text = f"The figures are averages over what is uncertain: {listed(names)}."
    if uncertainty.sd:
        text += (
            f" Depending on the true value{'s' * (len(names) > 1)}, {uncertainty.measure} varies "
            f"with a standard deviation of {rough(uncertainty.sd, 2)}, which the ± leaves out."
        )
    risks = [
        f"{name} is {range_of(quarter, parameter)}"
        for name, parameter in uncertainty.parameters.items()
        for quarter in parameter.quarters
        if quarter.constraints == "violated"
    ]
    return text + f" A requirement is broken if {listed(risks, 4, 'or')}." * bool(risks)
