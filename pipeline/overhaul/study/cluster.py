"""Where the simulations run. None of it changes a result, or is stored with one."""

import os
import re
from collections.abc import Callable
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from overhaul.errors import StudyError
from overhaul.locations import without_credentials
from overhaul.study.section import Section, Text, Texts, Whole

LOCAL = ("local", "threads", "processes", "serial")
QUEUES = ("slurm", "pbs", "sge", "lsf")

_EVERYWHERE = {"kind", "retries", "on_error"}
_REMOTE = {"max_wait", "files"}
_LAUNCHED = {*_REMOTE, "cores", "setup", "python", "interface", "driver_host", "logs"}
_SIZED = {"workers", "jobs", "cores", "memory"}
_KEYS: dict[str, set[str]] = {
    **{kind: {"workers"} for kind in LOCAL},
    **{k: {*_LAUNCHED, *_SIZED, "walltime", "queue", "account", "directives"} for k in QUEUES},
    "serial": set(),
    "ssh": {*_LAUNCHED, "hosts", "ssh_options"},
    "kubernetes": {*_REMOTE, *_SIZED, "image", "namespace"},
    "scheduler": {*_REMOTE, "address", "tls_ca", "tls_cert", "tls_key"},
    "client": _REMOTE,
}
_NEEDED = {
    "ssh": ("hosts", "[node1,node2]"),
    "kubernetes": ("image", "registry.example.org/overhaul:1"),
    "scheduler": ("address", "tls://head:8786"),
}
_SECONDS = {"s": 1, "sec": 1, "second": 1, "m": 60, "min": 60, "minute": 60}
_SECONDS |= {"h": 3600, "hr": 3600, "hour": 3600, "d": 86400, "day": 86400}
_NUMBER = r"(\d{1,9}(?:\.\d{1,9})?) ?"
_USUAL_JOBS, _USUAL_MIB_PER_CORE = 4, 2048
_SECRET = re.compile(
    r"((?:passw|secret|token|key(?![a-z]))\w{0,80}=|--[\w-]{0,80}(?:password|secret|token|key) +)"
    r"""("[^"]*"|'[^']*'|[^\s,;'"\]]+)""",
    re.I,
)
_SECRET_VARIABLE = re.compile(r"passw|secret|token$|(api|access)_?key", re.I)
_SHORTEST_SECRET = 8  # a shorter value could as well be an ordinary word of the text


def concealed(shell: str) -> str:
    """Without URLs' credentials, or the values of names such as API_TOKEN, wherever set."""
    for name, value in os.environ.items():
        if _SECRET_VARIABLE.search(name) and len(value) >= _SHORTEST_SECRET and value[0] != "/":
            shell = shell.replace(value, "***")
    return _SECRET.sub(r"\1***", without_credentials(shell))


def _seconds(given: Any) -> float:
    text, seconds = str(given).strip().lower(), 0.0
    if clock := re.fullmatch(r"(?:(\d{1,4})-)?(\d{1,6}):([0-5]\d):([0-5]\d)", text):
        parts = zip(clock.groups("0"), (86400, 3600, 60, 1), strict=True)
        seconds = sum(int(part) * unit for part, unit in parts)
    elif (amount := re.fullmatch(_NUMBER + r"([a-z]+?)s?", text)) and amount[2] in _SECONDS:
        seconds = float(amount[1]) * _SECONDS[amount[2]]
    if not seconds:
        # To Slurm 12:30 is minutes and seconds, and to LSF hours and minutes.
        raise StudyError(f"must be a time such as 12:00:00, 90min or 2h; got {text[:40]!r}")
    return seconds


def _mebibytes(given: Any) -> int:
    amount = re.fullmatch(_NUMBER + r"([mgt])i?b?", str(given).strip().lower())
    if not amount or not float(amount[1]):
        raise StudyError(f"must be a size such as 4GB or 500MB; got {str(given)[:40]!r}")
    return max(round(float(amount[1]) * 1024 ** "mgt".index(amount[2])), 1)


def _matching(pattern: str, wanted: str) -> AfterValidator:
    """What was given is not repeated, since it may be a secret in the wrong place."""

    def check(given: Any) -> Any:
        texts = given if isinstance(given, tuple) else [given]
        if not all(re.fullmatch(pattern, text) for text in texts):
            raise StudyError(f"must be {wanted}")
        return given

    return AfterValidator(check)


def _split(separator: str) -> Callable[[Any], Any]:
    return lambda given: re.split(separator, given.strip()) if isinstance(given, str) else given


_ONE_LINE = r"[^\x00-\x1f\x7f]+"
_Duration = Annotated[float, BeforeValidator(_seconds)]
_Name = Annotated[Text, _matching(r"\w[\w.,@:/+=-]*", "one word of letters, digits and .,@:/+=-")]
_Path = Annotated[Text, _matching(f"(?!.*-----BEGIN){_ONE_LINE}", "a path, on one line")]
_Hosts = Annotated[
    Texts,
    _matching(r"(\w[\w.@-]*@)?\w[\w.-]*(:\d{1,5})?", "names such as node1 or me@node1:2222"),
    BeforeValidator(_split(r"[\s,]+")),
]
_Address = Annotated[
    Text,
    _matching(r"((tcp|tls)://)?([\w.-]+|\[[\da-fA-F:]+\]):\d{1,5}", "such as tls://head:8786"),
]


class Cluster(Section):
    kind: Literal[
        "local", "threads", "processes", "serial",
        "slurm", "pbs", "sge", "lsf", "ssh", "kubernetes", "scheduler",
    ]  # fmt: skip
    """Where the simulations run; `cluster=slurm` sets it."""
    workers: Whole | None = Field(None, ge=1, le=1024)
    """How many simulations run at once: by default one for each core, or `jobs` times `cores`."""
    retries: Whole = Field(2, ge=0, le=100)
    """How often a batch is tried again after your function has failed or its worker has died."""
    on_error: Literal["stop", "continue"] = "stop"
    """Whether a point that still fails ends the run, or is left out of it."""
    max_wait: _Duration | None = None
    """The longest time to go without any worker, such as `2h`; by default there is no limit."""
    files: Annotated[Texts, _matching(_ONE_LINE, "paths")] = ()
    """Files, folders or patterns beside your function's module that its workers need too."""

    jobs: Whole | None = Field(None, ge=1, le=10_000)
    """How many jobs, or pods, are kept queued or running; 4 by default."""
    cores: Whole | None = Field(None, ge=1, le=1024)
    """The workers in each job or pod (1 by default), or on each SSH host (one for each core)."""
    memory: Annotated[int, BeforeValidator(_mebibytes)] | None = None
    """The memory of each job or pod, such as `8GB`; by default 2 GB for each core."""
    walltime: _Duration = 3600.0
    """The time limit of each job, such as `12:00:00` or `90min`; one hour by default."""
    queue: _Name | None = None
    """The queue or partition that jobs go to."""
    account: _Name | None = None
    """The account or project that jobs are charged to."""
    directives: Annotated[Texts, _matching(f"(?=-){_ONE_LINE}", "options such as --qos=long")] = ()
    """Further options for the head of the job script, one to a line, such as `--qos=long`."""
    setup: Texts = ()
    """Shell commands to run before the workers start, such as `module load python`."""
    python: _Path | None = None
    """The interpreter that workers run; by default the path of this one."""
    interface: _Name | None = None
    """The network interface that the driver and its workers listen on, such as `ib0`."""
    driver_host: _Name | None = None
    """The name or address at which workers reach this machine."""
    logs: _Path | None = None
    """A folder in which to keep what the workers print."""

    hosts: _Hosts = ()
    """The machines to reach by SSH, each as `name`, `user@name` or `user@name:port`."""
    ssh_options: Annotated[Texts, _matching(_ONE_LINE, "options such as -i my_key")] = ()
    """Further arguments for `ssh`, such as `-i my_key`."""

    image: _Name | None = None
    """The container image of the pods, which must hold this version of Overhaul."""
    namespace: _Name | None = None
    """The Kubernetes namespace; by default that of the current context."""

    address: _Address | None = None
    """The address of a running Dask scheduler, such as `tls://head:8786`."""
    tls_ca: _Path | None = None
    """The file of the authority that signed the scheduler's certificate."""
    tls_cert: _Path | None = None
    """The file of the certificate to show to the scheduler."""
    tls_key: _Path | None = None
    """The file of that certificate's private key, unless it is in the same file."""

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        key, example = _NEEDED.get(self.kind, ("kind", ""))
        if not getattr(self, key):
            raise StudyError(f"is missing; write for example cluster.{key}={example}", key)
        if "jobs" in _KEYS[self.kind] and self.jobs and self.workers:
            raise StudyError("give either workers or jobs, which hold `cores` workers each")
        if "interface" in _KEYS[self.kind] and self.interface and self.driver_host:
            raise StudyError("give either interface or driver_host")
        if self.kind == "scheduler" and (self.tls_ca or self.tls_cert or self.tls_key):
            if not (self.tls_ca and self.tls_cert):
                raise StudyError("TLS needs both tls_ca and tls_cert")
            if str(self.address).startswith("tcp://"):
                raise StudyError("must start with tls://, since certificates are given", "address")
        return self

    @property
    def job_count(self) -> int:
        return -(-self.workers // (self.cores or 1)) if self.workers else self.jobs or _USUAL_JOBS

    @property
    def job_mebibytes(self) -> int:
        return self.memory or _USUAL_MIB_PER_CORE * (self.cores or 1)

    def unused(self, has_client: bool = False) -> list[str]:
        """Warnings, not errors: a study written for a cluster must run on a laptop as it is."""
        kind = "client" if has_client else self.kind
        idle = sorted(self.model_fields_set - _EVERYWHERE - _KEYS[kind])
        keys = [f"cluster.{key}" for key in idle]
        keys += [f"cluster={self.kind}"] * (has_client and self.kind != "local")
        reason = "a client is given" if has_client else f"the cluster is {kind}"
        verb = "is" if len(keys) == 1 else "are"
        return [f"{', '.join(keys)} {verb} not used, since {reason}"] if keys else []
