"""A small layout, and what the store's tests do with it."""

import numpy as np

from overhaul.dataset.store import Layout, Store
from overhaul.dataset.table import Table

LAYOUT = Layout({"T": "real", "n": "integer", "größe": "text"}, ("up", "a/b é"), {"scale": 100})
A = {"T": 0.1, "n": 2**60 + 1, "größe": "groß"}
B = {"T": 2.0, "n": -1, "größe": ""}


def sums(batches, seed=0, counters=2):
    return np.random.default_rng(seed).normal(size=(batches, counters))


def writer(path, layout=LAYOUT):
    return Store.open(path, layout, write=True)


def reader(path, layout=LAYOUT):
    return Store.open(path, layout, write=False)


def publish(store, measures=("cost", "uptime")):
    table = sums(len(store.points), counters=len(measures))
    store.publish(
        Table(measures, ["hours"] * len(measures), table, table**2, np.full(len(table), 60))
    )
    return table


def filled(path):
    with writer(path) as store:
        store.append(A, 1, 0, sums(60))
        store.append(B, 1, 0, sums(3, seed=1))
        publish(store)
        store.describe({"journal": [1, 2]}, {"T": "hours"})
    return path


def files(path):
    return {file.relative_to(path): file.read_bytes() for file in path.rglob("*") if file.is_file()}


def stamps(path):
    """Changes whenever anything under path is written, even with the same bytes."""
    return {file: (file.stat().st_ino, file.stat().st_mtime_ns) for file in path.rglob("*")}
