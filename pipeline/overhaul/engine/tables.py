"""A model as the engine takes it, and the working space that the engine needs beside it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from overhaul.engine.layout import CACHE_LINE, DRAWS_AHEAD, FIXED, LOOKAHEAD, NONE, REPLACE, TABLES

# Times closer than 2**-36 of their size are simultaneous, in any model of up to 65,536 events.
_LEAST_RANK_BITS = 16
_MOST_TABULATED_UNITS = 10
_MOST_UNITS_IN_CACHE, _SUBTREES_AHEAD = 1000, 256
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
EMPTY = {name: np.zeros(0, record) for name, record in TABLES.items()}
"""Shared, since most of a model's tables are empty and a design may have many points."""


@dataclass(frozen=True)
class Tables:
    sim: NDArray[Any]
    """One `SIM` record. Its `n_tallies` and `n_trace` ask for that many rows."""
    rows: dict[str, NDArray[Any]]

    def with_working_space(self) -> "Tables":
        """A copy that one thread may change, with every address filled in."""
        sim = self.sim.copy()
        rows = EMPTY | {name: _aligned_copy(some) for name, some in self.rows.items() if len(some)}
        has_extras = self._has_extras()
        units = len(rows["units"])
        if units > _MOST_TABULATED_UNITS and not has_extras and _act_alone(rows):
            leaves = _lay_out_stages(rows["units"], rows["gates"])
        else:
            leaves = 1 << int(sim["cycle_slot"][0]).bit_length()
        # Phases, causes and warnings read the gates, which a table of verdicts would leave idle.
        reads_gates = len(rows["phases"]) or len(rows["outcomes"]) or sim["prognosis_rank"][0]
        trees = 2 if sim["suspends"][0] else 1
        consequences = sum(len(rows[x]) for x in _ON_THE_AGENDA)
        sizes = {
            "tallies": sim["n_tallies"][0],
            "trace": sim["n_trace"][0],
            "verdicts": 2**units if units <= _MOST_TABULATED_UNITS and not reads_gates else 0,
            "shipments": rows["pools"]["last_shipment"].max(initial=0),
            "draws": _allot_draws(rows),
            "keys": 2 * leaves * trees,
            "winners_ahead": LOOKAHEAD if units > _MOST_UNITS_IN_CACHE else 0,
            "gate_stack": len(rows["gates"]) + 1,
            "value_stack": len(rows["steps"]),
            "agenda": 1 << (consequences + 1).bit_length(),
        }
        rows |= {name: np.zeros(size, TABLES[name]) for name, size in sizes.items() if size}
        sim["has_extras"], sim["has_stages"] = has_extras, rows["gates"]["node"].any()
        sim["follows_time"] = len(rows["twins"]) + len(rows["contracts"]) > 0
        sim["counts_surprises"] = (rows["units"]["surprise_tally"] != NONE).any()
        sim["leaves"], sim["top_level"] = leaves, 1
        if units > _MOST_UNITS_IN_CACHE:
            sim["lookahead_depth"] = (leaves // _SUBTREES_AHEAD).bit_length() - 1
        sim["ageing_tree"] = 2 * leaves * (trees - 1)
        sim["rank_mask"] = (1 << max(len(rows["events"]).bit_length(), _LEAST_RANK_BITS)) - 1
        # Rounds a time, and keeps every key above the one that ends a history.
        sim["key_offset"] = sim["rank_mask"] // 2 + 2**52
        for name, table in rows.items():
            if len(table):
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


def _act_alone(rows: dict[str, NDArray[Any]]) -> bool:
    """Whether each event of a model without extras takes one unit down or brings it up."""
    units = rows["units"]
    return bool(
        not len(rows["clocks"])
        and (rows["alarms"]["task"] != NONE).all()
        and (units["corrective"] != NONE).all()
        and (units["first_response"] == units["last_response"]).all()
    )


def _lay_out_stages(units: NDArray[Any], gates: NDArray[Any]) -> int:
    """Give each stage a subtree of slots, and return how many leaves the tree needs."""
    gate = units["only_gate"]
    members = np.bincount(gate[gate != NONE], minlength=len(gates))
    is_redundant = (members == gates["inputs"]) & (gates["needs"] > 1)
    stages = np.flatnonzero(is_redundant & (members <= _MOST_UNITS_IN_CACHE))
    stages = stages[np.argsort(-members[stages], kind="stable")]  # so that each subtree is aligned
    widths = 2 ** np.ceil(np.log2(members[stages])).astype(int)
    units["stage"] = np.where(np.isin(gate, stages), gate, NONE)
    # The units of no stage come last, which is where the index NONE leads.
    first_slots = np.full(len(gates) + 1, widths.sum())
    first_slots[stages] = np.cumsum(widths) - widths
    order = np.argsort(first_slots[units["stage"]], kind="stable")
    firsts = first_slots[units["stage"][order]]
    units["slot"][order] = firsts + np.arange(len(units)) - np.searchsorted(firsts, firsts)
    leaves = 1 << int(units["slot"].max()).bit_length()
    gates["node"][stages] = (leaves + first_slots[stages]) // widths
    gates["level"][stages] = leaves // widths
    return leaves


def _allot_draws(rows: dict[str, NDArray[Any]]) -> int:
    """Give each life and each random duration its rows, and return how many there are."""
    units, is_random = len(rows["units"]), rows["tasks"]["time"]["kind"] != FIXED
    firsts = DRAWS_AHEAD * np.arange(units + is_random.sum())
    rows["units"]["lives"]["first"] = firsts[:units]
    rows["tasks"]["durations"]["first"][is_random] = firsts[units:]
    return DRAWS_AHEAD * len(firsts) + 1  # a supply reads one row beyond its last


def _aligned_copy(table: NDArray[Any]) -> NDArray[Any]:
    memory = np.empty(table.nbytes + CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % CACHE_LINE
    memory[start : start + table.nbytes] = table.view(np.uint8)
    return memory[start : start + table.nbytes].view(table.dtype)
