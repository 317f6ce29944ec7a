"""Through a real sshd."""

import resource
import shutil
import socket

import psutil
import pytest

import overhaul
from dataset.small_store import files
from execute.servers import PIPELINE, exporting, running_sshd
from execute.small_studies import SERIAL, calls, engine_study, function_study
from execute.test_signals import is_gone, wait_for
from overhaul import OverhaulError
from overhaul.execute.open_cluster import OpenCluster
from overhaul.execute.progress import Progress
from overhaul.problem.problem import reading


@pytest.fixture(scope="module")
def ssh(tmp_path_factory):
    with running_sshd(tmp_path_factory.mktemp("sshd")) as section:
        yield section


def test_the_engine_gives_the_bytes_of_a_serial_run_though_one_host_is_down(
    ssh, tmp_path, monkeypatch
):
    family, listening, close = [], set(), OpenCluster.__exit__

    def look_around(*arguments):
        node = psutil.Process(int((tmp_path / "pid").read_text()))
        family.extend([node, *node.children(recursive=True)])
        sockets = [
            found for each in (*family, psutil.Process()) for found in each.net_connections()
        ]
        listening.update(found.laddr.ip for found in sockets if found.status == psutil.CONN_LISTEN)
        close(*arguments)

    serial = overhaul.run(engine_study(), SERIAL, out=tmp_path / "serial")
    monkeypatch.setattr(OpenCluster, "__exit__", look_around)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        hosts = [f"127.0.0.1:{deaf.getsockname()[1]}", *ssh["hosts"]]
        cluster = ssh | {"hosts": hosts, "setup": [*ssh["setup"], f"echo $$ >{tmp_path}/pid"]}
        remote = overhaul.run(engine_study() | {"cluster": cluster}, out=tmp_path / "ssh")
    assert files(remote.dataset_path) == files(serial.dataset_path)
    assert listening == {"127.0.0.1"}
    wait_for(lambda: all(map(is_gone, family)), seconds=30)


def test_a_worker_with_another_engine_is_refused_before_it_computes(ssh, tmp_path):
    shutil.copytree(PIPELINE, tmp_path / "other")
    with (tmp_path / "other" / "overhaul" / "engine" / "__init__.py").open("a") as source:
        source.write("SEMANTICS = 99\n")
    cluster = ssh | {"setup": exporting(PYTHONPATH=tmp_path / "other")}
    study = function_study(tmp_path / "study", cluster=cluster)
    with pytest.raises(OverhaulError, match=r"was refused: it has Overhaul \S+ \(engine 99, "):
        overhaul.run(study, out=tmp_path)
    assert calls(study) == []


def test_a_host_that_refuses_the_login_is_named(ssh, tmp_path):
    without_key = ssh | {"ssh_options": [ssh["ssh_options"][0], "-oPubkeyAuthentication=no"]}
    with pytest.raises(OverhaulError, match=r"no worker starts on 127.0.0.1:\d+: .*denied"):
        overhaul.run(function_study(tmp_path, cluster=without_key), out=tmp_path)


def test_the_driver_may_open_a_file_for_every_worker_while_it_has_a_fleet(ssh):
    before = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (1024, before[1]))
    try:
        with (
            reading(engine_study() | {"cluster": ssh}, [], None) as problem,
            OpenCluster(problem.study.cluster, Progress(False)) as cluster,
        ):
            cluster.workers_for(problem.simulator)
            assert resource.getrlimit(resource.RLIMIT_NOFILE)[0] >= min(before[1], 10_000)
        assert resource.getrlimit(resource.RLIMIT_NOFILE)[0] == 1024
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, before)
