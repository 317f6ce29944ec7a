import subprocess
import sys

import pytest

from support import answer, command

QUICK = ["simulation.horizon=5000", "cluster=serial"]


def test_help_loads_nothing_heavy():
    script = "import sys, overhaul.cli, overhaul.commands; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    assert "typer" in loaded.split()
    assert not {"numpy", "hydra", "pydantic", "numba"} & set(loaded.split())
    assert "evaluate" in command("--help").stdout


def test_run_and_optimise_print_the_promised_json(tmp_path):
    ran = answer("run", "age-replacement", *QUICK, cwd=tmp_path)
    assert {"mean", "se"} <= ran["optimum"]["measures"]["pump.preventive"].keys()
    assert ran["optimum"]["predicted"]["cost_rate"] == pytest.approx(3.64, rel=0.05)
    assert ran["optimum"]["constraints"] == "met"
    assert ran["replications"]["reused"] == 0 < ran["replications"]["new"]
    folder = tmp_path / "results" / "age-replacement"
    assert {ran["dataset"], ran["report"]} <= {str(path) for path in folder.iterdir()}

    again = answer("optimize", "age-replacement", *QUICK, cwd=tmp_path)
    assert again.keys() == ran.keys()
    assert again["optimum"].keys() == ran["optimum"].keys() - {"measures"}
    assert again["optimum"]["point"]["T"] == pytest.approx(ran["optimum"]["point"]["T"], rel=0.1)


def test_a_violated_constraint_exits_3_and_the_summary_leads_with_the_answer(tmp_path):
    limit = "objective.subject_to=['failures <= 1']"
    done = command("run", "age-replacement", limit, *QUICK, "--out", tmp_path)
    assert done.returncode == 3
    assert done.stdout.splitlines()[:3] == [
        "age-replacement: minimise cost_rate",
        "",
        "  T = 10 hours",
    ]
    assert "failures <= 1: violated" in done.stdout
    assert "cost_rate = " in done.stdout


def test_evaluate_stores_nothing_and_writes_null_for_what_is_not_a_number(tmp_path):
    odd = "+outputs.odd=downtime/downtime"
    shown = answer("evaluate", "age-replacement", "--at", "T=500", odd, *QUICK, cwd=tmp_path)
    assert (shown["point"], shown["replications"]) == ({"T": 500}, 200)
    assert shown["measures"]["odd"]["mean"] is None
    assert not list(tmp_path.iterdir())


def test_list_and_check():
    listed = {study["name"]: study["path"] for study in answer("list")}
    done = command("check", listed["pump-station"])
    assert done.returncode == 0
    assert "pump_age: 200 to 3000, log scale" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "age-replacment"], "did you mean 'age-replacement'?"),
        (["evaluate", "age-replacement"], "a value is needed for T: --at T=..."),
        (["evaluate", "age-replacement", "--at", "T"], "--at: write NAME=VALUE"),
        (["evaluate", "age-replacement", "--at", "T=1", "--at", "T=2"], "gives T two values"),
        (["run", "four-components", "--out", __file__], "test_cli.py"),
    ],
)
def test_bad_input_exits_2_with_one_line(arguments, message, tmp_path):
    done = command(*arguments, "--json", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    [line] = done.stderr.splitlines()
    assert message in line


@pytest.mark.parametrize(
    ("name", "module"),
    [("SIGINT", "typer"), ("SIGTERM", "typer"), ("SIGINT", "overhaul.report.terminal")],
)
def test_an_interrupt_during_an_import_exits_130_without_a_traceback(name, module):
    script = f"""
import signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
def interrupt(event, arguments):
    if event == "import" and arguments[0] == "{module}":
        signal.raise_signal(signal.{name})
sys.addaudithook(interrupt)
from overhaul.cli import main
main()
"""
    done = subprocess.run([sys.executable, "-c", script, "list"], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (130, "")
    assert "Traceback" not in done.stderr
