"""`new`, and completion in a shell."""

import json

import jsonschema
import pytest

import overhaul
from overhaul.study.yamlfile import read_yaml
from support import command


def test_the_new_study_runs_and_meets_its_schema(tmp_path):
    started = overhaul.new(tmp_path / "plant" / "pumps")
    assert started.path == tmp_path / "plant" / "pumps.yaml"
    schema = started.path.read_text("utf-8").splitlines()[0].partition("$schema=")[2]
    jsonschema.validate(
        read_yaml(started.path), json.loads(started.path.with_name(schema).read_text())
    )
    result = overhaul.run(started.path, ["cluster=serial"], out=tmp_path / "out")
    assert (result.name, result.warnings, result.optimum.constraints) == ("pumps", [], "met")


@pytest.mark.parametrize("name", ["null", "2024", "a: b #c", "${x}", "Kühler 'alt'", "v1.2"])
def test_any_file_name_becomes_the_name(name, tmp_path):
    assert overhaul.check(overhaul.new(tmp_path / name).path).name == name


@pytest.mark.parametrize(
    ("shipped", "read"),
    [
        ("own-simulator", "replacement_cycles.py"),
        ("opportunistic-experiment", "opportunistic-grid.csv"),
    ],
)
def test_a_copy_brings_the_files_that_it_reads(shipped, read, tmp_path):
    started = overhaul.new(tmp_path, template=shipped)
    assert {file.name for file in tmp_path.iterdir()} == {
        *(f"{shipped}.yaml", read, "overhaul.schema.json")
    }
    assert overhaul.check(started.path, ["cluster=serial"]).name == shipped


@pytest.mark.parametrize("mine", ["own-simulator.yaml", "replacement_cycles.py"])
def test_nothing_is_overwritten(mine, tmp_path):
    (tmp_path / mine).write_text("mine")
    with pytest.raises(overhaul.StudyError, match=f"^[^:]*{mine}: exists already"):
        overhaul.new(tmp_path, template="own-simulator")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [(mine, "mine")]


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("overhaul ev", ["evaluate"]),
        ("overhaul run pump", ["pump.yaml", "pump-station"]),
        ("overhaul run pump.yaml policy = bl", ["block"]),
        ("overhaul run pump.yaml policy=age,bl", ["policy=age,block"]),
        ("overhaul run pump.yaml cluster=ser", ["cluster=serial"]),
    ],
)
def test_tab_completes(typed, offered, tmp_path):
    (tmp_path / "pump.yaml").touch()
    bash = {"COMP_WORDS": typed, "COMP_CWORD": str(typed.count(" "))}
    done = command(cwd=tmp_path, env=bash | {"_OVERHAUL_COMPLETE": "complete_bash"})
    assert done.stdout.split() == offered
