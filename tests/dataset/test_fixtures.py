"""Datasets that earlier releases stored. They are never made anew: every release must open them."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import overhaul
from dataset.small_store import A, B, files, publish, reader, writer
from overhaul.dataset.naming import fingerprint
from overhaul.dataset.store import Store, open_dataset
from overhaul.problem.problem import reading

pytestmark = pytest.mark.filterwarnings("error")


def unpacked(name, folder):
    shutil.unpack_archive(Path(__file__).with_name(f"{name}.zip"), folder)
    return folder


def opened_every_way(path, scratch):
    """By plain xarray, with every chunk checked, by `status` and by `export`."""
    whole, data = files(path), open_dataset(path).load()
    assert data.identical(xr.open_zarr(path))
    [status] = overhaul.status(path).datasets
    assert (status.points, status.damage) == (data.sizes["point"], [])
    assert status.replications == data.cell_replications.sum()
    table = pd.read_parquet(overhaul.export(path, scratch / "t.parquet").path)
    assert_allclose(table[data.measure.values][: status.points], data.estimate, 0)
    assert files(path) == whole
    return data, status


def test_the_earliest_layout_still_opens_and_grows(tmp_path):
    path = unpacked("version-1", tmp_path / "d")
    assert "curve" not in opened_every_way(path, tmp_path)[0]
    with writer(path) as store:
        assert not store.repairs.warnings
        assert store.series() == [(A, 1, 0, 60), (B, 1, 0, 3)]
        assert store.attrs["journal"] == [1, 2]
        store.append(B, 1, 0, np.ones((1, 2)))
        publish(store)
    rows = reader(path).read(B, 1, 0, 4)
    assert rows[[0, 3]].tolist() == [[0.345584192064786, 0.8216181435011584], [1, 1]]
    assert xr.open_zarr(path).measure.values.tolist() == ["cost", "uptime"]


def test_a_run_without_spares_or_formulas_is_found_by_its_study_and_reused(tmp_path):
    study, out = unpacked("version-1-run", tmp_path) / "early.yaml", tmp_path / "results"
    [path] = out.glob("*.zarr")
    data, status = opened_every_way(path, tmp_path)
    assert (status.state, status.optimum) == ("finished", {"x": 2, "mode": "a"})
    result = overhaul.run(study, ["cluster=serial"], out=out)
    assert result.dataset_path == path and result.replications.reused >= 6 * 8
    assert not any("damaged" in text for text in result.warnings)
    assert_allclose(result.dataset.cell_sum[: data.sizes["cell"]], data.cell_sum, 0)


def test_curves_histories_failures_and_a_widened_variable_still_read(tmp_path):
    data, status = opened_every_way(unpacked("version-1-full", tmp_path) / "full.zarr", tmp_path)
    assert (data["n"].dtype, data["T"].dtype) == (np.int64, np.float64)
    assert data.curve_at.where(data.curve == "survival", drop=True).values.tolist() == [50, 100]
    assert_allclose(data.history_value.sum("history"), data.cell_sum.sum("cell"))
    assert (status.state, status.seeds) == ("finished", [1, 2])
    assert [failure.error for failure in status.failures] == ["it diverged"]


@pytest.mark.parametrize("name", ["full", "uncertain", "controlled"])
def test_stored_formulas_mean_what_they_did_and_a_writer_changes_nothing(tmp_path, name):
    path = unpacked("version-1-full", tmp_path / "all") / f"{name}.zarr"
    (data, _), whole = opened_every_way(path, tmp_path), files(path)
    assert_allclose(overhaul.merge(path, out=tmp_path / "b").dataset.estimate, data.estimate, 1e-9)
    with Store.open(path, Store.reading(path).layout, write=True) as store:
        assert not store.repairs.warnings
    assert files(path) == whole


def test_a_released_run_with_a_scenario_curves_and_histories_merges_and_grows(tmp_path):
    study, out = unpacked("version-1-released", tmp_path) / "valve.yaml", tmp_path / "results"
    [path] = out.glob("*.zarr")
    data, _ = opened_every_way(path, tmp_path)
    copy = overhaul.merge(out, out=tmp_path / "copy")
    assert not copy.warnings
    assert_allclose(copy.dataset.estimate.sel(measure=data.measure), data.estimate, 1e-9)
    result = overhaul.run(study, ["cluster=serial", "simulation.replications=20"], out=out)
    assert result.dataset_path == path and result.replications.reused >= 124
    grown = result.dataset.history_value
    assert len(grown) > data.sizes["history"]
    assert_allclose(grown[: data.sizes["history"]], data.history_value, 0)


def test_released_studies_keep_their_names_and_find_their_datasets():
    released = json.loads(Path(__file__).with_name("released-studies.json").read_text())
    for name, (its_fingerprint, names) in released.items():
        with reading(name, [], None) as problem:
            assert fingerprint(problem.physics) == its_fingerprint, name
            now = {*problem.content.get("parameters", ()), *problem.space.names}
            assert now >= set(names.split()), name
