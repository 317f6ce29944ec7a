import subprocess
import sys

import numpy as np
import pytest

from overhaul.dataset.naming import changed_keys, dataset_path, fingerprint
from overhaul.dataset.store import Layout, Store

PUMP = {"pump": {"scale": 100, "shape": 2.5}, "times": [1, 2], "limit": float("inf")}


def create(out, physics):
    Store.open(dataset_path(out, physics), Layout({}, ("n",), physics), write=True).close()


def test_the_fingerprint_never_changes(tmp_path):
    assert dataset_path(tmp_path, PUMP) == tmp_path / "0e6a0cc564f1.zarr"


def test_order_and_number_types_do_not_matter():
    same = {"limit": np.inf, "times": (1.0, np.int64(2)), "pump": {"shape": 2.5, "scale": 1e2}}
    assert fingerprint(same) == fingerprint(PUMP)


def test_different_values_have_different_fingerprints():
    values = [1, True, "1", [1], None, 1 + 2**-52, [1, 2], [2, 1], {}, [], 2**53, 2**53 + 1]
    assert len({fingerprint({"x": value}) for value in values}) == len(values)


def test_nothing_changed_without_neighbours_or_with_a_dataset(tmp_path):
    assert changed_keys(tmp_path / "absent", PUMP) is None
    create(tmp_path, {"other": 1})
    create(tmp_path, PUMP)
    assert changed_keys(tmp_path, PUMP) is None


@pytest.mark.parametrize(
    ("change", "keys"),
    [
        ({"pump": {"scale": 90, "shape": 2.5}}, ["pump.scale"]),
        ({"times": [True, 3]}, ["times.0", "times.1"]),
        ({"times": [1]}, ["times"]),
        ({"valve": {"scale": 1, "shape": 1}}, ["valve"]),
    ],
)
def test_changed_keys_are_those_of_the_nearest_dataset(tmp_path, change, keys):
    create(tmp_path, PUMP)
    create(tmp_path, {**PUMP, "pump": {"scale": 1, "shape": 1}, "limit": 0})
    assert changed_keys(tmp_path, {**PUMP, **change}) == keys


@pytest.mark.parametrize("content", [b"", b"[]", b"\xff", b'{"attributes": {"physics": 3}}'])
def test_unreadable_neighbours_are_skipped(tmp_path, content):
    (tmp_path / "file.zarr").touch()
    (tmp_path / "broken.zarr").mkdir()
    (tmp_path / "broken.zarr/zarr.json").write_bytes(content)
    assert changed_keys(tmp_path, PUMP) is None


@pytest.mark.parametrize(("module", "heavy"), [("naming", "zarr"), ("store", "xarray")])
def test_heavy_imports_wait_until_needed(module, heavy):
    code = f"import sys, overhaul.dataset.{module}; assert {heavy!r} not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)
