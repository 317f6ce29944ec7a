"""The program that a job or an SSH session runs: it keeps one worker process on each core.

It ends when its workers have retired, or as soon as the driver is gone.
"""

import asyncio
import json
import logging
import os
import signal
import sys
import tempfile
import time
from contextlib import suppress
from typing import Any

import dask
import dask.system
import psutil
from distributed import Nanny, Security, Status, Worker, WorkerPlugin
from distributed.comm import connect, get_address_host

from overhaul.execute.clusters.dask_settings import DASK_SETTINGS, ON_LOOPBACK, DiesWithParent

_SECONDS_TO_CONNECT = 30
_SHORTEST_SERVICE = 2.0


class Retirement(WorkerPlugin):
    """Dask's own `lifetime` drops the task in hand. This finishes it and hands it in."""

    def __init__(self, moment: float) -> None:
        self._moment = moment

    def setup(self, worker: Worker) -> None:
        worker.loop.add_callback(self._retire, worker)

    async def _retire(self, worker: Worker) -> None:
        await asyncio.sleep(max(self._moment - time.time(), _SHORTEST_SERVICE))
        worker.status = Status.paused
        while worker.state.executing_count or worker.data:
            await asyncio.sleep(0.1)
        await worker.close_gracefully(restart=False)


async def serve(orders: dict[str, Any], began: float, scratch: str) -> None:
    security = Security(
        tls_ca_file=orders["certificate"],
        tls_worker_cert=orders["certificate"],
        tls_worker_key=orders["key"],
    )
    try:
        line = await connect(
            orders["scheduler"], _SECONDS_TO_CONNECT, **security.get_connection_args("worker")
        )
    except OSError:
        sys.exit(
            f"cannot reach the driver at {orders['scheduler']}; "
            "set cluster.interface or cluster.driver_host"
        )
    plugins: list[WorkerPlugin] = [DiesWithParent()]
    if orders["retire_after"] is not None:
        plugins.append(Retirement(began + orders["retire_after"]))

    async def keep(number: int) -> None:
        nanny = await Nanny(
            orders["scheduler"],
            name=f"{orders['name']}-{number}",
            nthreads=1,
            memory_limit=0,
            security=security,
            interface=orders["interface"],
            # Left to itself, a worker would listen on every address.
            host=None if orders["interface"] else get_address_host(line.local_address),
            dashboard_address=ON_LOOPBACK,
            local_directory=scratch,
            silence_logs=logging.ERROR,
            plugins=plugins,
        )
        await nanny.finished()

    async def driver_gone() -> None:
        """Nothing is sent on the line. It shows the end even while workers hold the GIL."""
        with suppress(OSError):
            await line.read()

    stopped = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGHUP):
        asyncio.get_running_loop().add_signal_handler(number, stopped.set)
    retired = asyncio.gather(*map(keep, range(orders["cores"] or dask.system.CPU_COUNT)))
    endings = [asyncio.ensure_future(ending) for ending in (retired, driver_gone(), stopped.wait())]
    await asyncio.wait(endings, return_when=asyncio.FIRST_COMPLETED)
    if retired.done() and (error := retired.exception()):
        print(f"a worker could not start: {error.__cause__ or error}", file=sys.stderr)


def main() -> None:
    began = time.time() - float(sys.argv[1])  # the shell knows how long the setup took
    orders = json.load(sys.stdin)
    dask.config.set(DASK_SETTINGS)
    logging.getLogger("distributed").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory(prefix="overhaul-", ignore_cleanup_errors=True) as scratch:
        asyncio.new_event_loop().run_until_complete(serve(orders, began, scratch))
        for process in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                process.kill()
    os._exit(0)  # Dask would wait for the workers to close in good order


if __name__ == "__main__":
    main()
