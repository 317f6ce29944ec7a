"""A model as the engine takes it, and the working space that the engine needs beside it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from overhaul.engine.layout import TABLES

# Times closer than 2**-36 of their size are simultaneous, in any model of up to 65,536 events.
_LEAST_RANK_BITS = 16


@dataclass(frozen=True)
class Tables:
    sim: NDArray[Any]
    """One `SIM` record. Its `n_tallies` and `n_trace` ask for that many rows."""
    rows: dict[str, NDArray[Any]]

    def with_working_space(self) -> "Tables":
        """A copy that one thread may change, with every address filled in."""
        sim = self.sim.copy()
        rows = {name: table.copy() for name, table in self.rows.items()}
        slots = int(rows["events"]["slot"].max()) + 1
        leaves = 1 << (slots - 1).bit_length()
        trees = 2 if sim["suspends"][0] else 1
        sizes = {
            "tallies": sim["n_tallies"][0],
            "trace": sim["n_trace"][0],
            "due": slots,
            "keys": 2 * leaves * trees,
            "gate_stack": len(rows["gates"]) + 1,
            "value_stack": len(rows["steps"]),
            "agenda": sum(len(rows[x]) for x in ("units", "orders", "standbys", "components")),
        }
        rows |= {name: np.zeros(size, TABLES[name]) for name, size in sizes.items()}
        sim["leaves"] = leaves
        sim["ageing_tree"] = 2 * leaves * (trees - 1)
        sim["rank_mask"] = (1 << max(len(rows["events"]).bit_length(), _LEAST_RANK_BITS)) - 1
        for name, table in rows.items():
            sim[f"n_{name}"], sim[f"{name}_address"] = len(table), table.ctypes.data
        return Tables(sim, rows)
