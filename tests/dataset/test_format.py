"""The dataset as its users see it."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_array_equal

from dataset.small_store import LAYOUT, A, B, filled, publish, stamps, sums, writer
from overhaul.dataset.naming import RESERVED_NAMES
from overhaul.dataset.store import open_dataset
from overhaul.dataset.table import Table

pytestmark = pytest.mark.filterwarnings("error")


def test_plain_xarray_shows_points_and_cells(tmp_path):
    dataset = xr.open_zarr(filled(tmp_path / "d")).load()
    assert dict(dataset.sizes) == {"point": 2, "measure": 2, "cell": 63, "counter": 2}
    for name in LAYOUT.variables:
        assert dataset.coords[name].dims == ("point",)
        assert dataset[name].values.tolist() == [A[name], B[name]]
    assert dataset["T"].attrs["unit"] == "hours"
    assert dataset.cell_point.values.tolist() == [0] * 60 + [1] * 3
    assert dataset.cell_replications.values.tolist() == [1] * 50 + [2] * 10 + [1] * 3
    assert_array_equal(dataset.cell_sum.sel(counter="a/b é")[:60], sums(60)[:, 1])
    assert_array_equal(dataset.estimate.sel(measure="uptime"), sums(2)[:, 1])
    assert all(array.attrs["description"] for array in dataset.variables.values())
    present = {*dataset.variables, *dataset.dims, "history", "history_value"}  # these two on demand
    assert present == RESERVED_NAMES | set(LAYOUT.variables)
    assert dataset.identical(open_dataset(tmp_path / "d"))
    assert dataset.identical(pickle.loads(pickle.dumps(open_dataset(tmp_path / "d"))))
    assert dataset.identical(xr.open_zarr(tmp_path / "d", consolidated=False))


def test_an_empty_dataset_opens(tmp_path):
    with writer(tmp_path / "d") as store:
        assert xr.open_zarr(tmp_path / "d").load().sizes["cell"] == 0
        publish(store)
    assert open_dataset(tmp_path / "d").estimate.shape == (0, 2)


def test_points_added_since_the_last_publish_are_blank(tmp_path):
    with writer(filled(tmp_path / "d")) as store:
        store.append({**A, "T": 9.0}, 1, 0, sums(1))
    dataset = open_dataset(tmp_path / "d")
    assert dataset.replications.values.tolist() == [60, 60, 0]
    assert dataset.estimate.isnull().all("measure").values.tolist() == [False, False, True]


@pytest.mark.parametrize("measures", [["uptime", "cost"], ["x"], [], list(map(str, range(5000)))])
def test_the_measures_can_change(tmp_path, measures):
    earlier = open_dataset(filled(tmp_path / "d"))
    with writer(tmp_path / "d") as store:
        table = publish(store, measures)
    dataset = xr.open_zarr(tmp_path / "d")
    assert dataset.measure.values.tolist() == measures
    assert_array_equal(dataset.estimate, table)
    assert_array_equal(dataset.standard_error, table**2)
    assert_array_equal(earlier.estimate, sums(2))


def test_a_table_of_the_wrong_shape_is_refused(tmp_path):
    with writer(filled(tmp_path / "d")) as store, pytest.raises(ValueError, match="do not fit"):
        store.publish(Table(["a", "b"], ["", ""], sums(1), sums(1), np.ones(1, int)))


def test_describe_merges_but_leaves_the_format_alone(tmp_path):
    with writer(filled(tmp_path / "d")) as store:
        store.describe({"study": {"z": (1, 2), "a": None}}, {"n": "days since overhaul"})
        with pytest.raises(ValueError, match="format_version"):
            store.describe({"format_version": 2})
    dataset = xr.open_zarr(tmp_path / "d")
    assert dataset.attrs == store.attrs
    assert dataset.attrs["journal"] == [1, 2]
    assert list(dataset.attrs["study"].items()) == [("z", [1, 2]), ("a", None)]
    assert dataset["n"].dtype == np.int64


def test_a_rerun_writes_nothing(tmp_path):
    before = stamps(filled(tmp_path / "d"))
    with writer(tmp_path / "d") as store:
        publish(store)
        store.describe({"journal": (1, 2)}, {"T": "hours"})
    assert stamps(tmp_path / "d") == before


def test_the_widest_layout_is_chunked_across_counters(tmp_path):
    layout = replace(LAYOUT, counters=tuple(map(str, range(40_000))))
    with writer(tmp_path / "d", layout) as store:
        store.append(A, 1, 0, sums(20, counters=40_000))
    stored = open_dataset(tmp_path / "d").cell_sum
    assert stored.encoding["chunks"] == (16, 4000)
    assert_array_equal(stored.sel(counter="39999"), sums(20, counters=40_000)[:, -1])
