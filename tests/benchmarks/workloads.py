"""What is measured. A new workload or command needs only an entry here."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Workload:
    """A study, and a C program for the same model.

    The program takes a number of histories, and prints `histories_per_cpu_s`, `availability` and
    `se` as JSON.
    """

    name: str
    study: str | dict
    baseline: str
    histories: int


_TASKS = {
    "corrective": {"time": {"lognormal": {"mu": 2, "sigma": 0.5}}},
    "preventive": {"time": 2},
}
_PLANNED = {"planned": {"when": {"age": 600}, "do": "preventive"}}


def in_series(size):
    """Written out one by one, and run to failure."""
    lives = ({"weibull": {"scale": 1000 + 10 * (i % 100), "shape": 2}} for i in range(size))
    components = {f"c{i}": {"life": life, "tasks": _TASKS} for i, life in enumerate(lives)}
    return {
        "name": "large-system",
        "system": {"components": components},
        "simulation": {"horizon": 10_000, "replications": 20},
    }


def in_stages(size):
    """Each works on 3 out of 5, under age replacement. With 100 components it is W2."""
    study = in_series(size)
    names = list(study["system"]["components"])
    stages = (f"atleast(3, {', '.join(names[first : first + 5])})" for first in range(0, size, 5))
    study["system"]["structure"] = " and ".join(stages)
    return study | {"policy": {"rules": _PLANNED}}


def with_rules(size):
    """The stages, with imperfect repair, a guard on the whole system, spares and crews."""
    study = in_stages(size)
    for component in study["system"]["components"].values():
        component["tasks"] = _TASKS | {"patch": {"time": 3, "effect": {"kijima_2": 0.7}}}
    study["system"]["crews"] = {"fitters": {"count": size // 25}}
    study["system"]["spares"] = {"shelf": {"of": "all", "stock": size // 4, "lead_time": 100}}
    hurried = f"repairs < 2 and system.failed < {size // 20}"
    rules = _PLANNED | {
        "patched": {"when": "failure", "if": hurried, "do": "patch"},
        "round": {"when": {"every": 1000}, "if": "repairs > 0", "do": "preventive"},
    }
    return study | {"policy": {"rules": rules}}


def by_count(size):
    """Copies of one component, nine in ten of which must work."""
    study = in_series(1) | {"policy": {"rules": _PLANNED}}
    study["system"]["components"]["c0"]["count"] = size
    study["system"]["structure"] = f"atleast({size * 9 // 10}, c0)"
    return study


LARGE_SYSTEMS = {
    "in series": in_series,
    "redundant stages": in_stages,
    "with rules, spares and crews": with_rules,
    "copies, by `count`": by_count,
}
MOST_SLOWDOWN = 3

WORKLOADS = [
    Workload("W1", "four-components", "w1.c", 100_000),
    Workload("W2", in_stages(100), "w2.c", 30_000),
]
LEAST_SHARE_OF_C = 0.7

# The arguments of `overhaul`, and the most seconds that it may take.
COMMANDS = {
    "--help": 0.5,
    "evaluate age-replacement --at T=68": None,
    "run age-replacement": 60,
    "run own-simulator": 60,
    "run pump-station": 60,
}

# The least cost known for a study, and how many seeds to search it with.
SEARCHES = {
    "k-of-n-schedule": (4553.2, 10),
    "hard-soft-schedule": (3359, 10),
    "k-of-n-inspection": (1493.0, 1),
    "k-of-n-preventive": (1664.7, 1),
    "hard-soft": (3641, 1),
    "hard-soft-preventive": (15310, 1),
}
