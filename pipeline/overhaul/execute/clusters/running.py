"""A Dask cluster that somebody else has started, and that is left running."""

import ssl
from contextlib import suppress
from pathlib import Path

from distributed import Client, Security

from overhaul.errors import OverhaulError, StudyError
from overhaul.execute import surroundings, worker_side
from overhaul.execute.progress import Progress
from overhaul.execute.workers import Workers
from overhaul.study.cluster import Cluster

_SECONDS_TO_CONNECT = 10


class _Guest(Workers):
    def start(self) -> None:
        super().start()
        self._stack.callback(self._take_simulators_back)

    def _take_simulators_back(self) -> None:
        for token in self._tokens.values():
            with suppress(OverhaulError, OSError):
                self._check_connection()
                self._client.set_metadata([worker_side.SHELF, token], b"")


class Borrowed(_Guest):
    def __init__(self, settings: Cluster, progress: Progress, client: Client) -> None:
        super().__init__(settings, progress)
        self._client = client

    def _connected(self) -> Client:
        return self._client


class AtAddress(_Guest):
    def _connected(self) -> Client:
        address, security = str(self.settings.address), security_of(self.settings)
        if "://" not in address:
            address = f"{'tls' if security.require_encryption else 'tcp'}://{address}"
        self._stack.enter_context(surroundings.dask_silenced())
        timeout = min(self.settings.max_wait or _SECONDS_TO_CONNECT, _SECONDS_TO_CONNECT)
        try:
            client = Client(address, security=security, timeout=timeout, set_as_default=False)
        except (OSError, RuntimeError) as error:
            hint = "is it running" + ", and do its certificates match" * ("tls:" in address)
            reason = str(error.__cause__ or error).rpartition(">: ")[2] or "no answer"
            cause = f"cannot connect to the scheduler at {address} ({reason}); {hint}?"
            raise OverhaulError(cause) from None
        self._closing(client)
        return client


def check_client(client: object) -> None:
    if not isinstance(client, Client):
        raise StudyError(
            f"must be a dask.distributed.Client, got {type(client).__name__}", "client"
        )
    if client.asynchronous or client.status != "running":
        raise StudyError("must be connected, and not asynchronous", "client")


def security_of(settings: Cluster) -> Security:
    """Dask's own configuration holds where the study names no certificate."""
    files = {}
    for key, theirs in (("ca", "ca_file"), ("cert", "client_cert"), ("key", "client_key")):
        if given := getattr(settings, f"tls_{key}"):
            try:
                (path := Path(given).expanduser()).open("rb").close()
            except (OSError, RuntimeError):
                # It is not repeated, since it may be the key itself.
                raise StudyError("names no file that can be read", f"cluster.tls_{key}") from None
            files[f"tls_{theirs}"] = str(path)
    security = Security(**files)
    try:
        context = security.get_connection_args("client")["ssl_context"]
    except (ssl.SSLError, OSError) as error:
        reason = getattr(error, "reason", None) or "not PEM"
        cause = f"tls_ca, tls_cert and tls_key must be PEM files that belong together ({reason})"
        raise StudyError(cause, "cluster") from None
    if context is None and str(settings.address).startswith("tls://"):
        raise StudyError("needs cluster.tls_ca, tls_cert and tls_key", "cluster.address")
    return security
