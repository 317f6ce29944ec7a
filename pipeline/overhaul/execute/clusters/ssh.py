"""Workers on other machines, started with the system's `ssh` and so with the user's own keys."""

import os
import shlex
import socket
import subprocess
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from overhaul.errors import OverhaulError, StudyError
from overhaul.execute.clusters.extras import require_program
from overhaul.execute.clusters.script import Invitation, script_of
from overhaul.study.cluster import Cluster

# These come after the user's, since ssh takes the first value that it is given.
_OPTIONS = ("-T", "-oBatchMode=yes", "-oConnectTimeout=20", "-oServerAliveInterval=30")


class Hosts:
    noun = "host"

    def __init__(self, settings: Cluster) -> None:
        self._settings = settings
        self.places: Sequence[str] = [f"on {host}" for host in settings.hosts]
        self._sessions: dict[str, subprocess.Popen[bytes]] = {}
        try:
            words = [word for text in settings.ssh_options for word in shlex.split(text)]
        except ValueError as error:
            raise StudyError(str(error).lower(), "cluster.ssh_options") from None
        self._options = [*map(os.path.expanduser, words), *_OPTIONS]

    def check(self) -> None:
        require_program("ssh", "ssh")

    def driver_host(self) -> str:
        """This machine's address on the way to the first host that is not this machine."""
        addresses = (self._address_towards(host) for host in self._settings.hosts)
        return next((found for found in addresses if not found.startswith("127.")), "127.0.0.1")

    def log_folder(self) -> Path:
        return Path(tempfile.gettempdir())

    def script(self, name: str, invitation: Invitation, log: Path) -> str:
        # In braces the shell reads all of it first, so the setup cannot swallow the rest.
        return f"{{\n{script_of(self._settings, invitation, name, self._settings.cores)}}}\n"

    def launch(self, place: str, name: str, invitation: Invitation, log: Path) -> str:
        try:
            with log.open("ab") as output:
                self._sessions[name] = session = subprocess.Popen(
                    [*self._command_for(place.removeprefix("on ")), "bash -s"],
                    stdin=subprocess.PIPE,
                    stdout=output,
                    stderr=output,
                    start_new_session=True,  # out of the reach of Ctrl-C
                )
        except OSError as error:
            raise OverhaulError(f"cannot start ssh: {error}") from None
        assert session.stdin is not None
        with suppress(BrokenPipeError), session.stdin:
            session.stdin.write(self.script(name, invitation, log).encode())
        return name

    def states(self) -> dict[str, str]:
        self._sessions = {name: s for name, s in self._sessions.items() if s.poll() is None}
        return dict.fromkeys(self._sessions, "starting")

    def cancel(self, ids: Sequence[str]) -> None:
        """The workers end by themselves, when they lose the driver."""
        for session in filter(None, (self._sessions.pop(name, None) for name in ids)):
            session.kill()
            session.wait()

    def _command_for(self, host: str, *more: str) -> list[str]:
        name, _, port = host.partition(":")
        return ["ssh", *(["-p", port] if port else []), *self._options, *more, "--", name]

    def _address_towards(self, host: str) -> str:
        """`ssh -G` resolves an alias without connecting, and nothing is sent on the socket."""
        command = self._command_for(host, "-G")
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)
        if done.returncode:
            raise StudyError(done.stderr.strip().partition("\n")[0][:200], "cluster.ssh_options")
        config = dict(line.partition(" ")[::2] for line in done.stdout.splitlines())
        with suppress(OSError, UnicodeError), socket.socket(type=socket.SOCK_DGRAM) as probe:
            probe.connect((config["hostname"], int(config["port"])))
            return str(probe.getsockname()[0])
        return "127.0.0.1"  # ssh will say what is wrong with the name
