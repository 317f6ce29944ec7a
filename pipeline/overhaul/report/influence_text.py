"""Sensitivity and uncertain parameters as rows of text, each table with its header first."""

import math
from collections.abc import Iterator, Mapping

from overhaul.dataset.estimates import Estimate
from overhaul.report.figures import rough, settings, with_interval
from overhaul.report.tables import aligned
from overhaul.report.uncertainty import range_of
from overhaul.results.sensitivity import Effect, Indices, Sensitivity
from overhaul.results.uncertainty import UncertainParameter, Uncertainty

Rows = list[list[str]]
_MOST_MEASURES = 2
_MOST_VARIABLES = 15
_MOST_PARAMETERS = 3


def sensitivity_lines(sensitivity: Mapping[str, Sensitivity]) -> Iterator[str]:
    for name, found in list(sensitivity.items())[:_MOST_MEASURES]:
        if found.screening:
            yield from ("", f"Change in {name} as each variable crosses its range:")
            yield from _table(effect_rows(found.screening))
        if (sobol := found.sobol) and sobol.is_reliable:
            yield from ("", f"Shares of the variance of {name} over the whole ranges:")
            yield from (*_table(share_rows(sobol)), f"  from a surface: {basis_of(sobol)}")
        elif sobol and not found.screening:
            yield from ("", f"No reliable shares of the variance of {name}: {basis_of(sobol)}.")
            yield "  More design.points or replications would give them."
    if others := list(sensitivity)[_MOST_MEASURES:]:
        yield f"  --json also has the sensitivity of {', '.join(others)}"


def share_rows(sobol: Indices) -> Rows:
    digits = int(sobol.validation_r2 >= 0.99)
    return [["", "alone", "with interactions"]] + [
        [name, f"{share.first_order:.{digits}%}", f"{share.total:.{digits}%}"]
        for name, share in sobol.shares.items()
    ]


def basis_of(sobol: Indices) -> str:
    r2 = math.floor(sobol.validation_r2 * 1e4) / 1e4  # never rounded up to 1
    return f"{sobol.form}; {sobol.points:,} points; validation R² {r2:.4f}"


def effect_rows(effects: Mapping[str, Effect]) -> Rows:
    rows = [
        [name, _estimate(x.mean), rough(x.mean_absolute), "" if x.sd is None else rough(x.sd)]
        for name, x in effects.items()
    ]
    return [["", "mean", "mean size", "sd" * any(row[3] for row in rows)], *rows]


def uncertainty_lines(uncertainty: Uncertainty | None) -> Iterator[str]:
    if uncertainty is None:
        return
    measure = uncertainty.measure
    yield from ("", "Every figure is an average over the uncertain parameters:")
    yield from aligned(parameter_rows(uncertainty))
    if uncertainty.sd:
        yield f"  They give the true {measure} a standard deviation of {rough(uncertainty.sd, 2)}."
    for name, parameter in list(uncertainty.parameters.items())[:_MOST_PARAMETERS]:
        if len((rows := quarter_rows(name, parameter, measure))[0]) > 1:
            yield from ("", f"If {name} were known to lie in one quarter of its law:")
            yield from aligned(rows)


def parameter_rows(uncertainty: Uncertainty) -> Rows:
    rows = []
    for name, parameter in uncertainty.parameters.items():
        is_shared = parameter.share is not None and len(uncertainty.parameters) > 1
        share = f"{parameter.share:.0%}" if is_shared else ""
        rows.append([name, parameter.law, share, _estimate(parameter.worth_knowing)])
    return _headed(["parameter", "law", "share of variance", "worth knowing"], rows)


def quarter_rows(name: str, parameter: UncertainParameter, measure: str) -> Rows:
    rows = [
        [
            range_of(quarter, parameter),
            _estimate(quarter.measures.get(measure)),
            quarter.constraints or "",
            ", ".join(settings(quarter.best or {}, {})),
            _estimate(quarter.regret),
        ]
        for quarter in parameter.quarters
    ]
    return _headed([name, measure, "constraints", "best there", "regret"], rows)


def _headed(header: list[str], rows: Rows) -> Rows:
    """Without the columns that are empty."""
    filled = [column for column in range(len(header)) if any(row[column] for row in rows)]
    return [[row[column] for column in filled] for row in (header, *rows)]


def _estimate(value: Estimate | None) -> str:
    return "" if value is None else with_interval(value.mean, value.se, value.half_width)


def _table(rows: Rows) -> list[str]:
    more = len(rows) - 1 - _MOST_VARIABLES
    return aligned(rows[: _MOST_VARIABLES + 1]) + [f"  and {more} more"] * (more > 0)
