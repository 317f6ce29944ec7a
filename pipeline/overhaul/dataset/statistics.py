"""Statistics of single replications, each written as the mean of one value per replication.

Those values are the statistic's influence function plus its estimate. Summed by batch they act as a
counter, so errors, ratios and paired differences work on them as on any other.
"""

import numpy as np

from overhaul.space import Array


def as_a_mean(statistic: str, values: Array, share: float = 0.5) -> Array:
    with np.errstate(all="ignore"):
        if statistic == "probability":
            return np.asarray((values != 0) & ~np.isnan(values), dtype=float)
        if statistic == "sd":
            sd, squares = values.std(ddof=min(len(values) - 1, 1)), (values - values.mean()) ** 2
            return np.asarray(sd + (squares - squares.mean()) / (2 * sd) if sd else 0 * values)
        return _quantile(values, share) if statistic == "quantile" else values


def _quantile(values: Array, share: float) -> Array:
    # The slope of the quantile function, over a span that shrinks as the sample grows.
    span = 2 * np.sqrt(share * (1 - share)) * len(values) ** (-1 / 3)
    low, high = max(share - span, 0), min(share + span, 1)
    below, value, above = np.quantile(values, [low, share, high], method="inverted_cdf")
    is_beyond = values > value
    if not np.isfinite(above - below):
        return np.full(len(values), value)
    return np.asarray(value + (is_beyond - is_beyond.mean()) * (above - below) / (high - low))
