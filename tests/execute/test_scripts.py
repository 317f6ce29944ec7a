"""A function that lives in the calling script or notebook."""

import os
import subprocess
import sys
from types import ModuleType

import pytest

import overhaul
from execute.small_studies import SERIAL

STUDY = {
    "name": "notebook",
    "simulator": {"function": "__main__:simulate"},
    "simulation": {"replications": 20},
}
# No main guard, and inside a running event loop as in a notebook.
SCRIPT = f"""
import asyncio, os, pathlib, time
import overhaul

print("started")
SCALE = 3

def simulate(point, replications, rng):
    here = pathlib.Path(__file__).parent
    is_first = not list(here.glob("*.pid"))
    (here / f"{{os.getpid()}}.pid").touch()
    while not is_first and len(list(here.glob("*.pid"))) < 2:
        time.sleep(0.01)  # until another process is in here too
    return {{"y": [SCALE] * replications}}

async def cell():
    return overhaul.run({STUDY}, ["+cluster.workers=2"])

print(asyncio.run(cell()).optimum.measures["y"].mean, os.path.basename(__file__))
"""
CELL = """
import functools
import numpy as np
from scipy import stats

SCALE, UNUSED = 2, 0
TABLE = {"k": np.ones(3), "names": {"a", "b"}, "law": stats.gamma(2)}

class Model:
    offset = 0
    def value(self):
        return self.offset + SCALE * TABLE["k"][0]

@functools.cache
def helper(depth=1):
    return helper(depth - 1) if depth else 0

def simulate(point, replications, rng):
    return {"y": [Model().value() + helper.__wrapped__() for _ in range(replications)]}
"""


@pytest.fixture
def notebook(monkeypatch):
    main = ModuleType("__main__")
    monkeypatch.setitem(sys.modules, "__main__", main)
    exec(CELL, vars(main))
    return lambda cell: exec(cell, vars(main))


def test_a_script_without_a_guard_runs_once_and_on_two_processes_at_a_time(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    done = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True, timeout=120
    )
    assert (done.stdout, done.stderr) == ("started\n3.0 script.py\n", "")
    assert len(list(tmp_path.glob("*.pid"))) == 2


@pytest.mark.parametrize(
    ("cell", "y"),
    [
        ("SCALE = 5", 5),
        ("TABLE['k'][0] = 3", 6),
        ("Model.offset = 1", 3),
        ("Model.value = lambda self: 7", 7),
        ("helper = functools.cache(lambda: 2)", 4),
        ("UNUSED = 1", 2),
        ("np.random.random()", 2),
        (CELL, 2),
    ],
    ids=lambda value: str(value).strip()[:12],
)
def test_a_notebook_is_never_served_stale_results(notebook, tmp_path, cell, y):
    overhaul.run(STUDY, SERIAL, out=tmp_path)
    notebook(cell)
    result = overhaul.run(STUDY, SERIAL, out=tmp_path)
    assert result.optimum.measures["y"].mean == y
    assert result.replications.new == (0 if y == 2 else 20)


def test_a_function_that_cannot_be_sent_away_stays_in_this_process(notebook):
    notebook(
        "import os, threading\nLOCK = threading.Lock()\n"
        "def simulate(point, replications, rng):\n"
        "    with LOCK: return {'pid': [os.getpid()] * replications}"
    )
    assert overhaul.evaluate(STUDY).measures["pid"].mean == os.getpid()
    with pytest.raises(overhaul.StudyError, match="cannot be sent to another process"):
        overhaul.evaluate(STUDY, ["cluster=processes"])
