"""Through a real Slurm."""

import os
import shlex
import signal
import subprocess
import sys
import time
from functools import partial

import pytest

import overhaul
from dataset.small_store import files
from execute.servers import output_of, running_slurm
from execute.small_studies import SERIAL, calls, engine_study, function_study
from overhaul import OverhaulError, StudyError

ONE_JOB = ["cluster=slurm", "cluster.jobs=1", "cluster.max_wait=3min"]
# It reads a file beside it, has its process killed once, and then its job cancelled.
ILL_FATED = """
result["y"] += float((HERE / "tables" / "offset.txt").read_text())
if job := os.environ.get("SLURM_JOB_ID"):
    notes = Path(os.environ["NOTES"])
    (notes / f"job {job}").write_text(str(HERE))
    if x == 1 and not (notes / "killed").exists():
        (notes / "killed").touch()
        os.kill(os.getpid(), 9)
    if x == 3 and not (notes / "cancelled").exists():
        (notes / "cancelled").touch()
        os.system(f"scancel {job}")
        time.sleep(600)
"""
SLOW_AT_FIRST = """
(HERE / f"job {os.environ['SLURM_JOB_ID']}").touch()
if not (HERE / "slept").exists():
    (HERE / "slept").touch()
    time.sleep(3)
"""


@pytest.fixture(scope="module", autouse=True)
def slurm():
    with running_slurm():
        yield


def live_jobs():
    return output_of("squeue", "--noheader", "--states=PENDING,RUNNING", "--format=%i").split()


def test_the_engine_gives_the_bytes_of_a_serial_run(tmp_path):
    options = [
        *("cluster.queue=main", "cluster.account=lab", "cluster.walltime=12:00:00"),
        *("cluster.memory=1GB", f"cluster.logs='{tmp_path}/my logs'"),
    ]
    queued = overhaul.run(engine_study(), [*ONE_JOB, *options], out=tmp_path / "slurm")
    serial = overhaul.run(engine_study(), SERIAL, out=tmp_path / "serial")
    assert files(queued.dataset_path) == files(serial.dataset_path)
    assert queued.warnings == serial.warnings
    assert live_jobs() == []
    asked = output_of("squeue", "--noheader", "--states=all", "--format=%P %l %m").splitlines()
    assert "main 12:00:00 1G" in asked
    [log] = (tmp_path / "my logs").iterdir()
    assert "PRIVATE KEY" not in log.read_text()


def test_a_killed_worker_and_a_cancelled_job_change_nothing(tmp_path, monkeypatch):
    """The jobs cannot see the study's folder either."""
    study = function_study(tmp_path / "study", ILL_FATED)
    study.with_name("tables").mkdir()
    (study.with_name("tables") / "offset.txt").write_text("10")
    serial = overhaul.run(study, SERIAL, out=tmp_path / "serial")
    monkeypatch.setenv("NOTES", str(tmp_path))
    hiding = f"cluster.setup='rm -rf {study.parent}'"
    queued = overhaul.run(study, [*ONE_JOB, hiding, "cluster.files=tables"], out=tmp_path / "out")
    assert files(queued.dataset_path) == files(serial.dataset_path)
    assert (tmp_path / "killed").exists()
    folders = [job.read_text() for job in tmp_path.glob("job *")]
    assert len(folders) == 2
    assert str(study.parent) not in folders


def test_a_worker_finishes_its_task_before_its_wall_time_and_is_replaced(tmp_path):
    study = function_study(tmp_path, SLOW_AT_FIRST)
    result = overhaul.evaluate(study, [*ONE_JOB, "cluster.walltime=4s"], at={"x": 1})
    draws = [draw for *_, draw in calls(study)]
    assert len(draws) == len(set(draws)) == result.replications == 30
    first, *later = sorted(int(job.name.split()[1]) for job in tmp_path.glob("job *"))
    assert later
    state = output_of("squeue", "--noheader", "--states=all", f"--jobs={first}", "--format=%T")
    assert state.strip() == "COMPLETED"


def test_waiting_in_the_queue_is_shown_and_has_a_limit(tmp_path, capsys):
    held = ["cluster=slurm", "cluster.jobs=2", "cluster.directives=--hold", "cluster.max_wait=3s"]
    with pytest.raises(OverhaulError, match=r"max_wait, 3.0 s: 2 jobs queued \(JobHeldUser\)"):
        overhaul.run(function_study(tmp_path), held, out=tmp_path, progress=True)
    assert "Waiting for workers" in capsys.readouterr().err
    assert live_jobs() == []


@pytest.mark.parametrize(
    ("override", "error", "message"),
    [
        ("cluster.queue=none", StudyError, "sbatch refused the job: .*[Ii]nvalid partition"),
        ("cluster.python=/no/python", OverhaulError, "no worker starts in the jobs: .*/no/python"),
    ],
    ids=["queue", "python"],
)
def test_jobs_that_cannot_work_end_the_run_with_the_cause(tmp_path, override, error, message):
    with pytest.raises(error, match=message):
        overhaul.run(function_study(tmp_path), [*ONE_JOB, override], out=tmp_path)
    assert live_jobs() == []


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_cancels_the_jobs_and_prints_the_command_that_resumes(tmp_path, number):
    study = function_study(tmp_path / "my study")
    held = ["cluster=slurm", "cluster.directives=--hold", "cluster.setup='export MY_TOKEN=s3cr3t'"]
    command = [sys.executable, "-m", "overhaul", "run", str(study), *held]
    hearing = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background job is deaf
    with subprocess.Popen(
        command, cwd=tmp_path, stderr=subprocess.PIPE, text=True, preexec_fn=hearing
    ) as run:
        while len(live_jobs()) < 4 and run.poll() is None:
            time.sleep(0.2)
        os.kill(run.pid, number)
        said = run.communicate(timeout=60)[1]
    assert run.returncode == 130, said
    assert live_jobs() == []
    assert shlex.split(said.splitlines()[-1]) == [word.replace("s3cr3t", "***") for word in command]
