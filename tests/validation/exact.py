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


def cost_until_detection(T):
    fails = -math.expm1(-T / 1000)
    since = T - 1000 * fails
    return 100 * (1 - fails) * (T + 1000) / T + fails * (150 + 10 * math.exp((since - 55) / 4))


def dispatch(T, T_om=math.inf, coexist=0, delta=0, kappa=0, c_L=2500, c_i=100, speed=1):
    """The engine controller's cost rate, availability and losses of control per cycle.

    The fault states are a Markov chain in the age since a start; the starts, at 0 and after each
    loss of control, follow from a renewal equation. `speed` multiplies every fault and loss rate.
    """
    short_time = speed * 30e-6
    loss_rates = speed * (6e-6 + np.array([0, 100e-6, 43.9e-6, 143.9e-6]))

    def flows(age, state):
        # The states: no fault, ST, LT, both. Then the sums of losses, cost and working time.
        long_time = delta * age + speed * 70e-6 / (1 + kappa * age)
        none, ST, LT, both = faults = state[:4]
        lost = faults * loss_rates
        ST_second, LT_second = coexist * short_time * LT, coexist * long_time * ST
        alone = age < T_om
        change = [
            alone * ST / 250 - (short_time + long_time) * none,
            short_time * none - ST / 250 - LT_second,
            long_time * none + alone * both / 250 - ST_second,
            ST_second + LT_second - both / 250,
        ]
        repairs = 400 * (ST + both) if alone else 0.7 * ((400 + c_i) * (ST + both) + 800 * both)
        return [*(change - lost), lost.sum(), repairs / 250 + c_L * lost.sum(), faults.sum()]

    times = np.linspace(0, T, 2001)
    solved = integrate.solve_ivp(
        flows, (0, T), [1, 0, 0, 0, 0, 0, 0], t_eval=times, rtol=1e-10, atol=1e-13
    )
    faults, (losses, cost, up) = solved.y[:4], solved.y[4:]
    step = times[1]

    def convolved(a, b):
        return step * (signal.fftconvolve(a, b)[: len(a)] - (a[0] * b + b[0] * a) / 2)

    in_repair = convolved(loss_rates @ faults, np.exp(-times / 50))
    restarts = term = in_repair / 50
    for _ in range(20):
        term = convolved(term, in_repair / 50)
        restarts = restarts + term

    def per_cycle(from_one_start):
        return from_one_start[-1] + convolved(restarts, from_one_start)[-1]

    at_inspection = (c_i + np.array([0, 400, 800, 1200])) @ faults + c_i * in_repair
    span = per_cycle(up) + 50 * per_cycle(losses)
    return per_cycle(cost + at_inspection) / span, per_cycle(up) / span, per_cycle(losses)


IDB = {"coexist": 1, "delta": 2e-8, "kappa": 1e-4}


def dispatch_cost_rate(T, **settings):
    return dispatch(T, **settings)[0]


def opportunistic_dispatch_cost_rate(T, T_om):
    return dispatch(T, T_om, c_L=2000, c_i=150, **IDB)[0]
