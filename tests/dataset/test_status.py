import json
import time

import pytest
from typer.testing import CliRunner

import overhaul
from dataset.small_store import A, stamps, sums, writer
from dataset.small_study import run
from overhaul.commands import app
from overhaul.dataset import presence
from overhaul.dataset.store import Store
from overhaul.keeping.labels import labels_of
from overhaul.report.terminal import summary


def test_every_natural_spelling_finds_a_finished_run(study, finished):
    dataset, before = finished.dataset_path, stamps(finished.dataset_path.parent)
    folder = dataset.parent
    for words in ([study, "--out", folder], [folder], [dataset], ["--out", folder]):
        status = json.loads(CliRunner().invoke(app, ["status", *map(str, words), "--json"]).stdout)
        assert (status["state"], status["points"], status["warnings"]) == ("finished", 6, [])
        assert status["replications"] == finished.replications.new
        assert status["datasets"][0]["optimum"] == finished.optimum.point
    assert stamps(folder) == before


def test_a_study_is_told_what_else_is_stored(study, finished):
    folder = finished.dataset_path.parent
    other = overhaul.status(study, ["+parameters.k=1"], out=folder)
    assert other.state == "not started"
    assert "differs in" in other.warnings[0] and "parameters" in other.warnings[0]
    reseeded = overhaul.status(study, ["simulation.seed=9"], out=folder)
    assert reseeded.warnings == ["the last run there had other settings: simulation.seed"]


def test_a_live_run_shows_its_progress_and_a_stopped_one_where_it_was(tmp_path, monkeypatch):
    monkeypatch.setattr(presence, "_LOOK_SECONDS", 0.01)
    progress, layout = {}, writer(tmp_path / "probe").layout
    with (
        pytest.raises(KeyboardInterrupt),
        Store.open(tmp_path / "d.zarr", layout, write=True, watch=lambda: dict(progress)) as store,
    ):
        store.append(A, 1, 0, sums(60))
        store.record_failure(A, 1, 0, "it\nbroke")
        store.flush()
        progress.update(stage="Round 1", done=70, total=200, seconds_left=300, workers=2)
        deadline = time.monotonic() + 30
        while not (live := overhaul.status(tmp_path)).datasets[0].activity.stage:
            assert time.monotonic() < deadline
        raise KeyboardInterrupt
    assert (live.state, live.replications) == ("running", 70)
    assert "Round 1: 70 of 200 replications (35%), about 5 min left, 2 workers" in summary(live)
    stopped = overhaul.status(tmp_path)
    assert (stopped.state, stopped.datasets[0].activity.done) == ("stopped", 70)
    assert "größe = groß: it broke" in summary(stopped)


def test_damage_is_named(copied):
    (copied / "cell_sum/c/0/0").unlink()
    status = overhaul.status(copied)
    assert (status.state, status.datasets[0].damage) == ("damaged", ["cell_sum/c/0/0 is missing"])


def test_the_datasets_of_a_comparison_are_told_apart(study, tmp_path):
    sweep = ["+parameters.k=1,2"]
    overhaul.compare(study, sweep, at={"x": 2, "mode": "a"}, out=tmp_path)
    by_folder = overhaul.status(tmp_path)
    by_study = overhaul.status(study, sweep, at={"x": 2, "mode": "a"}, out=tmp_path)
    for status in (by_folder, by_study):
        assert status.state == "finished"
        assert sorted(each.label[-14:] for each in status.datasets) == [
            "parameters.k=1",
            "parameters.k=2",
        ]
    lines = overhaul.export(tmp_path).path.read_text().splitlines()
    assert [line.split(",")[1] for line in lines[:1]] == ["label"] and len(lines) == 3


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["out/absent"], "does not exist"),
        (["."], "holds no dataset"),
        (["pmup"], "neither a file nor a shipped study"),
        ([".", "simulation.seed=2"], "go with a study"),
    ],
)
def test_what_is_no_run_is_bad_input(tmp_path, monkeypatch, words, message):
    monkeypatch.chdir(tmp_path)
    done = CliRunner().invoke(app, ["status", *words])
    assert done.exit_code == 2 and message in done.stderr


def test_a_variable_made_real_or_integer_keeps_its_dataset(study, finished, copied):
    real = ["variables.x.integer=false", "optimiser.rounds=1", "design.points=8"]
    result = run(study, copied.parent, *real)
    assert result.dataset_path == copied and result.replications.reused > 0
    assert result.dataset.x.values[:6].tolist() == finished.dataset.x.values.tolist()
    assert (result.dataset.x % 1 > 0).any()
    again = run(study, copied.parent)
    assert again.replications.new == 0 and again.optimum == finished.optimum
    assert type(overhaul.optimise(study, out=copied.parent).optimum.point["x"]) is int


def test_families_are_told_apart_by_name():
    def run_of(family, trigger):
        rules = {"planned": {"when": {trigger: "T"}}}
        return {"study": {"name": "pump", "policy": {"family": family, "rules": rules}}}

    not_started = {}
    labels = labels_of([run_of("age", "age"), not_started, run_of("block", "every")])
    assert labels == ["policy=age", "", "policy=block"]


def test_a_dataset_that_a_live_comparison_will_return_to_is_not_stopped(tmp_path):
    writer(tmp_path / "a.zarr").close()
    with writer(tmp_path / "b.zarr"):
        assert [each.state for each in overhaul.status(tmp_path).datasets] == ["running"] * 2
    assert overhaul.status(tmp_path).state == "stopped"


def test_a_folder_may_be_named_like_a_dataset_and_a_dataset_stands_for_its_folder(
    study, copied, monkeypatch
):
    monkeypatch.setenv("HOME", str(home := copied.parents[1]))
    dataset = copied.parent.rename(home / "night.zarr") / copied.name
    assert overhaul.status(home).datasets[0].path == dataset
    assert overhaul.export("~/night.zarr").path == dataset.with_name("results.csv")
    again = run(study, dataset)
    assert (again.dataset_path, again.replications.new) == (dataset, 0)
    with pytest.raises(overhaul.StudyError, match="is a dataset, and not this model's"):
        run(study, dataset, "+parameters.k=1")
