"""Real runs, stopped in the middle of a call that would never end."""

import ipaddress
import json
import os
import shlex
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil
import pytest
import xarray

import overhaul
from dataset.small_store import files
from execute.small_studies import SERIAL, function_study

STALLING = """
if x == 3 and (HERE / "stall").exists():
    (HERE / "stalled").touch()
    time.sleep(600)
"""
HOLDING_THE_GIL = """
if x == 3 and (HERE / "stall").exists():
    import ctypes
    time.sleep(2)  # lets earlier results out
    (HERE / "stalled").touch()
    ctypes.PyDLL(None).sleep(600)
"""
# Loaded by every process of the run. It notes, and prevents, any use of another address.
WATCH = """
import pathlib, sys

def watch(event, arguments):
    if event in ("socket.connect", "socket.bind", "socket.sendto"):
        if isinstance(address := arguments[1], tuple):
            with pathlib.Path(__file__).with_name("addresses").open("a") as log:
                print(address[0], file=log)
            if address[0] not in ("127.0.0.1", "::1"):
                raise PermissionError(address)

sys.addaudithook(watch)
"""


def wait_for(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)


def is_gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def stored_cells(out):
    roots = [json.loads(path.read_text()) for path in out.glob("[!.]*.zarr/zarr.json")]
    return sum(root["consolidated_metadata"]["metadata"]["cell_sum"]["shape"][0] for root in roots)


def assert_on_loopback(family, folder):
    sockets = [found for process in family for found in process.net_connections()]
    assert any(found.status == psutil.CONN_LISTEN for found in sockets)
    used = {end.ip for found in sockets for end in (found.laddr, found.raddr) if end}
    used.update((folder / "addresses").read_text().split())
    assert all(ipaddress.ip_address(address).is_loopback for address in used), used


@contextmanager
def stalled_run(study, kind):
    folder = study.parent
    (folder / "stall").touch()
    (folder / "sitecustomize.py").write_text(WATCH)
    path = os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")]))
    arguments = ["run", study, f"cluster={kind}", "+cluster.workers=1", "--out", folder / "out"]
    with psutil.Popen(
        [sys.executable, "-m", "overhaul", *arguments],
        env=os.environ | {"PYTHONPATH": path},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as run:
        try:
            wait_for(lambda: (folder / "stalled").exists() and stored_cells(folder / "out") >= 30)
            family = [run, *run.children(recursive=True)]
            assert_on_loopback(family, folder)
            yield run
            wait_for(lambda: all(map(is_gone, family)), seconds=30)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(run.pid, signal.SIGKILL)
    (folder / "stall").unlink()


def test_after_kill_9_no_worker_is_left_and_a_new_run_ends_as_if_uninterrupted(tmp_path):
    study = function_study(tmp_path, HOLDING_THE_GIL if sys.platform == "linux" else STALLING)
    with stalled_run(study, "local") as run:
        assert run.children()
        time.sleep(0.2)
        run.kill()
    resumed = overhaul.run(study, SERIAL, out=tmp_path / "out")
    whole = overhaul.run(study, SERIAL, out=tmp_path / "whole")
    assert resumed.replications.reused >= 30
    assert resumed.optimum == whole.optimum
    assert files(resumed.dataset_path) == files(whole.dataset_path)


@pytest.mark.parametrize("kind", ["threads", "processes"])
def test_ctrl_c_does_not_wait_for_a_long_call(tmp_path, kind):
    with stalled_run(function_study(tmp_path, STALLING), kind) as run:
        os.killpg(run.pid, signal.SIGINT)
        printed, said = run.communicate(timeout=30)
    assert (run.returncode, printed) == (130, "")
    message, resuming = [line for line in said.splitlines() if " replications" not in line]
    assert message.startswith("Interrupted")
    assert shlex.split(resuming) == list(map(str, run.args))
    [path] = (tmp_path / "out").glob("*.zarr")
    assert xarray.open_zarr(path).sizes["cell"] >= 30
