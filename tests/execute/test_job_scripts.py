"""What is sent to each kind of queue, and what is made of its answers. No queue is running."""

import json
import os
import shlex
import subprocess
import sys
from types import SimpleNamespace

import pytest
import yaml

import overhaul
from execute.small_studies import engine_study, function_study
from overhaul import StudyError
from overhaul.commands.resuming import after_interruption
from overhaul.execute.clusters import kubernetes
from overhaul.execute.clusters.queues import Queue, retire_after
from overhaul.execute.clusters.script import Invitation
from overhaul.execute.parcels import parcel_of, unpacked
from overhaul.execute.simulator import Piece
from overhaul.problem.problem import reading
from overhaul.report.terminal import summary
from overhaul.study.cluster import Cluster
from support import ROOT

SIZED = ["queue=long", "account=p-12", "cores=8", "memory=16GB", "walltime=1-06:30:00"]
HEADS = {
    "slurm": "#SBATCH|-p long|-A p-12|--cpus-per-task=8|--mem=16384M|-t 30:30:00",
    "pbs": "#PBS|-q long|-A p-12|-l select=1:ncpus=8:mem=16GB|-l walltime=30:30:00",
    "sge": "#$|-q long|-P p-12|-pe smp 8|-l mem_free=2048M|-l h_rt=30:30:00",
    "lsf": '#BSUB|-q long|-P "p-12"|-n 8|-R "span[hosts=1]"|-W 30:30',
}
# The submit, list and cancel commands; the answer to a submission; a listing, in which 41 waits,
# 42 runs, and 43 has ended.
ANSWERS = {
    "pbs": (
        "qsub qstat qdel",
        "41.head",
        "Job id  Name User Time Use S Queue\n------- ---- ---- -------- - -----\n"
        "41.head overhaul me 0 Q long\n42.head overhaul me 00:00:09 R long\n"
        "43.head overhaul me 00:00:09 C long",
    ),
    "sge": (
        "qsub qstat qdel",
        "41",
        "job-ID prior name user state submit/start at queue slots\n-----\n"
        "  41 0.0 overhaul me qw 01/02/2026 10:00:00 1\n"
        "  42 0.5 overhaul me r 01/02/2026 10:00:00 long@n1 1",
    ),
    "lsf": (
        "bsub bjobs bkill",
        "Job <41> is submitted to queue <long>.",
        "JOBID USER STAT QUEUE FROM_HOST EXEC_HOST JOB_NAME SUBMIT_TIME\n"
        "41 me PEND long head - overhaul Jan 2 10:00\n42 me RUN long head n1 overhaul Jan 2 10:00",
    ),
}
INVITATION = Invitation("tls://127.0.0.1:1", "certificate\n", "the\nkey")


def checked(kind, *settings, **section):
    study = engine_study() | ({"cluster": section} if section else {})
    return overhaul.check(study, [f"cluster={kind}", *(f"cluster.{each}" for each in settings)])


def program(file, text):
    file.write_text(f"#!/bin/sh\n{text}\n")
    file.chmod(0o755)


@pytest.mark.parametrize("kind", HEADS)
def test_check_prints_the_job_script(kind):
    result = checked(kind, *SIZED, "directives=['-x y']", "setup=[module load python]")
    mark, *options = HEADS[kind].split("|")
    expected = {f"{mark} {option}" for option in [*options, "-x y"]} | {"module load python"}
    assert expected <= set(summary(result).splitlines())
    assert result.as_dict()["job_script"].startswith("#!/usr/bin/env bash\n")


def test_a_site_s_own_way_to_ask_for_cores_takes_the_place_of_the_usual():
    pbs = checked("pbs", "cores=4", directives=["-l nodes=1:ppn=4"]).job_script
    assert (pbs.count("nodes=1:ppn=4"), pbs.count("select")) == (1, 0)
    assert checked("sge", "cores=4", directives=["-pe omp 4"]).job_script.count("-pe") == 1


def test_paths_stay_text_and_the_key_stays_off_the_command_line(tmp_path):
    odd = tmp_path / "a b'$(touch x)`touch y`;\"%j"
    odd.mkdir()
    program(odd / "python", 'echo "$@"; cat')
    queue = Queue(Cluster.checked({"kind": "slurm", "python": str(odd / "python")}))
    script = queue.script("job-1", INVITATION, odd / "logs" / "1.log")
    subprocess.run(["bash"], input=script, text=True, cwd=tmp_path, check=True)
    arguments, orders = (odd / "logs" / "1.log").read_text().split("\n", 1)
    assert "key" not in arguments
    assert json.loads(orders)["key"] == "the\nkey"
    assert list(tmp_path.iterdir()) == [odd]


@pytest.mark.parametrize(
    "line",
    [
        "export AWS_SECRET_ACCESS_KEY=s3cr3t",
        "PGPASSWORD='a s3cr3t' psql",
        "export INDEX=https://me:s3cr3t@example.org/x",
        "login --api-key s3cr3t",
    ],
)
def test_check_shows_no_secret_of_the_setup(line):
    assert "s3cr3t" not in json.dumps(checked("slurm", setup=[line]).as_dict())


def test_the_command_that_resumes_keeps_all_but_secrets(monkeypatch):
    kept = ["cluster.tls_key=a.pem", "cluster.ssh_options=-oStrictHostKeyChecking=yes"]
    monkeypatch.setattr(sys, "argv", ["prog", "run", "a b.yaml", *kept])
    message, command = after_interruption().splitlines()
    assert shlex.split(command) == sys.argv and "credentials" not in message
    sys.argv += ["+cluster.setup=TOKEN=s3cr3t", "--out=s3://id:1/s3cr3t@bucket/x"]
    message, command = after_interruption().splitlines()
    assert shlex.split(command)[-2:] == ["+cluster.setup=TOKEN=***", "--out=s3://bucket/x"]
    assert "put the credentials back" in message


@pytest.mark.parametrize("kind", ANSWERS)
def test_jobs_are_submitted_listed_and_cancelled(kind, tmp_path, monkeypatch):
    names, accepted, listing = ANSWERS[kind]
    submit, listed, cancel = (tmp_path / name for name in names.split())
    program(submit, f"cat >{tmp_path}/script; echo '{accepted}'")
    program(listed, f"echo '{listing}'")
    program(cancel, f'echo "$@" >{tmp_path}/cancelled')
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    queue = Queue(Cluster.checked({"kind": kind}))
    assert queue.launch("", "job-1", INVITATION, tmp_path / "log") == "41"
    assert (tmp_path / "script").read_text() == queue.script("job-1", INVITATION, tmp_path / "log")
    assert queue.states() == {"41": "queued", "42": "starting"}
    queue.cancel(["41", "42"])
    assert (tmp_path / "cancelled").read_text() == "41 42\n"
    program(listed, "exit 1")
    assert queue.states() is None


def test_kubernetes_is_handed_the_resource_that_check_prints(monkeypatch, tmp_path):
    settings = ["image=example.org/overhaul:1", "namespace=lab", "workers=7", "cores=2"]
    spec = yaml.safe_load(checked("kubernetes", *settings).job_script)
    assert (spec["kind"], spec["metadata"]["namespace"]) == ("DaskCluster", "lab")
    [worker] = spec["spec"]["worker"]["spec"]["containers"]
    assert (spec["spec"]["worker"]["replicas"], worker["image"]) == (4, "example.org/overhaul:1")
    assert " ".join(worker["args"]).startswith("dask worker --nthreads 1 --nworkers 2")
    assert worker["resources"]["requests"] == {"cpu": "2", "memory": "4096Mi"}
    assert spec["spec"]["scheduler"]["service"]["type"] == "ClusterIP"

    def refuse(name, custom_cluster_spec, **_):
        assert json.dumps(custom_cluster_spec).replace(name, "overhaul-RUN") == json.dumps(spec)
        raise PermissionError("forbidden")

    make = kubernetes._operator().make_cluster_spec
    operator = SimpleNamespace(make_cluster_spec=make, KubeCluster=refuse)
    monkeypatch.setattr(kubernetes, "_operator", lambda: operator)
    overrides = ["cluster=kubernetes", *(f"cluster.{each}" for each in settings)]
    with pytest.raises(overhaul.OverhaulError, match="start the cluster: PermissionError: forb"):
        overhaul.run(function_study(tmp_path), overrides, out=tmp_path)


def test_the_operators_files_are_well_formed():
    folder = ROOT / "cluster"
    subprocess.run(["bash", "-n", folder / "driver.sbatch"], check=True)
    *_, job = yaml.safe_load_all((folder / "driver-job.yaml").read_text())
    [driver] = job["spec"]["template"]["spec"]["containers"]
    overrides = [word for word in driver["args"] if word.startswith("cluster")]
    assert driver["image"] in overhaul.check(engine_study(), overrides).job_script


@pytest.mark.parametrize(
    ("kind", "section", "message"),
    [
        ("slurm", {"walltime": 43200}, "walltime: must be a time such as 12:00:00"),
        ("slurm", {"walltime": "12:30"}, "walltime: must be a time"),
        ("slurm", {"memory": 4}, "memory: must be a size such as 4GB"),
        ("slurm", {"queue": "a\n#SBATCH --hold"}, "queue: must be one word"),
        ("lsf", {"account": 'a" -q "b'}, "account: must be one word"),
        ("slurm", {"directives": ["--qos=a\nrm b"]}, "directives: must be options"),
        ("slurm", {"jobs": 2, "workers": 8}, "either workers or jobs"),
        ("slurm", {"partition": "a"}, "'partition' is unknown"),
        ("slurm", {"files": ["a.csv"]}, "cluster.files: needs a simulator.function"),
        ("ssh", {"cores": 1}, "cluster.hosts: is missing"),
        ("ssh", {"hosts": "-oProxyCommand=x"}, "hosts: must be names"),
        ("ssh", {"hosts": "me:s3cr3t@head"}, "hosts: must be names"),
        ("scheduler", {"address": "tls://me:s3cr3t@head:1"}, "address: must be such as"),
        ("scheduler", {"address": "head:1", "tls_key": "-----BEGIN s3cr3t"}, "must be a path"),
        ("scheduler", {"address": "head:1", "tls_ca": "a"}, "both tls_ca and tls_cert"),
        ("scheduler", {"address": "head:1", "tls_ca": "s3cr3t", "tls_cert": "b"}, "names no file"),
    ],
)
def test_bad_settings(kind, section, message):
    with pytest.raises(StudyError, match=message) as caught:
        checked(kind, **section)
    assert "s3cr3t" not in str(caught.value)


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("12:00:00", 43200), ("2-00:00:01", 172801), ("90min", 5400), ("1.5 Hours", 5400), ("9s", 9)],
)
def test_wall_times(text, seconds):
    assert Cluster.checked({"kind": "slurm", "walltime": text}).walltime == seconds
    assert seconds / 2 <= retire_after(seconds) <= 0.9 * seconds


def test_a_study_for_a_cluster_runs_on_a_laptop_with_a_warning():
    result = checked("serial", queue="long", walltime="2h")
    assert result.job_script is None
    assert (
        "cluster.queue, cluster.walltime are not used, since the cluster is serial"
        in result.warnings
    )


def test_what_is_not_installed_is_named(tmp_path, monkeypatch):
    study = function_study(tmp_path)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert "needs the command sbatch" in checked("slurm").warnings[-1]
    with pytest.raises(StudyError, match="cluster: slurm needs the command sbatch"):
        overhaul.run(study, ["cluster=slurm"], out=tmp_path)
    monkeypatch.setitem(sys.modules, "dask_jobqueue.slurm", None)
    with pytest.raises(StudyError, match=r"needs dask-jobqueue.*\[cluster\]"):
        overhaul.run(study, ["cluster=slurm"], out=tmp_path)


@pytest.mark.parametrize("k", [1, {"uniform": {"low": 1, "high": 2}}], ids=["known", "uncertain"])
def test_a_worker_that_sees_other_files_of_the_same_names_uses_those_it_was_sent(tmp_path, k):
    extra = "from parts import z; result['z'] = 0 * noise + z.Z"
    study = function_study(tmp_path / "a", extra, parameters={"k": k})
    study.with_name("parts").mkdir()
    helper = study.with_name("parts") / "z.py"
    helper.write_text("Z = 1")
    with reading(study, [], None) as problem:
        parcel = parcel_of(problem.simulator, [])
        for pattern, message in (("*.csv", "matches no file"), ("../a", "must lie within")):
            with pytest.raises(StudyError, match=message):
                parcel_of(problem.simulator, [pattern])
    helper.write_text("Z = 2")
    sums = unpacked(parcel, tmp_path).simulate(Piece({"x": 1}, 1, 0, range(1)))
    assert sums.values[0, 1] == 1
