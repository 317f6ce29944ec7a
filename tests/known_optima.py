"""Noisy problems whose true objective is known, as studies around a function of this file."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from overhaul.execute.open_cluster import OpenCluster
from overhaul.execute.progress import Progress
from overhaul.execute.runner import Runner
from overhaul.execute.simulator import Piece
from overhaul.optimise.asking import Meter
from overhaul.optimise.search import search
from overhaul.problem.briefing import brief_of
from overhaul.problem.goal import Goal
from overhaul.problem.problem import reading
from overhaul.problem.strategy import first_design
from overhaul.stages.sampling import MemoryCache, Sampler


@dataclass(frozen=True)
class Known:
    variables: dict
    truth: Callable
    best: float
    simulation: dict
    outputs: dict = field(default_factory=dict)
    subject_to: tuple = ()
    is_feasible: Callable = lambda point: True

    def regret(self, point):
        """In percent of the true optimum."""
        return 100 * (self.truth(point) - self.best) / abs(self.best)


def study_of(name, seed=1, **sections):
    known = KNOWN[name]
    return {
        "name": name,
        "variables": known.variables,
        "simulator": {"function": f"known_optima:{name}"},
        "outputs": known.outputs,
        "simulation": known.simulation | {"seed": seed},
        "objective": {"minimise": "y", "subject_to": list(known.subject_to)},
        "cluster": "serial",
    } | sections


def searched(study):
    """The search alone, with nothing stored: its finding, and the replications it used."""
    with reading(study, (), None) as problem:
        runner = Runner(problem.simulator, OpenCluster(problem.study.cluster, Progress(False)))
        design = first_design(problem)
        goal = Goal(problem, runner.trial(Piece(design[0], 0, 0, range(1))).counters)
        brief = brief_of(goal, design)
        sampler = Sampler(goal, MemoryCache(), runner)
        return sampler.serve(search(brief, Meter(brief.effort.budget))), sampler.new


def renewal(point, replications, rng):
    life = rng.gamma(2, 100, replications)
    return {"cost": 100 + 900 * (life < point["T"]), "length": life.clip(max=point["T"])}


def renewal_rate(point):
    x = point["T"] / 100
    survives = (1 + x) * math.exp(-x)
    return (1000 - 900 * survives) / (100 * (2 - (2 + x) * math.exp(-x)))


# Weibull scale and shape, then cost and downtime after a failure and when planned.
PARTS = np.array(
    [
        (100, 2, 1000, 2, 100, 1),
        (200, 3, 2000, 6, 300, 2),
        (400, 2.5, 3000, 8, 200, 3),
        (800, 1.8, 5000, 20, 900, 8),
    ]
).T


def _cycles(failed, up):
    _, _, cost, down, planned_cost, planned_down = PARTS
    length = up + planned_down + failed * (down - planned_down)
    return planned_cost + failed * (cost - planned_cost), up, length


def four_parts(point, replications, rng):
    ages = np.array([point[f"T{i}"] for i in range(4)])
    lives = PARTS[0] * rng.weibull(PARTS[1], (replications, 4))
    columns = zip("cul", _cycles(lives < ages, np.minimum(lives, ages)), strict=True)
    return {f"{name}{i}": values[:, i] for name, values in columns for i in range(4)}


def four_parts_exactly(point):
    scale, shape = PARTS[:2]
    hazard = (np.array([point[f"T{i}"] for i in range(4)]) / scale) ** shape
    mean_up = scale * special.gamma(1 + 1 / shape) * special.gammainc(1 / shape, hazard)
    cost, up, length = _cycles(-np.expm1(-hazard), mean_up)
    return (cost / length).sum(), (up / length).prod()


def _noisy(truth, spread):
    """Noise of which half is common to all points, and half changes smoothly with them."""

    def simulate(point, replications, rng):
        phase = sum(float(x) for x in point.values() if not isinstance(x, str))
        common, one, other = rng.normal(0, spread / math.sqrt(2), (3, replications))
        return {
            "y": truth(point) + common + one * math.sin(9 * phase) + other * math.cos(9 * phase)
        }

    return simulate


def _two_dips(p):
    return 10 - 2 * math.exp(-((p["x"] - 2) ** 2) / 4) - 3 * math.exp(-((p["x"] - 8) ** 2))


def _below_zero(p):
    a, b = p["a"] + 3, p["b"] - 1.5
    return -20 + a * a + 2 * b * b + a * b + 0.1 * a**4


def _mixed(p):
    extra, best_x = {"steel": (1.0, 2), "brass": (0, 6), "nylon": (0.5, 4)}[p["kind"]]
    return 10 + extra + 0.3 * (p["n"] - 4) ** 2 + 0.2 * (p["x"] - best_x - 0.3 * (p["n"] - 4)) ** 2


def _whole(p):
    i, j, k = p["i"] - 13, p["j"] - 4, p["k"] - 7
    return 10 + math.sqrt(1 + 0.1 * i * i) - 1 + 0.1 * (j + k / 2) ** 2 + 0.05 * k * k


def _ordered(p):
    return 5 + (p["tau"] - 7) ** 2 / 10 + (p["T"] - 5) ** 2 / 10


def _saw(p):
    return 2 * (math.ceil(10 / p["T"]) - 1) + 1.5 * p["T"] ** 1.5 + 5


def _inspections(p):
    """Faults grow more likely with time and cost by the square of the gap that they hide in."""
    times = [0, *(i for i, digit in enumerate(p["schedule"], 1) if digit == "1"), 15]
    gaps = sum(0.02 * (b - a) ** 2 * b / p["m"] ** 0.5 for a, b in itertools.pairwise(times))
    return 10 + 0.5 * (len(times) - 2) + gaps + 0.3 * p["m"] + (p["x"] - p["m"]) ** 2 / 10


inspections = _noisy(_inspections, 1)
two_dips, below_zero, mixed = _noisy(_two_dips, 1), _noisy(_below_zero, 3), _noisy(_mixed, 1)
whole, ordered, saw = _noisy(_whole, 0.3), _noisy(_ordered, 0.5), _noisy(_saw, 1)


def _between(low, high, **more):
    return {"low": low, "high": high, **more}


KNOWN = {
    "renewal": Known(
        {"T": _between(10, 300)},
        renewal_rate,
        3.643271,
        {"budget": 200_000},
        {"y": "cost / length"},
    ),
    "four_parts": Known(
        {f"T{i}": _between(10 * 2**i, 150 * 2**i) for i in range(4)},
        lambda point: four_parts_exactly(point)[0],
        19.706377,
        {"budget": 2_000_000},
        {
            "y": " + ".join(f"c{i} / l{i}" for i in range(4)),
            "availability": " * ".join(f"(u{i} / l{i})" for i in range(4)),
        },
        ("availability >= 0.905",),
        lambda point: four_parts_exactly(point)[1] >= 0.905,
    ),
    "two_dips": Known({"x": _between(0, 10)}, _two_dips, _two_dips({"x": 8}), {"budget": 50_000}),
    "below_zero": Known(
        {"a": _between(-10, 5), "b": _between(-5, 5)}, _below_zero, -20, {"replications": 500}
    ),
    "mixed": Known(
        {
            "kind": {"choices": ["steel", "brass", "nylon"]},
            "n": _between(1, 10, integer=True),
            "x": _between(0, 10),
        },
        _mixed,
        10,
        {"replications": 500},
    ),
    "whole": Known(
        {name: _between(1, 20, integer=True) for name in "ijk"}, _whole, 10, {"replications": 1000}
    ),
    "ordered": Known(
        {"tau": _between(1, 10), "T": _between(1, 10)},
        _ordered,
        5.2,
        {"replications": 500},
        subject_to=("tau <= T",),
        is_feasible=lambda point: point["tau"] <= point["T"],
    ),
    "inspections": Known(
        {"schedule": {"bits": 14}, "m": _between(1, 9, integer=True), "x": _between(0, 10)},
        _inspections,
        16.844278,  # by enumeration: 00100100101010, m = x = 5
        {"replications": 1000},
    ),
    "saw": Known({"T": _between(0.5, 10)}, _saw, _saw({"T": 2.5}), {"replications": 500}),
}
