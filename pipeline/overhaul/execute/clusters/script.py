"""The shell script that starts the workers of one job or host."""

import json
import shlex
import sys
from dataclasses import dataclass
from pathlib import Path

from overhaul.study.cluster import Cluster

_END = "END_OF_ORDERS"


@dataclass(frozen=True)
class Invitation:
    """What workers need to join the run. The key is made for it, and worthless after it."""

    scheduler: str
    certificate: str
    key: str


def script_of(
    settings: Cluster,
    invitation: Invitation,
    name: str,
    cores: int | None,
    retire_after: float | None = None,
    log: Path | None = None,
) -> str:
    """The orders go by standard input, which other users of the node cannot see."""
    orders = vars(invitation) | {"name": name, "cores": cores, "interface": settings.interface}
    orders["retire_after"] = retire_after
    lines = []
    if log is not None:
        folder, file = shlex.quote(str(log.parent)), shlex.quote(str(log))
        lines.append(f"mkdir -p {folder} && exec >>{file} 2>&1")
    python = settings.python or sys.executable
    program = f'"$HOME"/{shlex.quote(python[2:])}' if python[:2] == "~/" else shlex.quote(python)
    start = f"""exec {program} -P -m overhaul.execute.clusters.node "$SECONDS" <<'{_END}'"""
    return "\n".join([*lines, *settings.setup, start, json.dumps(orders, indent=2), _END, ""])
