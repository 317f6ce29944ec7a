"""How the schedulers and workers that Overhaul starts differ from Dask's usual ones."""

from distributed import WorkerPlugin

from overhaul.execute import surroundings

DASK_SETTINGS = {
    # The window decides what to try again, so that it can tell which point crashes.
    "distributed.scheduler.allowed-failures": 0,
    # A function may hold the GIL for as long as it likes, and start processes of its own.
    "distributed.scheduler.worker-ttl": None,
    "distributed.worker.daemon": False,
    # These feed a dashboard that is not there, and cost 3% of a core in each process.
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.tick.cycle": "10s",
    "distributed.admin.system-monitor.interval": "10s",
    "distributed.client.scheduler-info-interval": "60s",
    "distributed.admin.system-monitor.gil.enabled": False,
}
ON_LOOPBACK = "127.0.0.1:0"
"""For the HTTP servers that Dask starts even without a dashboard."""


class DiesWithParent(WorkerPlugin):
    def setup(self, worker: object) -> None:
        surroundings.die_with_parent()
