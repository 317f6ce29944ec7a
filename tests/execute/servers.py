"""A real Slurm and a real sshd on loopback, each in a folder and on ports of its own."""

import os
import shlex
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from support import ROOT

PIPELINE = ROOT / "pipeline"


def programs(*names):
    path = os.pathsep.join([os.environ["PATH"], "/usr/sbin"])
    found = [shutil.which(name, path=path) for name in names]
    if None in found:
        unavailable(f"{names[found.index(None)]} is not installed; .ci/servers installs it")
    return found


def unavailable(reason):
    (pytest.fail if os.environ.get("OVERHAUL_REQUIRE_SERVERS") == "1" else pytest.skip)(reason)


def output_of(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


@contextmanager
def running_slurm():
    programs("slurmctld", "slurmd", "munged", "sbatch")
    if not socket.gethostbyname(socket.gethostname()).startswith("127."):
        unavailable("Slurm listens on the address of this machine's name, which is not loopback")
    script = ROOT / "cluster" / "local-slurm"
    with tempfile.TemporaryDirectory(dir="/tmp") as folder, pytest.MonkeyPatch.context() as patch:
        Path(folder).chmod(0o755)  # munged insists
        try:
            started = subprocess.run([script, "start", folder], capture_output=True, text=True)
            assert started.returncode == 0, started.stderr
            patch.setenv(*shlex.split(started.stdout)[1].split("="))
            yield
        finally:
            subprocess.run([script, "stop", folder], check=True)


@contextmanager
def running_sshd(folder):
    """The `cluster` section that reaches it."""
    sshd, keygen, _ = programs("sshd", "ssh-keygen", "ssh")
    if os.geteuid() == 0 and not Path("/run/sshd").is_dir():
        unavailable("sshd needs the folder /run/sshd; .ci/servers makes it")
    for key in ("host", "user"):
        output_of(keygen, "-q", "-t", "ed25519", "-N", "", "-f", folder / key)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    (folder / "known").write_text(f"[127.0.0.1]:{port} {(folder / 'host.pub').read_text()}")
    (folder / "config").write_text(
        f"ListenAddress 127.0.0.1:{port}\nHostKey {folder}/host\nPidFile none\nStrictModes no\n"
        f"AuthorizedKeysFile {folder}/user.pub\nPasswordAuthentication no\nUsePAM no\n"
    )
    with subprocess.Popen([sshd, "-D", "-f", folder / "config", "-E", folder / "log"]) as server:
        try:
            while "listening" not in (text_of(folder / "log")):
                assert server.poll() is None, text_of(folder / "log")
                time.sleep(0.05)
            options = f"-F none -oIdentitiesOnly=yes -oUserKnownHostsFile={folder}/known"
            yield {
                "kind": "ssh",
                "hosts": [f"127.0.0.1:{port}"],
                "cores": 1,
                "ssh_options": [options, f"-i {folder}/user"],
                "setup": [exporting(PYTHONPATH=PIPELINE)],
                "max_wait": "3min",
            }
        finally:
            server.terminate()


def exporting(**more):
    """A session gets none of this environment, and must find the same code and compiled engine."""
    passed = ("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR")
    values = {name: os.environ[name] for name in passed if name in os.environ} | more
    return shlex.join(["export", *(f"{name}={value}" for name, value in values.items())])


def text_of(file):
    return file.read_text() if file.exists() else ""
