"""A model as the engine takes it, and the working space that the engine needs beside it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from overhaul.engine.layout import CACHE_LINE, DRAWS_AHEAD, REPLACE, TABLES

# Times closer than 2**-36 of their size are simultaneous, in any model of up to 65,536 events.
_LEAST_RANK_BITS = 16
_MOST_TABULATED_UNITS = 10
_ON_THE_AGENDA = ("units", "orders", "standbys", "components", "tickets")
_OF_EXTRAS = (
    "outcomes",
    "weights",
    "monitors",
    "tickets",
    "pools",
    "crews",
    "periods",
    "contracts",
    "twins",
)


@dataclass(frozen=True)
class Tables:
    sim: NDArray[Any]
    """One `SIM` record. Its `n_tallies` and `n_trace` ask for that many rows."""
    rows: dict[str, NDArray[Any]]

    def with_working_space(self) -> "Tables":
        """A copy that one thread may change, with every address filled in."""
        sim = self.sim.copy()
        rows = {name: _aligned_copy(table) for name, table in self.rows.items()}
        slots = int(sim["cycle_slot"][0]) + 1
        leaves = 1 << (slots - 1).bit_length()
        units = len(rows["units"])
        # Phases, causes and warnings read the gates, which a table of verdicts would leave idle.
        reads_gates = len(rows["phases"]) or len(rows["outcomes"]) or sim["prognosis_rank"][0]
        trees = 2 if sim["suspends"][0] else 1
        consequences = sum(len(rows[x]) for x in _ON_THE_AGENDA)
        sizes = {
            "tallies": sim["n_tallies"][0],
            "trace": sim["n_trace"][0],
            "verdicts": 2**units if units <= _MOST_TABULATED_UNITS and not reads_gates else 0,
            "shipments": rows["pools"]["last_shipment"].max(initial=0),
            "picks": DRAWS_AHEAD,
            "keys": 2 * leaves * trees,
            "gate_stack": len(rows["gates"]) + 1,
            "value_stack": len(rows["steps"]),
            "agenda": 1 << (consequences + 1).bit_length(),
        }
        rows |= {name: np.zeros(size, TABLES[name]) for name, size in sizes.items()}
        sim["has_extras"] = self._has_extras()
        sim["follows_time"] = len(rows["twins"]) + len(rows["contracts"]) > 0
        sim["leaves"] = leaves
        sim["ageing_tree"] = 2 * leaves * (trees - 1)
        sim["rank_mask"] = (1 << max(len(rows["events"]).bit_length(), _LEAST_RANK_BITS)) - 1
        # Rounds a time, and raises its exponent so that no key is a subnormal number.
        sim["key_offset"] = sim["rank_mask"] // 2 + 2**52
        for name, table in rows.items():
            sim[f"n_{name}"], sim[f"{name}_address"] = len(table), table.ctypes.data
        return Tables(sim, rows)

    def _has_extras(self) -> bool:
        """Whether there is more to the model than units that age alone and are replaced."""
        sim, tasks = self.sim[0], self.rows["tasks"]
        return bool(
            sim["suspends"]
            or sim["tracks_cycles"]
            or sim["n_trace"]
            or any(len(self.rows[table]) for table in _OF_EXTRAS)
            or self.rows["units"]["is_watched"].any()
            or self.rows["units"]["hidden"].any()
            or self.rows["orders"]["interrupts"].any()
            or tasks["chance"].any()
            or (tasks["effect"] != REPLACE).any()
        )


def _aligned_copy(table: NDArray[Any]) -> NDArray[Any]:
    memory = np.empty(table.nbytes + CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % CACHE_LINE
    memory[start : start + table.nbytes] = table.view(np.uint8)
    return memory[start : start + table.nbytes].view(table.dtype)
