"""A scheduler and workers in pods, which the Dask operator starts and replaces."""

import math
from typing import Any

from distributed import Client

from overhaul.errors import OverhaulError
from overhaul.execute import surroundings
from overhaul.execute.clusters.dask_settings import DASK_SETTINGS
from overhaul.execute.clusters.extras import imported
from overhaul.execute.workers import Workers
from overhaul.study.cluster import Cluster

_IDLE_SECONDS = 3600  # after which the operator deletes a cluster whose driver was killed
_SECONDS_FOR_SCHEDULER = 600


class Pods(Workers):
    def _connected(self) -> Client:
        settings, name = self.settings, f"overhaul-{self._name}"
        spec = spec_of(settings, name)
        self._stack.enter_context(surroundings.dask_silenced())
        self.progress.say(f"Starting the Dask cluster {name} on Kubernetes.")
        try:
            cluster = _operator().KubeCluster(
                name=name,
                namespace=settings.namespace,
                custom_cluster_spec=spec,
                resource_timeout=math.ceil(settings.max_wait or _SECONDS_FOR_SCHEDULER),
                shutdown_on_close=True,
                quiet=True,
            )
            return self._client_of(cluster)
        except Exception as error:  # each layer of the Kubernetes client has kinds of its own
            said = " ".join(str(error).split())[:300]
            cause = f"Kubernetes did not start the cluster: {type(error).__name__}: {said}"
            raise OverhaulError(cause) from None

    def _reason_for_waiting(self) -> str:
        return f"no worker pod of overhaul-{self._name} is running"


def spec_of(settings: Cluster, name: str) -> dict[str, Any]:
    cores = settings.cores or 1
    command = ["dask", "worker", "--nthreads", "1", "--nworkers", str(cores), "--memory-limit", "0"]
    spec: dict[str, Any] = _operator().make_cluster_spec(
        name=name,
        image=settings.image,
        n_workers=settings.job_count,
        resources=_resources(cores, settings.job_mebibytes),
        env={_variable_for(key): str(value) for key, value in DASK_SETTINGS.items()},
        worker_command=command,
        idle_timeout=_IDLE_SECONDS,
    )
    [scheduler] = spec["spec"]["scheduler"]["spec"]["containers"]
    scheduler["args"] = [
        "dask",
        "scheduler",
        *scheduler["args"][scheduler["args"].index("--host") :],
    ]
    scheduler["resources"] = _resources(1, 2048)
    if settings.namespace:
        spec["metadata"]["namespace"] = settings.namespace
    return spec


def _operator() -> Any:
    return imported("dask_kubernetes.operator", "kubernetes", "kubernetes")


def _resources(cores: int, mebibytes: int) -> dict[str, Any]:
    memory = {"memory": f"{mebibytes}Mi"}
    return {"requests": {"cpu": str(cores)} | memory, "limits": memory}


def _variable_for(key: str) -> str:
    return "DASK_" + key.upper().replace(".", "__").replace("-", "_")
