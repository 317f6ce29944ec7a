"""The compiled engine equals its Python source, and is compiled once for each version of it."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from overhaul import engine
from overhaul.engine.cache import cache_folder
from small_systems import exponential, means, part, rule, study, weibull
from support import command

EVERYTHING = study(
    {
        "a": part(
            {"gamma": {"shape": 2.5, "scale": 3}},
            2,
            corrective={"effect": {"perfect": 0.5}, "time": {"lognormal": {"mu": 0, "sigma": 1}}},
            preventive={"cost": "1 + age"},
        ),
        "b": part(
            weibull(9, 1.7),
            9,
            corrective={"effect": {"kijima_1": 0.4}, "time": {"normal": {"mean": 1, "sd": 1}}},
            preventive={"effect": {"quasi_renewal": {"life": 0.9}}, "time": 0.1},
        )
        | {"hazard_factor": "1 + a.down"},
    },
    {
        "limit": rule({"hazard": 0.2}, "preventive", of="a"),
        "block": rule({"every": 7}, "preventive", "age > 2", of="b"),
        "outage": rule("system_failure", "visit", to="all", interrupt=True),
    },
    horizon=30,
    warm_up=5,
    replications=4,
    structure="atleast(1, a) and atleast(6, b)",
    suspend=True,
    jobs={"visit": {"time": "longest"}},
    standby={"pair": {"of": "a", "ageing": 0.3, "switch": 0.8}},
    shocks={"surge": {"interval": exponential(9), "fails": "b", "probability": 0.2}},
)
SHIPPED = [
    ("pump-station", {"pump_age": 1000, "valve_interval": 3000}),
    ("opportunistic", {"X_A": 280, "X_B": 110, "X_C": 105}),
]
UNCOMPILED = """
import json, sys, overhaul
for source, at in json.load(sys.stdin):
    found = overhaul.evaluate(source, ["cluster=serial", "simulation.replications=4"], at=at)
    print(json.dumps({name: value.mean for name, value in found.measures.items()}))
"""


def test_the_uncompiled_engine_gives_the_same_numbers():
    cases = [(EVERYTHING, {}), *SHIPPED]
    done = subprocess.run(
        [sys.executable, "-c", UNCOMPILED],
        input=json.dumps(cases),
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    for (source, at), line in zip(cases, done.stdout.splitlines(), strict=True):
        compiled = means(source, "simulation.replications=4", **at)
        assert json.loads(line) == pytest.approx(compiled, rel=1e-9)


def test_a_change_to_any_source_changes_the_cache_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    sources = shutil.copytree(Path(engine.__file__).parent, tmp_path / "engine")
    folders = [cache_folder(sources)]
    for source in sources.glob("*.py"):
        source.write_bytes(source.read_bytes() + b"\n")
        folders.append(cache_folder(sources))
    assert len(set(folders)) == len(folders) > 20


def test_a_cache_that_cannot_be_written_is_done_without(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file"))
    assert cache_folder() is None


def test_the_compile_is_announced_once(tmp_path):
    arguments = "evaluate", "four-components", "simulation.replications=20", "cluster=serial"
    first, second = (command(*arguments, env={"NUMBA_CACHE_DIR": str(tmp_path)}) for _ in range(2))
    assert first.stderr.count("Compiling the engine") == 1
    assert "Compiling" not in second.stderr
    assert first.stdout == second.stdout != ""
