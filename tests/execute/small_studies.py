"""Two quick studies: one on the engine, and one around a function that logs its calls."""

import json
import textwrap

QUICK = {"optimiser": {"rounds": 1, "confirm_to": 0.5}, "surrogate": {"forms": ["quadratic"]}}
DESIGN = {"kind": "full_factorial", "levels": 5}
SERIAL = ["cluster=serial"]

_MODULE = """\
import os, sys, time
from pathlib import Path
import numpy as np

HERE = Path(__file__).parent

def simulate(point, replications, rng):
    x, noise = point["x"], rng.normal(size=replications)
    with (HERE / "calls").open("a") as log:
        log.write(f"{{os.getpid()}} {{x}} {{replications}} {{noise[0]}}\\n")
    result = {{"y": 5 + (x - 1.5) ** 2 + 0.1 * noise}}
{extra}
    return result
"""


def engine_study():
    pump = {
        "life": {"weibull": {"scale": 100, "shape": 3}},
        "tasks": {"corrective": {"cost": "price", "time": 2}, "preventive": {"cost": 100}},
    }
    return QUICK | {
        "name": "pump",
        "parameters": {"price": 1000},
        "variables": {"T": {"low": 20, "high": 100}},
        "system": {"components": {"pump": pump}},
        "policy": {"rules": {"planned": {"when": {"age": "T"}, "do": "preventive"}}},
        "design": DESIGN,
        "simulation": {"horizon": 2000, "replications": 60},
        "objective": {"minimise": "cost_rate"},
    }


def function_study(folder, extra="", **sections):
    """`extra` is code that runs before the function returns its `result`."""
    folder.mkdir(exist_ok=True)
    code = textwrap.indent(textwrap.dedent(extra), "    ")
    (folder / "bowl.py").write_text(_MODULE.format(extra=code))
    study = QUICK | {
        "name": "bowl",
        "variables": {"x": {"low": 0, "high": 4}},
        "simulator": {"function": "bowl:simulate"},
        "design": DESIGN,
        "simulation": {"replications": 30},
        "objective": {"minimise": "y"},
    }
    (folder / "bowl.yaml").write_text(json.dumps(study | sections))
    return folder / "bowl.yaml"


def calls(study):
    """The process, point, size and first random number of each call since the last look."""
    log = study.with_name("calls")
    lines = log.read_text().splitlines() if log.exists() else []
    log.unlink(missing_ok=True)
    return [(int(p), float(x), int(n), float(z)) for p, x, n, z in map(str.split, lines)]


def replications_called(study):
    return sum(size for _, _, size, _ in calls(study))
