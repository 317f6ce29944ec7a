import signal
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from dataset.small_store import LAYOUT, A, B, files, filled, reader, stamps, sums, writer
from overhaul.dataset import cells
from overhaul.dataset import store as store_module
from overhaul.dataset.local_folder import LocalFolder
from overhaul.dataset.store import Layout

pytestmark = pytest.mark.filterwarnings("error")

SERIES = [(A, 0, 0), (B, 0, 0), (A, 2**63 - 1, 0), (A, 0, 1)]
STEPS = st.tuples(
    st.sampled_from(range(len(SERIES))),
    st.integers(1, 40),
    st.sampled_from(["", "flush", "reopen"]),
)
WIDE = replace(LAYOUT, counters=tuple(map(str, range(5001))))


def check_holds(store, expected):
    assert store.series() == [(*SERIES[which], len(rows)) for which, rows in expected.items()]
    for which, rows in expected.items():
        assert store.batches(*SERIES[which]) == len(rows)
        for batches in (0, len(rows) // 2, len(rows)):
            assert_array_equal(store.read(*SERIES[which], batches), rows[:batches])


@settings(max_examples=8, deadline=None, derandomize=True, database=None)
@given(steps=st.lists(STEPS, min_size=3, max_size=7))
def test_what_is_stored_does_not_depend_on_flushes(tmp_path_factory, steps):
    out, expected = tmp_path_factory.mktemp("out"), {}
    store = writer(out / "a", WIDE)
    with writer(out / "b", WIDE) as unflushed:
        for seed, (which, batches, then) in enumerate(steps):
            rows = sums(batches, seed, len(WIDE.counters)).round()
            store.append(*SERIES[which], rows)
            unflushed.append(*SERIES[which], rows)
            expected[which] = np.concatenate([expected.get(which, rows[:0]), rows])
            if then == "flush":
                store.flush()
            elif then == "reopen":
                store.close()
                store = writer(out / "a", WIDE)
            check_holds(store, expected)
    store.close()
    check_holds(reader(out / "a", WIDE), expected)
    assert files(out / "a") == files(out / "b")


def test_many_points_are_read_through_a_small_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(cells, "_CACHE_BYTES", 1)
    points = [{"T": n / 7, "n": n, "größe": str(n)} for n in range(4500)]
    rows = sums(4 * len(points)).reshape(-1, 4, 2)
    for half in (slice(0, 2), slice(2, 4)):
        with writer(tmp_path / "d") as store:
            for point, own in zip(points, rows, strict=True):
                store.append(point, 1, 0, own[half])
    store = reader(tmp_path / "d")
    assert store.points == points
    for number in (0, 4095, 4096, 4499, 1):
        assert_array_equal(store.read(points[number], 1, 0, 4), rows[number])


def test_a_study_without_variables_has_one_point(tmp_path):
    layout = Layout({}, ("n",), {})
    with writer(tmp_path / "d", layout) as store:
        assert store.points == []
        store.append({}, 1, 1, np.array([[np.inf], [0.0]]))
    store = reader(tmp_path / "d", layout)
    assert store.series() == [({}, 1, 1, 2)]
    assert store.read({}, 1, 1, 2).tolist() == [[np.inf], [0.0]]


def test_a_point_is_found_however_it_is_spelt(tmp_path):
    store = reader(filled(tmp_path / "d"))
    assert store.batches({"größe": "", "n": -1.0, "T": np.int64(2)}, 1, 0) == 3
    assert store.batches({**B, "T": 2.0000001}, 1, 0) == 0
    assert [type(value) for value in store.points[1].values()] == [float, int, str]


def test_variables_and_counters_are_matched_by_name(tmp_path):
    with writer(tmp_path / "d", replace(LAYOUT, counters=("x", "y", "z"))) as store:
        store.append(A, 1, 0, np.array([[1.0, 2, 3]]))
    reordered = Layout(dict(reversed(LAYOUT.variables.items())), ("y", "z", "x"), LAYOUT.physics)
    with writer(tmp_path / "d", reordered) as store:
        store.append(A, 1, 0, np.array([[5.0, 6, 4]]))
        store.append(B, 1, 0, np.zeros((1, 3)))
    store = reader(tmp_path / "d", reordered)
    assert store.read(A, 1, 0, 2).tolist() == [[2, 3, 1], [5, 6, 4]]
    assert store.points == [A, B]


def test_the_store_shares_no_memory_with_its_caller(tmp_path):
    with writer(tmp_path / "d") as store:
        rows = sums(2)
        store.append(A, 1, 0, rows)
        rows[:] = 0
        store.flush()
        store.read(A, 1, 0, 2)[:] = 0
        store.attrs["physics"].clear()
        assert_array_equal(store.read(A, 1, 0, 2), sums(2))
        assert store.attrs["physics"] == LAYOUT.physics


@pytest.mark.parametrize("limit", ["_FLUSH_SECONDS", "_FLUSH_VALUES"])
def test_append_flushes_by_itself(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(store_module, limit, 0)
    with writer(tmp_path / "d") as store:
        store.append(A, 1, 0, sums(2))
        assert reader(tmp_path / "d").batches(A, 1, 0) == 2


@pytest.mark.parametrize("failure", [RuntimeError, KeyboardInterrupt])
def test_finished_work_is_kept_on_failure(tmp_path, failure):
    with pytest.raises(failure), writer(tmp_path / "d") as store:
        store.append(A, 1, 0, sums(2))
        raise failure
    with writer(tmp_path / "d") as store:
        assert store.batches(A, 1, 0) == 2


def test_ctrl_c_waits_for_the_flush(tmp_path, monkeypatch):
    write = LocalFolder.write_all

    def interrupted_write(*arguments):
        write(*arguments)
        signal.raise_signal(signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with writer(tmp_path / "d") as store, pytest.raises(KeyboardInterrupt):
        monkeypatch.setattr(LocalFolder, "write_all", interrupted_write)
        store.append(A, 1, 0, sums(2))
        store.flush()
    assert signal.signal(signal.SIGINT, previous) is signal.default_int_handler
    assert reader(tmp_path / "d").series() == [(A, 1, 0, 2)]


def test_a_reader_changes_nothing_and_keeps_its_view(tmp_path):
    path = filled(tmp_path / "d")
    before = stamps(tmp_path)
    with reader(path) as early, pytest.raises(ValueError, match="not open for writing"):
        early.append(A, 1, 0, sums(1))
    assert stamps(tmp_path) == before
    early = reader(path)
    with writer(path) as store:
        store.append(B, 1, 0, sums(5))
    assert early.batches(B, 1, 0) == 3
    assert_array_equal(early.read(B, 1, 0, 3), sums(3, seed=1))


@pytest.mark.parametrize(
    ("point", "seed", "rows"),
    [
        (A, 1, np.full((1, 2), np.nan)),
        (A, 1, np.zeros((1, 3))),
        (A, 1, np.zeros((10_000, 2))),
        (A, 2**63, np.zeros((1, 2))),
        ({"T": 1.0}, 1, np.zeros((1, 2))),
    ],
)
def test_a_bad_append_leaves_no_trace(tmp_path, point, seed, rows):
    with writer(tmp_path / "d") as store:
        with pytest.raises(ValueError):
            store.append(point, seed, 0, rows)
        assert store.points == []


def test_batches_that_are_not_there_cannot_be_read(tmp_path):
    with pytest.raises(ValueError, match="4 batches of a series that holds 3"):
        reader(filled(tmp_path / "d")).read(B, 1, 0, 4)
