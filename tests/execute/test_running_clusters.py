"""A Dask cluster that is already running: by its address with TLS, or by the caller's client."""

import asyncio
import logging

import pytest
from distributed import Client, LocalCluster, Security

import overhaul
from dataset.small_store import files
from execute.small_studies import SERIAL, engine_study, function_study
from overhaul import OverhaulError, StudyError
from overhaul.execute import stamps, worker_side
from overhaul.execute.clusters.running import Borrowed

LOOPBACK = "127.0.0.1:0"


def certificates(security, folder):
    (folder / "cert.pem").write_text(security.tls_client_cert)
    (folder / "key.pem").write_text(security.tls_client_key)
    names = {"ca": "cert", "cert": "cert", "key": "key"}
    return [f"cluster.tls_{key}={folder}/{name}.pem" for key, name in names.items()]


@pytest.fixture(scope="module")
def running():
    with (
        LocalCluster(
            n_workers=1,
            threads_per_worker=2,
            processes=False,
            host="127.0.0.1",
            protocol="tls://",
            security=Security.temporary(),
            dashboard_address=LOOPBACK,
            worker_dashboard_address=LOOPBACK,
            scheduler_kwargs={"dashboard": False},
            silence_logs=logging.CRITICAL,
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def at_address(client):
    return ["cluster=scheduler", f"cluster.address={client.scheduler.address}"]


def test_by_address_and_by_client_the_bytes_are_those_of_a_serial_run(
    running, tmp_path, monkeypatch
):
    class Elsewhere(dict):
        """Makes these threads fetch the simulator, as other processes must."""

        def get(self, token):
            return None

    monkeypatch.setattr(worker_side, "in_this_process", Elsewhere())
    secured = [*at_address(running), *certificates(running.security, tmp_path)]
    serial = overhaul.run(engine_study(), SERIAL, out=tmp_path / "serial")
    addressed = overhaul.run(engine_study(), secured, out=tmp_path / "address")
    borrowed = overhaul.run(engine_study(), ["cluster=slurm"], out=tmp_path / "own", client=running)
    assert files(addressed.dataset_path) == files(serial.dataset_path)
    assert files(borrowed.dataset_path) == files(serial.dataset_path)
    assert "cluster=slurm is not used, since a client is given" in borrowed.warnings
    assert running.submit(abs, -1).result() == 1
    assert set(running.get_metadata(worker_side.SHELF).values()) == {b""}
    written = b"".join(f.read_bytes() for f in (tmp_path / "address").rglob("*") if f.is_file())
    assert b"key.pem" not in written
    assert running.security.tls_client_key.splitlines()[1].encode() not in written


def test_a_stranger_is_not_let_in(running, tmp_path):
    others = certificates(Security.temporary(), tmp_path)
    with pytest.raises(OverhaulError, match="cannot connect to the scheduler at tls://127"):
        overhaul.run(
            function_study(tmp_path),
            [*at_address(running), *others, "cluster.max_wait=1s"],
            out=tmp_path,
        )
    with pytest.raises(StudyError, match=r"needs cluster\.tls_ca"):
        overhaul.run(function_study(tmp_path), at_address(running), out=tmp_path)


def test_another_numpy_on_a_worker_is_a_warning(running, tmp_path, monkeypatch):
    ours, answer = stamps.versions(), worker_side.answer

    def with_old_numpy(*call):
        return answer(*call)[0], (ours[0], "numpy 1.0", *ours[2:])

    with_old_numpy.__module__, with_old_numpy.__qualname__ = worker_side.__name__, "answer"
    monkeypatch.setattr(worker_side, "answer", with_old_numpy)
    result = overhaul.evaluate(function_study(tmp_path), at={"x": 1}, client=running)
    assert result.warnings == [f"a worker has numpy 1.0 (here {ours[1]}); last digits may differ"]


def test_a_run_is_seen_and_holds_its_lock_while_its_first_call_waits(
    running, tmp_path, monkeypatch
):
    study, out = function_study(tmp_path), tmp_path / "out"

    def while_waiting(*_):
        assert overhaul.status(out).state == overhaul.status(study, out=out).state == "running"
        with pytest.raises(StudyError, match="another run is writing"):
            overhaul.run(study, out=out, client=running)
        raise KeyboardInterrupt

    monkeypatch.setattr(Borrowed, "tend", while_waiting)
    with pytest.raises(KeyboardInterrupt):
        overhaul.run(study, out=out, client=running)
    assert overhaul.status(study, out=out).state == "not started"


def test_withdrawing_a_task_while_it_is_fetched_leaves_the_client_usable(
    running, tmp_path, monkeypatch
):
    """Dask's fetches share one request. Its semaphore holds that back until the run has ended."""

    def interrupt_a_fetch(_):
        if client._gather_future:
            raise KeyboardInterrupt
        return 1

    monkeypatch.setattr(Borrowed, "tend", interrupt_a_fetch)
    with Client(running.cluster, set_as_default=False) as client:
        client._gather_semaphore = gate = asyncio.Semaphore(0)
        with pytest.raises(KeyboardInterrupt):
            overhaul.evaluate(function_study(tmp_path), at={"x": 1}, client=client)
        client.loop.add_callback(gate.release)
        assert client.submit(abs, -1).result(timeout=30) == 1


def test_only_a_client_is_taken_for_one(tmp_path):
    with pytest.raises(StudyError, match=r"client: must be a dask\.distributed\.Client, got str"):
        overhaul.evaluate(function_study(tmp_path), at={"x": 1}, client="tcp://head:8786")
