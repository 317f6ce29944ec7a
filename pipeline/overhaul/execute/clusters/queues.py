"""Jobs in a batch queue.

dask-jobqueue writes the head of the script. Its clusters are not used: they notice neither a job
that dies before its worker connects nor one that ends, and they pass keys through shared files.
"""

import getpass
import math
import os
import re
import socket
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import dask

from overhaul.errors import StudyError
from overhaul.execute.clusters.extras import imported, require_program
from overhaul.execute.clusters.script import Invitation, script_of
from overhaul.study.cluster import Cluster

_SECONDS_TO_ANSWER = 60
_IDS_AT_ONCE = 500
_NAME = "overhaul"


@dataclass(frozen=True)
class _Dialect:
    job_class: str
    submit: tuple[str, ...]
    accepted: str
    """Finds the job's id in the answer to a submission."""
    listing: tuple[str, ...]
    state_column: int
    """Of a listed job. Its id starts the first."""
    queued: tuple[str, ...]
    ended: tuple[str, ...]
    cancel: str
    directives: tuple[str, ...]
    """Output goes nowhere until the script opens its log: the node may lack the folder."""


_DIALECTS = {
    "slurm": _Dialect(
        job_class="slurm.SLURMJob",
        submit=("sbatch", "--parsable"),
        accepted=r"^(\d+)(?:;.*)?$",
        listing=("squeue", "--noheader", "--all", "--user={user}", "--format=%i %t %r"),
        state_column=1,
        queued=("PD",),
        ended=(),
        cancel="scancel",
        directives=("-o /dev/null", "--no-requeue"),
    ),
    "pbs": _Dialect(
        job_class="pbs.PBSJob",
        submit=("qsub",),
        accepted=r"^(\d+)(?:\.\S+)?$",
        listing=("qstat",),
        state_column=4,
        queued=("Q", "H", "W"),
        ended=("C", "F"),
        cancel="qdel",
        directives=("-S /bin/bash", "-j oe", "-o /dev/null"),
    ),
    "sge": _Dialect(
        job_class="sge.SGEJob",
        submit=("qsub", "-terse"),
        accepted=r"^(\d+)$",
        listing=("qstat", "-u", "{user}"),
        state_column=4,
        queued=("qw", "hqw"),
        ended=(),
        cancel="qdel",
        directives=("-S /bin/bash", "-o /dev/null"),
    ),
    "lsf": _Dialect(
        job_class="lsf.LSFJob",
        submit=("bsub",),
        accepted=r"^Job <(\d+)>",
        listing=("bjobs", "-w"),
        state_column=2,
        queued=("PEND", "PSUSP"),
        ended=("DONE", "EXIT"),
        cancel="bkill",
        directives=("-o /dev/null",),
    ),
}


class Queue:
    noun = "job"

    def __init__(self, settings: Cluster) -> None:
        self._settings, self._dialect = settings, _DIALECTS[settings.kind]
        self._head = _head_of(settings, self._dialect)
        self.places: Sequence[str] = ["in the jobs"] * settings.job_count

    def check(self) -> None:
        dialect = self._dialect
        for program in (dialect.submit[0], dialect.listing[0], dialect.cancel):
            require_program(program, self._settings.kind)

    def driver_host(self) -> str:
        return socket.gethostname()

    def log_folder(self) -> Path:
        """In the home folder, as the place that nodes are most likely to share."""
        return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "overhaul", "jobs")

    def script(self, name: str, invitation: Invitation, log: Path) -> str:
        settings = self._settings
        retirement = retire_after(settings.walltime)
        body = script_of(settings, invitation, name, settings.cores or 1, retirement, log)
        return f"#!/usr/bin/env bash\n{self._head}\n\n{body}"

    def launch(self, place: str, name: str, invitation: Invitation, log: Path) -> str:
        done = _call(self._dialect.submit, self.script(name, invitation, log))
        if not done.returncode and (found := re.search(self._dialect.accepted, done.stdout, re.M)):
            return found[1]
        said = " ".join(f"{done.stderr} {done.stdout}".split())[:400] or "no reason given"
        raise StudyError(f"{self._dialect.submit[0]} refused the job: {said}", "cluster")

    def states(self) -> dict[str, str] | None:
        dialect = self._dialect
        done = _call([word.format(user=getpass.getuser()) for word in dialect.listing])
        if done.returncode and "No unfinished job" not in done.stderr:  # LSF takes that for a fault
            return None
        states = {}
        for words in map(str.split, done.stdout.splitlines()):
            if len(words) > dialect.state_column and (found := re.match(r"\d+", words[0])):
                if (state := words[dialect.state_column]) in dialect.queued:
                    reason = " ".join(words[2:]) if self._settings.kind == "slurm" else "None"
                    states[found[0]] = "queued" + f" ({reason})" * (reason not in ("", "None"))
                elif state not in dialect.ended:
                    states[found[0]] = "starting"
        return states

    def cancel(self, ids: Sequence[str]) -> None:
        for first in range(0, len(ids), _IDS_AT_ONCE):
            _call([self._dialect.cancel, *ids[first : first + _IDS_AT_ONCE]])


def retire_after(walltime: float) -> float:
    """Early enough to finish the task in hand."""
    return walltime - min(max(walltime / 10, 30), walltime / 2)


def _head_of(settings: Cluster, dialect: _Dialect) -> str:
    kind, cores, mebibytes = settings.kind, settings.cores or 1, settings.job_mebibytes
    module, _, name = dialect.job_class.partition(".")
    job_class = getattr(imported(f"dask_jobqueue.{module}", "cluster", kind), name)
    minutes, seconds = divmod(math.ceil(settings.walltime), 60)
    own = list(dialect.directives)
    options: dict[str, Any] = {"walltime": f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"}
    options["account" if kind in ("slurm", "pbs") else "project"] = settings.account
    if kind == "slurm":
        options["job_mem"] = f"{mebibytes}M"
    elif kind == "lsf":
        minutes += seconds > 0
        options["walltime"] = f"{minutes // 60:02}:{minutes % 60:02}"
    elif kind == "sge":
        options["resource_spec"] = f"mem_free={math.ceil(mebibytes / cores)}M"
        if cores > 1 and not any(line.startswith("-pe ") for line in settings.directives):
            own.append(f"-pe smp {cores}")
    elif chosen := [line for line in settings.directives if re.match(r"-l (select|nodes)=", line)]:
        options["resource_spec"] = chosen[0].removeprefix("-l ")
    theirs = [line for line in settings.directives if line != f"-l {options.get('resource_spec')}"]
    with dask.config.set({f"jobqueue.{kind}.log-directory": None}):
        job = job_class(
            name=_NAME,
            job_name=_NAME,
            cores=cores,
            memory=f"{mebibytes}MiB",
            queue=settings.queue,
            job_extra_directives=[*own, *theirs],
            **options,
        )
    return str(job.job_header)


def _call(command: Sequence[str], script: str = "") -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(
            command,
            input=script,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=_SECONDS_TO_ANSWER,
            start_new_session=True,  # out of the reach of Ctrl-C
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return subprocess.CompletedProcess(command, 1, "", str(error))
