import csv
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from typer.testing import CliRunner

import overhaul
from dataset.small_store import A, B, filled, writer
from execute.small_studies import SERIAL, engine_study
from overhaul.commands import app
from overhaul.dataset.store import DamagedDatasetError, Store
from overhaul.errors import StudyError
from overhaul.keeping import formats

READERS = {
    "csv": pd.read_csv,
    "parquet": pd.read_parquet,
    "XLSX": pd.read_excel,
}


@pytest.mark.parametrize("suffix", READERS)
def test_a_row_for_each_point(finished, tmp_path, suffix):
    data = finished.dataset
    exported = overhaul.export(finished.dataset_path.parent, tmp_path / f"new/t.{suffix}")
    table = READERS[suffix](exported.path)
    assert list(table.columns[:4]) == ["point", "x", "mode", "replications"]
    assert table["mode"].str.lstrip("'").tolist() == data["mode"].values.tolist()
    assert table.x.tolist() == data.x.values.tolist() and table.x.dtype == np.int64
    assert_array_equal(table.replications, data.replications)
    digits = 1e-14 * (suffix != "parquet")
    assert_allclose(table[exported.measures], data.estimate, digits)
    assert_allclose(table[[f"{n}_se" for n in exported.measures]], data.standard_error, digits)
    # The means from outside the table: each point's sums over its replications.
    sums = np.bincount(data.cell_point, data.cell_sum.sel(counter="y"))
    assert_allclose(table.twice, 2 * sums / np.bincount(data.cell_point, data.cell_replications))


def test_netcdf_is_laid_out_as_the_dataset(finished, tmp_path):
    with xr.open_dataset(overhaul.export(finished.dataset_path, tmp_path / "t.nc").path) as data:
        for name in ("estimate", "standard_error", "replications", "x", "mode", "measure"):
            assert data[name].values.tolist() == finished.dataset[name].values.tolist()
        assert data.x.attrs["unit"] == "m"


def test_text_stays_text_and_failed_points_have_a_row(tmp_path):
    texts = ["=1+1", " @SUM(A1)", "-2", "#N/A", "01101", "a\x07b"]
    with writer(filled(tmp_path / "d.zarr")) as store:
        for text in texts:
            store.record_failure({**B, "größe": text}, 1, 0, "+broke")
    sheet = openpyxl.load_workbook(overhaul.export(tmp_path, format="xlsx").path)["results"]
    cells = [row[3] for row in sheet.iter_rows(min_row=4)]
    assert [cell.value for cell in cells] == [*texts[:-1], "a\ufffdb"]
    assert {cell.data_type for cell in cells} == {"s"}
    assert (sheet["C2"].value, sheet["C3"].value) == (str(A["n"]), -1)
    with overhaul.export(tmp_path).path.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))[2:]
    assert [row["größe"] for row in rows] == ["'=1+1", "' @SUM(A1)", "'-2", *texts[3:]]
    assert {(r["n"], r["cost"], r["replications"], r["error"]) for r in rows} == {
        ("-1", "", "0", "'+broke")
    }
    assert pd.read_parquet(overhaul.export(tmp_path, format="parquet").path).n[0] == A["n"]
    with xr.open_dataset(overhaul.export(tmp_path, format="nc").path) as data:
        assert data.error.values.tolist() == ["", "", *["+broke"] * len(texts)]


def test_a_table_that_is_stale_or_damaged_is_worked_out_from_the_sums(copied, tmp_path):
    def exported():
        result = overhaul.export(copied, tmp_path / "t.csv")
        return result.path.read_text().splitlines(), result.warnings

    whole, _ = exported()
    (copied / "standard_error/c/0/0").write_bytes(b"")
    lines, [warning] = exported()
    assert lines == whole and "standard_error/c/0/0" in warning
    with Store.open(copied, Store.reading(copied).layout, write=True) as store:
        rows = np.array([[1.0, 0], [3, 0]])
        store.append({"x": 9, "mode": "a"}, 1, 0, rows, rows)
    lines, _ = exported()
    added = dict(zip(*(line.split(",") for line in (lines[0], lines[-1])), strict=True))
    assert lines[:-1] == whole and (added["twice"], added["twice_se"]) == ("4.0", "2.0")
    (copied / "cell_sum/c/0/0").unlink()
    with pytest.raises(DamagedDatasetError, match="cell_sum/c/0/0 is missing"):
        exported()


@pytest.mark.parametrize(("limit", "most"), [("SHEET_ROWS", 6), ("SHEET_COLUMNS", 5)])
def test_what_no_sheet_holds_is_refused(finished, tmp_path, monkeypatch, limit, most):
    monkeypatch.setattr(formats, limit, most)
    with pytest.raises(StudyError, match=f"a sheet holds at most {most}; export it as .csv"):
        overhaul.export(finished.dataset_path, tmp_path / "t.xlsx")
    assert not list(tmp_path.iterdir())


def test_natural_spellings(study, copied, monkeypatch):
    monkeypatch.chdir(copied.parents[1])
    for words, written in (
        (["out", "t.csv"], "t.csv"),
        (["out", "--out", "u.csv"], "u.csv"),
        ([study, "simulation.seed=3", "v.csv", "--out", "out"], "v.csv"),
        ([study, "--out", "out", "--to", "w", "--format", "CSV"], "w"),
        (["out"], "out/results.csv"),
    ):
        done = CliRunner().invoke(app, ["export", *map(str, words), "--json"])
        assert json.loads(done.stdout)["path"] == str(copied.parents[1] / written)
    for words, message in (
        (["out", "t.xls"], "end it in .csv"),
        (["out", "t.csv", "--format", "xlsx"], "says csv"),
        (["out", "t.csv/u.csv"], "cannot write it"),
        ([study, "t.csv"], "use 'run' first"),
    ):
        done = CliRunner().invoke(app, ["export", *map(str, words)])
        assert done.exit_code == 2 and message in done.stderr


def test_a_study_is_exported_at_its_own_prices(tmp_path):
    def excess(price, /, *overrides, **at):
        """Of the cost over what the counts come to at that price."""
        exported = overhaul.export(engine_study(), None, overrides, at={"T": 50} | at, out=tmp_path)
        rows = pd.read_csv(exported.path)
        due = price * rows["pump.corrective"] + 100 * rows["pump.preventive"]
        return rows.cost - due, rows, exported.warnings

    overhaul.run(engine_study(), SERIAL, at={"T": 50}, out=tmp_path)
    gap, _, warnings = excess(1000)
    assert gap[0] == pytest.approx(0, abs=1e-6) and not warnings
    gap, _, warnings = excess(300, price=300)
    assert gap[0] == pytest.approx(0, abs=1e-6) and "other prices" in warnings[0]
    gap, rows, _ = excess(np.array([300, 1000]), "parameters.price=300,1000")
    assert rows.label.tolist() == ["parameters.price=300", "parameters.price=1000"]
    assert_allclose(gap, 0, atol=1e-6)
