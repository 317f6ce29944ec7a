"""Small studies written as mappings, for the tests of the engine and the models."""

import numpy as np
from scipy import integrate, stats

import overhaul


def exponential(mean):
    return {"exponential": {"mean": mean}}


def weibull(scale, shape):
    return {"weibull": {"scale": scale, "shape": shape}}


def part(life, count=1, **tasks):
    return {"life": life, "count": count, "tasks": tasks}


def repaired(life, time, count=1):
    return part(life, count, corrective={"time": time})


def rule(when, do, guard=None, otherwise=None, **more):
    given = {"when": when, "do": do, "if": guard, "else": otherwise, **more}
    return {key: value for key, value in given.items() if value is not None}


def study(components, rules=None, *, horizon, replications=1, warm_up=0, **system):
    return {
        "system": {"components": components, **system},
        "policy": {"rules": rules or {}},
        "simulation": {"horizon": horizon, "warm_up": warm_up, "replications": replications},
    }


def evaluation(source, *overrides, **at):
    return overhaul.evaluate(source, ["cluster=serial", *overrides], at=at)


def measures(source, *overrides, **at):
    return evaluation(source, *overrides, **at).measures


def means(source, *overrides, **at):
    return {name: value.mean for name, value in measures(source, *overrides, **at).items()}


def history(source, *overrides, **at):
    return overhaul.trace(source, overrides, at=at).events


def times_of(events, kind, component=None, task=None):
    return [
        event.time
        for event in events
        if event.kind == kind and component in (None, event.component)
        if task in (None, event.task)
    ]


def stationary(start, moves):
    """The long-run share of each state of a Markov chain. `moves` yields (next state, rate)."""
    states = [start]
    for state in states:
        states += dict.fromkeys(to for to, rate in moves(state) if rate and to not in states)
    generator = np.zeros((len(states), len(states)))
    for row, state in enumerate(states):
        for to, rate in moves(state):
            if rate:
                generator[row, states.index(to)] += rate
                generator[row, row] -= rate
    generator[:, 0] = 1
    return dict(zip(states, np.linalg.inv(generator)[0], strict=True))


def age_replacement(life, age):
    """The chance that a cycle ends in a failure, and its mean working time."""
    return life.cdf(age), integrate.quad(life.sf, 0, age)[0]


WEARING = weibull(100, 2)
WEARING_LAW = stats.weibull_min(2, scale=100)
