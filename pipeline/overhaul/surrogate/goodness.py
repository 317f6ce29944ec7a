"""Statistics of fit. Each is NaN, or absent, where the data cannot support it."""

import math
from itertools import pairwise

import numpy as np
from scipy.special import chdtrc

from overhaul.space import Array
from overhaul.surrogate.coding import coded, find_features
from overhaul.surrogate.forms import DEGREE_NAMES, MOST_TERMS, describe, plain_inputs
from overhaul.surrogate.least_squares import factorise, independent_terms, solve
from overhaul.surrogate.regressor import SurfaceRegressor
from overhaul.surrogate.sample import Sample
from overhaul.surrogate.scales import SCALES
from overhaul.surrogate.surface import LikelihoodRatio
from overhaul.surrogate.terms import list_terms


def root_mean_square(values: Array) -> float:
    return math.sqrt(np.mean(values**2))


def adjusted_r2(observed: Array, fitted: Array, parameters: float) -> float:
    freedom = len(observed) - parameters
    if freedom < 1 or np.ptp(observed) == 0:
        return math.nan
    return float(1 - np.sum((observed - fitted) ** 2) / freedom / observed.var(ddof=1))


def likelihood_ratios(sample: Sample, like: SurfaceRegressor) -> tuple[LikelihoodRatio, ...]:
    """Each full polynomial against the next degree, on the scales of a regressor.

    They assume independent normal residuals whose variances are in proportion to the weights'.
    """
    if np.ptp(sample.means) == 0:
        return ()
    features = find_features(sample.matrix, like.inputs or plain_inputs(sample))
    most = max(MOST_TERMS, len(features) + 1)
    by_degree = [
        list_terms(features, degree, True, most + 1) for degree in range(len(DEGREE_NAMES))
    ]
    by_degree = [terms for terms in by_degree if len(terms) <= most]
    response = SCALES[like.response].forward(sample.means)
    factor = factorise(
        by_degree[-1], coded(features, sample.matrix), response, sample.weights(like.response)
    )
    independent = independent_terms(factor)
    nested = [independent[independent < len(terms)] for terms in by_degree]
    names = ["constant", *(describe(sample, name, like) for name in DEGREE_NAMES[1:])]

    tests = []
    for degree, (simpler, richer) in enumerate(pairwise(nested)):
        degrees = len(richer) - len(simpler)
        if degrees and len(richer) < sample.distinct:
            ratio = solve(factor, simpler)[1] / solve(factor, richer)[1]
            statistic = len(response) * math.log(max(ratio, 1.0))
            p_value = float(chdtrc(degrees, statistic))
            tests.append(
                LikelihoodRatio(names[degree], names[degree + 1], statistic, degrees, p_value)
            )
    return tuple(tests)
