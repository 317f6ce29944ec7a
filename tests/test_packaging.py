"""The wheel, and the scripts that set up a checkout."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder

from support import ROOT, answer

# Stands in for pip, whose real work takes minutes and a network.
PIP = """
import os, pathlib, sys
with pathlib.Path(os.environ["PIP_CALLS"]).open("a") as log:
    print(sys.argv[-1], file=log)
print("Collecting")
sys.exit(int(os.environ.get("PIP_STATUS", 0)))
"""


def test_the_wheel_runs_shipped_studies_from_any_folder(tmp_path):
    [wheel] = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    site = tmp_path / "site"
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(site)  # all that installing a pure wheel does, scripts apart
    [entry_points] = site.glob("*.dist-info/entry_points.txt")
    assert "overhaul = overhaul.cli:main" in entry_points.read_text()
    package = ROOT / "pipeline"
    sources = [path for path in package.rglob("*.*") if "__pycache__" not in path.parts]
    assert [path for path in sources if not (site / path.relative_to(package)).exists()] == []
    elsewhere = {"cwd": tmp_path, "env": {"PYTHONPATH": str(site)}}
    paths = [Path(study["path"]) for study in answer("list", **elsewhere)]
    assert {path.name for path in paths} == {path.name for path in ROOT.glob("studies/*.yaml")}
    assert all(path.is_relative_to(site) for path in paths)
    result = answer("run", "own-simulator", "cluster=serial", "--at", "T=68", **elsewhere)
    assert "own-simulator" in Path(result["report"]).read_text(encoding="utf-8")
    # Simulating would compile the engine again, for its new place.
    checked = answer("check", "age-replacement", "policy=block", **elsewhere)
    assert "cost_rate" in checked["measures"]


@pytest.fixture
def checkout(tmp_path):
    """The scripts, and a .venv in which pip and overhaul only tell how they were called."""
    root = tmp_path / "a checkout"
    shutil.copytree(ROOT / "scripts", root / "scripts")
    (root / "pipeline").mkdir()
    (root / "pyproject.toml").write_text("# first")
    subprocess.check_call([sys.executable, "-m", "venv", "--without-pip", root / ".venv"])
    [site] = root.glob(".venv/lib/*/site-packages")
    (site / "pip.py").write_text(f"if __name__ == '__main__': exec({PIP!r})")
    (site / "overhaul.py").write_text("import json, sys; print(json.dumps(sys.argv[1:]))")
    return root


def script(root, name, *arguments, **environment):
    """The finished process, and what it asked pip to install."""
    log = root.parent / "pip-calls"
    log.write_text("")
    chosen = {"PYTHON": sys.executable, "PYTHONPATH": "", "PIP_CALLS": str(log)}
    done = subprocess.run(
        [root / "scripts" / name, *arguments],
        cwd=root.parent,
        env=os.environ | chosen | environment,
        capture_output=True,
        text=True,
    )
    return done, log.read_text().split()


def test_the_script_installs_only_when_something_changed(checkout):
    done, installed = script(checkout, "overhaul", "run", "my study.yaml")
    assert (json.loads(done.stdout), installed) == (["run", "my study.yaml"], ["."])
    assert script(checkout, "overhaul")[1] == []
    assert script(checkout, "install", "test")[1] == [".[test]"]
    assert script(checkout, "overhaul")[1] == []
    (checkout / "pyproject.toml").write_text("# second")
    assert script(checkout, "overhaul")[1] == [".[test]"]
    assert script(checkout.rename(checkout.with_name("moved")), "overhaul")[1] == [".[test]"]


def test_a_failed_installation_runs_nothing_and_is_tried_again(checkout):
    script(checkout, "install")
    (checkout / "pyproject.toml").write_text("# second")
    done, _ = script(checkout, "overhaul", PIP_STATUS="1")
    assert (done.returncode, done.stdout) == (1, "")
    assert "the installation failed" in done.stderr
    assert script(checkout, "overhaul")[1] == ["."]


def test_too_old_a_python_is_named(checkout):
    old = checkout / "old python"
    old.write_text('#!/bin/sh\n[ "$1" = --version ] && echo "Python 3.9.2"\n')
    old.chmod(0o755)
    done, installed = script(checkout, "overhaul", PYTHON=str(old))
    assert (done.returncode, installed) == (1, [])
    assert "needs Python 3.11 or newer; found Python 3.9.2" in done.stderr
