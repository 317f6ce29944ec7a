"""The engine's entry point: tables in, sums per batch out."""

import gc
import threading
from collections.abc import Callable
from functools import cache
from types import SimpleNamespace
from typing import Any

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray

from overhaul.engine.alarms import prepare_alarms
from overhaul.engine.cache import cache_folder
from overhaul.engine.history import run_history
from overhaul.engine.layout import SIM
from overhaul.engine.rows import tally_at, unit_at
from overhaul.engine.streams import choose_history
from overhaul.engine.structure import tabulate_verdicts
from overhaul.engine.tables import Tables

_CONFIG: Any = numba.config
_COMPILING = threading.Lock()


def simulate(
    tables: Tables, seed: int, boundaries: NDArray[np.int64], groups: NDArray[np.int64]
) -> tuple[NDArray[np.float64], Tables]:
    """Sum the tallies over the replications between each two boundaries.

    `groups` are the boundaries within which draws are stratified, if the model asks for that.
    The tables are returned as the last history left them. If their `sim` shows a fault, the sums
    are incomplete.
    """
    state = tables.with_working_space()
    sums = np.zeros((len(boundaries) - 1, len(state.rows["tallies"])))
    boundaries, groups = np.array(boundaries, dtype=np.int64), np.array(groups, dtype=np.int64)
    if _CONFIG.DISABLE_JIT:
        _run_uncompiled(state, seed, boundaries, groups, sums)
    else:
        compile_once()(state.sim, seed, boundaries, groups, sums)
    return sums, state


def _run_batches(sims: Any, seed: int, boundaries: Any, groups: Any, sums: Any) -> None:
    sim = sims[0]
    tabulate_verdicts(sim)
    for index in range(sim.n_units):
        prepare_alarms(sim, unit_at(sim, index))
        unit_at(sim, index).is_altered = 1  # so that the first renewal sets everything
    group = 0
    for batch in range(len(boundaries) - 1):
        for replication in range(boundaries[batch], boundaries[batch + 1]):
            while groups[group + 1] <= replication:
                group += 1
            size = groups[group + 1] - groups[group] if sim.stratifies else 1
            choose_history(sim, seed, replication, groups[group], size)
            run_history(sim)
            if sim.fault:
                return
            for tally in range(sim.n_tallies):
                sums[batch, tally] += tally_at(sim, tally).value


def _run_uncompiled(state: Tables, seed: int, boundaries: Any, groups: Any, sums: Any) -> None:
    fields = SIM.names or ()
    sim = SimpleNamespace(
        **{field: state.sim[field][0] for field in fields},
        **{name: rows.view(np.recarray) for name, rows in state.rows.items()},
    )
    with np.errstate(all="ignore"):
        _run_batches([sim], seed, boundaries, groups, sums)
    for field in fields:
        state.sim[field] = getattr(sim, field)


class _FirstCompile(event.Listener):
    def __init__(self, announce: Callable[[], None] | None) -> None:
        self.announce = announce

    def on_start(self, _: Any) -> None:
        if self.announce:
            self.announce()
        self.announce = None

    def on_end(self, _: Any) -> None:
        pass


def compile_once(announce: Callable[[], None] | None = None) -> Callable[..., None]:
    """The compiled kernel. `announce` is called if it is neither in memory nor in the cache."""
    with _COMPILING, event.install_listener("numba:compile", _FirstCompile(announce)):
        return _compiled()


@cache
def _compiled() -> Callable[..., None]:
    folder = cache_folder()
    edges = numba.int64[::1]
    signature = (numba.from_dtype(SIM)[::1], numba.int64, edges, edges, numba.float64[:, ::1])
    jit = numba.njit(signature, nogil=True, error_model="numpy", cache=folder is not None)
    # Set for this one function, so that a user's own Numba code keeps its own cache.
    usual, _CONFIG.CACHE_DIR = _CONFIG.CACHE_DIR, str(folder)
    was_collecting = gc.isenabled()
    gc.disable()  # the compiler keeps nearly all that it makes, so a scan finds little
    try:
        return jit(_run_batches)
    finally:
        if was_collecting:
            gc.enable()
        _CONFIG.CACHE_DIR = usual
