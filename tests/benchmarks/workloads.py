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
MOST_SLOWDOWN, MOST_SECONDS_TO_CHECK, MOST_GROWTH_MB = 3, 10, 10


def with_everything():
    """W3: imperfect repair, opportunities, inspections, spares and crews. w3.py has it in SimPy."""
    tasks = {
        "patch": {"time": {"lognormal": {"mu": 2, "sigma": 0.5}}, "effect": {"kijima_2": 0.6}},
        "corrective": {"time": {"exponential": {"mean": 24}}},
        "preventive": {"time": 6},
    }
    components = {
        name: {"count": 3, "life": {"weibull": {"scale": scale, "shape": 2.5}}, "tasks": tasks}
        for name, scale in _STATIONS.items()
    }
    components["valve"] = {
        "count": 2,
        "hidden": True,
        "life": {"weibull": {"scale": 3000, "shape": 1.5}},
        "tasks": {"corrective": {"time": 4}, "look": {"effect": {"inspect": 0.9}}},
    }
    rules = {
        "planned": {"when": {"age": 800}, "do": "preventive"},
        "patched": {"when": "failure", "if": "repairs < 2", "do": "patch"},
        "inspection": {"when": {"every": 400}, "do": "look"},
    }
    for name in _STATIONS:
        chance = {"when": "failure", "of": name, "to": name, "if": "age >= 500", "do": "preventive"}
        rules[f"while_{name}_is_open"] = chance
    stages = [*(f"atleast(2, {name})" for name in _STATIONS), "atleast(1, valve)"]
    shelf = {"of": [*_STATIONS], "stock": 4, "lead_time": {"uniform": {"low": 100, "high": 300}}}
    return {
        "name": "everything",
        "system": {
            "components": components,
            "structure": " and ".join(stages),
            "spares": {"shelf": shelf},
            "crews": {"fitters": {"count": 2}},
        },
        "policy": {"rules": rules},
        "simulation": {"horizon": 50_000, "replications": 20},
        "outputs": {task: " + ".join(f"{name}.{task}" for name in _STATIONS) for task in tasks}
        | {"found": "valve.found"},
    }


_STATIONS = {"intake": 900, "booster": 1100, "filter": 1300, "outlet": 1500}
W3_MEASURES = ["downtime", "patch", "corrective", "preventive", "found", "spare_wait", "crew_wait"]
LEAST_TIMES_SIMPY = 50

WORKLOADS = [
    Workload("W1", "four-components", "w1.c", 100_000),
    Workload("W2", in_stages(100), "w2.c", 30_000),
]
LEAST_SHARE_OF_C = 0.7

# The arguments of `overhaul`, and the most seconds that it may take.
COMMANDS = {
    "--help": 0.5,
    "evaluate age-replacement --at T=68": 3,
    "run age-replacement": 10,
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
