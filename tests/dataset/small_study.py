"""Quick studies of a function, which go through the whole of `run` with no surface to fit."""

import json

import overhaul

SOURCE = """
def simulate(point, replications, rng):
    noise = rng.normal(size=replications)
    return {"y": (point["x"] - 2) ** 2 + len(point["mode"]) + noise, "z": noise**2}
"""
STUDY = {
    "name": "small",
    "variables": {
        "x": {"low": 1, "high": 3, "integer": True, "unit": "m"},
        "mode": {"choices": ["a", "=1+1"]},
    },
    "simulator": {"function": "small_model:simulate"},
    "simulation": {"replications": 8},
    "outputs": {"twice": "2 * y", "high": "quantile(z, 0.9)"},
    "objective": {"minimise": "y"},
    "surrogate": "quadratic",
    "optimiser": {"confirm_to": 0.5},
    "cluster": "serial",
}


def write_study(folder):
    (folder / "small_model.py").write_text(SOURCE)
    (folder / "small.yaml").write_text(json.dumps(STUDY))
    return folder / "small.yaml"


def answer_of(result):
    """All that must not depend on where the results are, or on how they got there."""
    answer = {k: x for k, x in result.as_dict().items() if k not in ("replications", "warnings")}
    return json.loads(json.dumps(answer).replace(str(result.dataset_path.parent), ""))


def run(study, out, *overrides):
    return overhaul.run(study, overrides, out=out)
