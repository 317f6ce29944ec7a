"""A small study to vary, and ways to read it."""

import pytest
import yaml

import overhaul

PUMP = """\
parameters: {failure_cost: 1000, planned_cost: 100}
variables:
  T: {low: 10, high: 300}
system:
  components:
    pump:
      life: {gamma: {shape: 2, scale: 100}}
      tasks:
        corrective: {cost: failure_cost}
        preventive: {cost: planned_cost}
policy:
  rules:
    planned: {when: {age: T}, do: preventive}
simulation: {horizon: 1000, replications: 200}
objective: {minimise: cost_rate}
cluster: serial
"""


def pump(**sections):
    return yaml.safe_load(PUMP) | sections


def write(folder, files):
    """The first file's path."""
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return folder / next(iter(files))


def composed(study, *overrides):
    return overhaul.check(study, overrides).study


def refusal(study, *overrides, at=None):
    with pytest.raises(overhaul.StudyError) as caught:
        overhaul.check(study, overrides, at=at)
    return str(caught.value)
