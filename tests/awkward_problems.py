"""Problems with known optima that are not smooth bowls, for judging the search over many seeds.

Each is a user's function in two halves, its random draws and its response to them, so that a
benchmark can draw once for all points.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy import optimize

import known_optima
from known_optima import PARTS


@dataclass(frozen=True)
class Awkward:
    kind: str
    variables: dict
    budget: int
    draw: Callable
    """From a generator and a count, an array with a row for each replication."""
    respond: Callable
    truth: Callable
    best: float
    outputs: dict = field(default_factory=dict)
    constraint: str = ""
    margin: Callable = lambda point: 0.0

    def regret(self, point):
        """In percent of the true optimum."""
        return 100 * (self.truth(point) - self.best) / abs(self.best)


def simulate(point, replications, rng):
    problem = PROBLEMS[list(PROBLEMS)[int(point.pop("problem"))]]
    return problem.respond(point, problem.draw(rng, replications))


def study_of(name, seed):
    problem = PROBLEMS[name]
    return {
        "name": name,
        "parameters": {"problem": list(PROBLEMS).index(name)},
        "variables": problem.variables,
        "simulator": {"function": "awkward_problems:simulate"},
        "outputs": problem.outputs,
        "simulation": {"budget": problem.budget, "seed": seed},
        "objective": {
            "minimise": "y",
            "subject_to": [problem.constraint] * bool(problem.constraint),
        },
        "cluster": "serial",
    }


def noisy(kind, variables, budget, truth, best, *, common, own, reach):
    """Noise with the SD `common` at all points alike, and `own` that decorrelates over `reach`.

    The latter is a wave with a random phase and a Cauchy frequency in each variable, so its
    correlation falls exponentially with the distance, in shares of the ranges.
    """

    def draw(rng, count):
        waves = rng.standard_cauchy((count, len(variables))) / reach
        return np.column_stack([rng.normal(size=count), rng.uniform(0, 2 * np.pi, count), waves])

    def respond(point, draws):
        place = [_share(spec, point[name]) for name, spec in variables.items()]
        wave = math.sqrt(2) * np.cos(draws[:, 1] + draws[:, 2:] @ place) if own else 0
        return {"y": truth(point) + common * draws[:, 0] + own * wave}

    return Awkward(kind, variables, budget, draw, respond, truth, best)


def _share(spec, value):
    if "choices" in spec:
        return spec["choices"].index(value)
    return (value - spec["low"]) / (spec["high"] - spec["low"])


def between(low, high, **more):
    return {"low": low, "high": high, **more}


def least(truth, **start):
    """The minimum of the basin that holds the start."""
    found = optimize.minimize(
        lambda x: truth(dict(zip(start, x, strict=True))),
        list(start.values()),
        method="Nelder-Mead",
        options={"xatol": 1e-8, "fatol": 1e-12},
    )
    return float(found.fun)


def _renewal(point, lives):
    return {"cost": 100 + 900.0 * (lives < point["T"]), "length": lives.clip(max=point["T"])}


def _four_parts(point, lives):
    measures = {}
    for i, (_, _, cost, down, planned_cost, planned_down) in enumerate(PARTS.T):
        life, age = lives[:, i], point[f"T{i}"]
        failed, up = life < age, np.minimum(life, age)
        measures[f"c{i}"] = planned_cost + failed * (cost - planned_cost)
        measures[f"u{i}"] = up
        measures[f"l{i}"] = up + planned_down + failed * (down - planned_down)
    return measures


def _wells(p):
    """The deepest of four wells is not the widest."""
    wells = [(2.5, 7, 2, 2.2), (7.6, 2.3, 3, 1.1), (7.5, 8, 2.4, 1.4), (2, 2, 1.5, 1.5)]
    return 10 - sum(
        depth * math.exp(-((p["a"] - a) ** 2 + (p["b"] - b) ** 2) / width**2)
        for a, b, depth, width in wells
    )


def _valley(p):
    """A curved valley, all of it below zero near the optimum."""
    a, b = (p["a"] + 12) / 5, (p["b"] + 3) / 2
    return -50 + (1 - a) ** 2 + 5 * (b - a * a) ** 2


_HORIZON = 97.0


def _blocks(point):
    """Planned renewals before the horizon, and the failures expected under minimal repair."""
    whole = math.ceil(_HORIZON / point["T"]) - 1
    rest = _HORIZON - whole * point["T"]
    return whole, whole * (point["T"] / 30) ** 2.5 + (rest / 30) ** 2.5


def _saw_truth(point):
    planned, failures = _blocks(point)
    return 10 * planned + 25 * failures


def _saw(point, arrivals):
    planned, failures = _blocks(point)
    return {"y": 10 * planned + 25.0 * (arrivals < failures).sum(axis=1)}


def _flat(p):
    return 20 + 3 * ((p["a"] - 6.3) / 4) ** 4 + 2 * (math.log(p["b"] / 35) / 2) ** 4


def _mixed(p):
    extra, best_x = {"steel": (0.6, 2), "brass": (0, 6.4), "nylon": (0.25, 4), "oak": (1, 8)}[
        p["kind"]
    ]
    n, x = p["n"], p["x"]
    return 10 + extra + 0.25 * (n + 49 / n - 14) + 0.2 * (x - best_x - 0.3 * (n - 7)) ** 2


def _ten(p):
    logs = np.log([p[f"x{i}"] / (2 + 1.3 * i) for i in range(10)])
    return float(np.cosh(logs) @ np.linspace(0.5, 1.5, 10) + 0.3 * np.sum(np.diff(logs) ** 2))


def _wide(p):
    return p["x"] / 5 + 5 / (p["x"] + 0.01)


_P1, _P2 = known_optima.KNOWN["renewal"], known_optima.KNOWN["four_parts"]
PROBLEMS = {
    "P1": Awkward(
        "one age",
        _P1.variables,
        200_000,
        lambda rng, count: rng.gamma(2, 100, count),
        _renewal,
        _P1.truth,
        _P1.best,
        _P1.outputs,
    ),
    "P2": Awkward(
        "four ages under a limit",
        _P2.variables,
        2_000_000,
        lambda rng, count: np.array([a * rng.weibull(b, count) for a, b in PARTS[:2].T]).T,
        _four_parts,
        _P2.truth,
        _P2.best,
        _P2.outputs,
        "availability >= 0.905",
        lambda point: known_optima.four_parts_exactly(point)[1] - 0.905,
    ),
    "wells": noisy(
        "several minima",
        {"a": between(0, 10), "b": between(0, 10)},
        100_000,
        _wells,
        least(_wells, a=7.6, b=2.3),
        common=1,
        own=1,
        reach=0.3,
    ),
    "valley": noisy(
        "negative values and ranges",
        {"a": between(-22, -2), "b": between(-7, 3)},
        50_000,
        _valley,
        -50,
        common=5,
        own=2,
        reach=1,
    ),
    "saw": Awkward(
        "saw-tooth of a finite horizon",
        {"T": between(5, 60)},
        100_000,
        lambda rng, count: rng.exponential(size=(count, 24)).cumsum(axis=1),
        _saw,
        _saw_truth,
        min(_saw_truth({"T": _HORIZON / k + 1e-9}) for k in range(2, 20)),
    ),
    "flat": noisy(
        "flat optimum, independent noise",
        {"a": between(0, 10), "b": between(1, 200)},
        20_000,
        _flat,
        20,
        common=0,
        own=3,
        reach=1e-6,
    ),
    "mixed": noisy(
        "mixed variables",
        {
            "kind": {"choices": ["steel", "brass", "nylon", "oak"]},
            "n": between(1, 20, integer=True),
            "x": between(0, 10),
        },
        100_000,
        _mixed,
        10,
        common=1,
        own=1,
        reach=0.5,
    ),
    "ten": noisy(
        "ten variables",
        {f"x{i}": between(1, 30) for i in range(10)},
        200_000,
        _ten,
        10,
        common=2,
        own=1,
        reach=2,
    ),
    "wide": noisy(
        "narrow optimum in a wide range",
        {"x": between(0, 1000)},
        20_000,
        _wide,
        1.998,
        common=0.5,
        own=0.2,
        reach=0.01,
    ),
}
