"""Values by history, summed up for a result."""

import math

import numpy as np

from overhaul.dataset.estimates import Z95, Estimate
from overhaul.optimise.brief import Limits
from overhaul.results import Distribution, PerHistory
from overhaul.space import Array

_SHARES = (0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99)
_MOST_BINS = 30


def distribution_of(values: Array) -> Distribution:
    finite, defined = values[np.isfinite(values)], values[~np.isnan(values)]
    counts, edges = np.histogram(finite, _bins(finite))
    unit = _unit_of(finite)
    quantiles = np.quantile(defined, _SHARES, method="inverted_cdf") if len(defined) else defined
    return Distribution(
        mean=_mean_of(finite),
        sd=float((finite / unit).std(ddof=1)) * unit if len(finite) > 1 else math.nan,
        quantiles=dict(zip(_SHARES, map(float, quantiles), strict=False)),
        positive=float(np.mean(values > 0)),
        infinite=float(np.mean(np.isinf(values))),
        undefined=float(np.mean(np.isnan(values))),
        edges=edges.tolist(),
        counts=counts.tolist(),
        values=values,
    )


def per_history_of(variable: str, limits: Limits) -> PerHistory:
    forward = limits.forward
    return PerHistory(
        variable=variable,
        limit=distribution_of(limits.values),
        measures={name: distribution_of(values) for name, values in limits.measures.items()},
        forward_check={
            "replications": len(forward),
            "mean_margin": float(forward.mean()) if len(forward) else math.nan,
            "least_margin": float(forward.min()) if len(forward) else math.nan,
        },
    )


def _mean_of(values: Array) -> Estimate:
    count, unit = len(values), _unit_of(values)
    mean = float((values / unit).mean()) * unit if count else math.nan
    se = float((values / unit).std(ddof=1)) / math.sqrt(count) * unit if count > 1 else math.nan
    return Estimate(mean, se, mean - Z95 * se, mean + Z95 * se)


def _unit_of(values: Array) -> float:
    """Huge values are counted in a power of two, so that their sums and squares stay finite."""
    return 2.0**600 if np.abs(values).max(initial=0) > 1e150 else 1.0


def _bins(values: Array) -> Array:
    """Whole values may all be multiples of a price. Each bin then spans as many of those."""
    if not len(values):
        return np.array([0.0, 1.0])
    if (unit := _unit_of(values)) > 1:
        largest = np.finfo(float).max / unit
        return np.unique(_bins(values / unit).clip(-largest, largest)) * unit
    low, high = values.min(), values.max()
    most = min(_MOST_BINS, math.isqrt(len(values)) + 1)
    if (values == np.rint(values)).all() and max(-low, high) < 1e15:
        if high - low < _MOST_BINS:
            return np.arange(low - 0.5, high + 1)
        step = float(np.gcd.reduce((values - low).astype(np.int64)))
        places = (high - low) / step + 1
        if places >= most:
            width = math.ceil(places / most)
            return low + step * (width * np.arange(math.ceil(places / width) + 1) - 0.5)
    if high - low <= 1e-12 * abs(high):
        return np.array([low, high]) + 1e-6 * abs(high) * np.array([-1, 1])
    return np.linspace(low, high, most + 1)
