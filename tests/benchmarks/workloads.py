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


def hundred_components():
    tasks = {
        "corrective": {"time": {"lognormal": {"mu": 2, "sigma": 0.5}}},
        "preventive": {"time": 2},
    }
    components = {
        f"c{i}": {"life": {"weibull": {"scale": 1000 + 10 * i, "shape": 2}}, "tasks": tasks}
        for i in range(100)
    }
    names = list(components)
    stages = (f"atleast(3, {', '.join(names[first : first + 5])})" for first in range(0, 100, 5))
    return {
        "name": "hundred-components",
        "system": {"components": components, "structure": " and ".join(stages)},
        "policy": {"rules": {"planned": {"when": {"age": 600}, "do": "preventive"}}},
        "simulation": {"horizon": 10_000},
    }


WORKLOADS = [
    Workload("W1", "four-components", "w1.c", 100_000),
    Workload("W2", hundred_components(), "w2.c", 30_000),
]
LEAST_SHARE_OF_C = 0.6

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
