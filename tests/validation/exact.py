"""The exact cost rates of the cases that have them, by closed form or quadrature."""

import math

import numpy as np
from scipy import integrate, signal, stats


def age_replacement(T):
    survives = (1 + T / 100) * math.exp(-T / 100)
    return (1000 - 900 * survives) / (200 - (200 + T) * math.exp(-T / 100))


def block_replacement(T):
    return (100 + 1000 * (T / 200 - (1 - math.exp(-T / 50)) / 4)) / T


def quasi_renewal(T, c_p=500, repair_mean=0.5):
    """Lives and repairs are convolved on a grid, for the expected failures by each time."""
    step, periods = T / 4000, np.arange(1, 7)
    edges = step * np.maximum(np.arange(4000 * periods[-1] + 2) - 0.5, 0)
    repair = np.diff(stats.expon.cdf(edges, scale=repair_mean)) if repair_mean else np.ones(1)
    start, failures = np.ones(1), 0
    for j in range(100):
        life = np.diff(stats.weibull_min.cdf(edges, 2, scale=10 * 0.95**j))
        failure = signal.fftconvolve(start, life)[: len(life)]
        failures += np.cumsum(failure) - failure / 2
        start = signal.fftconvolve(failure, repair)[: len(life)]
    return (c_p + 4500 * 0.95**2 * 0.05 ** (periods - 1) @ failures[4000 * periods]) / T


def repair_count(k_A, k_B, k_C, k_D):
    units = [
        (k_A, 50, 0.1, 0.9, 3, 6),
        (k_B, 100, 0.2, 0.9, 4, 6),
        (k_C, 1000, 1, 0.95, 20, 25),
        (k_D, 10000, 20, 0.92, 120, 270),
    ]
    cost = down = 0  # per working hour
    for k, life, repair, alpha, imperfect, perfect in units:
        up = sum(life * alpha**j for j in range(k))
        cost += ((k - 1) * imperfect + perfect) / up
        down += sum(repair * 1.05**j for j in range(k)) / up
    return cost / (1 + down)


def two_of_three_engines(tau, T, m=1):
    def goes_on(t):
        return stats.binom.cdf(m - 1, 3, -math.expm1((tau**2 - t**2) / 500**2))

    repairs = 3 * (2 * tau**2 + 0.8 * tau**2.5) / 500**2
    length = tau + integrate.quad(goes_on, tau, T)[0] + 5 - goes_on(T)
    return (repairs + 60 - 20 * goes_on(T)) / length
