"""What `check` can tell of a cluster without starting it."""

import json
from pathlib import Path
from typing import Any

from overhaul.errors import StudyError
from overhaul.execute.open_cluster import OpenCluster
from overhaul.execute.progress import Progress
from overhaul.execute.simulator import Simulator
from overhaul.study.cluster import LOCAL, QUEUES, Cluster, concealed


def for_a_check(settings: Cluster) -> OpenCluster:
    """A function's one call is made on this machine, since a check must not wait in a queue."""
    if settings.kind not in LOCAL:
        settings = settings.model_copy(update={"kind": "processes"})
    return OpenCluster(settings.model_copy(update={"workers": 1}), Progress(False))


def without_secrets(content: dict[str, Any]) -> dict[str, Any]:
    """A composed study, with its cluster's shell lines masked as they are in the job script."""

    def masked(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(masked, value))
        return concealed(value) if isinstance(value, str) else value

    return content | {"cluster": {key: masked(x) for key, x in content["cluster"].items()}}


def preview(settings: Cluster, simulator: Simulator) -> tuple[str | None, list[str]]:
    """The job script or Kubernetes resource, if there is one, and warnings."""
    if settings.kind in LOCAL:
        return None, []
    import yaml

    from overhaul.execute.clusters import fleet, kubernetes, queues, running, script, ssh
    from overhaul.execute.parcels import parcel_of

    parcel_of(simulator, settings.files)
    if settings.kind == "scheduler":
        running.security_of(settings)
        return None, []
    if settings.kind == "kubernetes":
        spec = kubernetes.spec_of(settings, "overhaul-RUN")
        unshared = json.loads(json.dumps(spec))  # or YAML would show anchors
        return yaml.safe_dump(unshared, sort_keys=False), []
    launcher = queues.Queue(settings) if settings.kind in QUEUES else ssh.Hosts(settings)
    invitation = script.Invitation("tls://DRIVER:PORT", "(made for the run)", "(made for the run)")
    folder = Path(settings.logs or launcher.log_folder() / "overhaul-RUN").expanduser().absolute()
    text = concealed(launcher.script("RUN-1", invitation, folder / "RUN-1.log"))
    try:
        launcher.check()
        if settings.interface:
            fleet.listening_address(settings, launcher)
    except StudyError as error:
        return text, [f"it cannot run from this machine: {error}"]
    return text, []
