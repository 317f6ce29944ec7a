"""A run computes only what its folder lacks."""

import numpy as np
import pytest
import xarray

import overhaul
from dataset.small_store import files
from execute.small_studies import SERIAL, engine_study, function_study, replications_called


def cells(result):
    return xarray.open_zarr(result.dataset_path).load()


def test_running_again_never_calls_the_function(tmp_path):
    study = function_study(tmp_path)
    first = overhaul.run(study, SERIAL, out=tmp_path)
    assert replications_called(study) == first.replications.new
    before = files(first.dataset_path)
    again = overhaul.run(study, out=tmp_path)
    assert replications_called(study) == again.replications.new == 0
    assert again.replications.reused == first.replications.new
    assert again.optimum == first.optimum
    assert files(first.dataset_path) == before


@pytest.mark.parametrize(
    "more", ["simulation.replications=60", "design.levels=9", "variables.x.high=8"]
)
def test_more_is_appended_and_equals_a_fresh_run(tmp_path, more):
    study = function_study(tmp_path)
    old = cells(overhaul.run(study, SERIAL, out=tmp_path))
    replications_called(study)
    grown = overhaul.run(study, [*SERIAL, more], out=tmp_path)
    new = cells(grown)
    added = int(new.cell_replications.sum() - old.cell_replications.sum())
    assert replications_called(study) == grown.replications.new == added > 0
    assert grown.replications.reused >= 3 * 30
    assert np.array_equal(new.cell_sum[: old.sizes["cell"]], old.cell_sum)
    assert overhaul.run(study, [*SERIAL, more], out=tmp_path / "fresh").optimum == grown.optimum


def test_a_new_price_reuses_and_a_new_model_goes_beside(tmp_path):
    def run(*overrides):
        return overhaul.run(engine_study(), [*SERIAL, *overrides], at={"T": 50}, out=tmp_path)

    first, dearer = run(), run("parameters.price=3000")
    assert (dearer.dataset_path, dearer.replications.new) == (first.dataset_path, 0)
    was = first.optimum.measures
    extra = 2000 * was["pump.corrective"].mean
    assert dearer.optimum.measures["cost"].mean == pytest.approx(was["cost"].mean + extra)
    before = files(first.dataset_path)
    other = run("system.components.pump.life.weibull.shape=2")
    assert other.dataset_path != first.dataset_path
    assert other.replications.reused == 0
    assert any("changed" in text and "pump.life" in text for text in other.warnings)
    assert files(first.dataset_path) == before


@pytest.mark.parametrize("edited", ["bowl", "helper"])
def test_edited_source_gets_a_dataset_of_its_own(tmp_path, edited):
    study = function_study(tmp_path, "import helper; result['z'] = noise * 0 + 1 * helper.Z")
    (tmp_path / "helper.py").write_text("Z = 1 * 7")
    first = overhaul.run(study, SERIAL, at={"x": 1}, out=tmp_path)
    source = tmp_path / f"{edited}.py"
    source.write_text(source.read_text().replace("1 * ", "1.0 + ").replace("0.1.0 +", "0.1 *"))
    second = overhaul.run(study, SERIAL, at={"x": 1}, out=tmp_path)
    assert [run.optimum.measures["z"].mean for run in (first, second)] == [7, 8]
    assert any(text.endswith(f"simulator.source.{edited}") for text in second.warnings)
    assert len(list(tmp_path.glob("*.zarr"))) == 2


@pytest.mark.parametrize("budget", [777, 4321])
def test_a_budget_counts_every_call(tmp_path, budget):
    study = function_study(tmp_path, simulation={"budget": budget}, optimiser={"confirm_to": 1e-5})
    result = overhaul.run(study, SERIAL, out=tmp_path)
    assert 0.8 * budget < replications_called(study) == result.replications.new <= budget
    spent = overhaul.evaluate(study, SERIAL, at={"x": 1}).replications
    assert 0.9 * budget < replications_called(study) == spent <= budget


def test_the_table_pools_every_seed_of_a_point(tmp_path):
    study = function_study(tmp_path)
    runs = [
        overhaul.run(study, [*SERIAL, f"simulation.seed={seed}"], at={"x": 1}, out=tmp_path)
        for seed in (1, 2)
    ]
    data = cells(runs[1])
    assert data.replications.values.tolist() == [60]
    mean = np.mean([run.optimum.measures["y"].mean for run in runs])
    assert data.estimate.sel(measure="y").item() == pytest.approx(mean)
    assert data.standard_error.item() == pytest.approx(data.cell_sum.values.std(ddof=1) / 60**0.5)
    assert data.attrs["study"]["simulation"]["seed"] == 2
    assert data.attrs["optimum"] == {"x": 1}


@pytest.mark.parametrize("name", ["../x", "..", "{tmp}/x", "a\\..\\b", "é" * 300])
def test_any_name_stays_inside_results(tmp_path, monkeypatch, name):
    study = function_study(tmp_path, name=name.format(tmp=tmp_path))
    monkeypatch.chdir(tmp_path)
    result = overhaul.run(study, SERIAL, at={"x": 1})
    assert result.dataset_path.resolve().parents[1] == tmp_path.resolve() / "results"
